/* SPDX-License-Identifier: MIT */
/* The settings in PMEMOBJ_CONF, and then those in the file that PMEMOBJ_CONF_FILE names. */
#ifndef NVDC_PMEMOBJ_CONF_H
#define NVDC_PMEMOBJ_CONF_H

#include "pmemobj/pools.h"

/* The global ones. Once that has succeeded it does nothing. */
int conf_apply_once(void);
int conf_apply(struct obj_pool *pool);

#endif /* NVDC_PMEMOBJ_CONF_H */
