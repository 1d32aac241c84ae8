/* SPDX-License-Identifier: MIT */
/* Leaves every log of a newly opened pool idle. */
#ifndef NEARPM_RECOVER_H
#define NEARPM_RECOVER_H

#include "nearpm/pool/pool.h"

/* Inside a guard. */
int logs_recover(struct pool *pool, const char *path);

#endif /* NEARPM_RECOVER_H */
