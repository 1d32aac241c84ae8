/* SPDX-License-Identifier: MIT */
/* Enters heaps in the table behind nearpm_direct(). The caller holds the registry's lock. */
#ifndef NEARPM_TRANSLATE_H
#define NEARPM_TRANSLATE_H

#include "nearpm/pool/pool.h"

void translation_add(const struct pool *pool);
void translation_remove(const struct pool *pool);
bool translation_slot_is_free(int pool_id);

#endif /* NEARPM_TRANSLATE_H */
