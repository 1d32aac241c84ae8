/* SPDX-License-Identifier: GPL-2.0 */
/*
 * /sys/kernel/config/nvdc
 */
#ifndef NVDC_CONFIGFS_H
#define NVDC_CONFIGFS_H

#include <linux/types.h>

/* Whether configfs was in the kernel before this module. If not, the others do nothing. */
bool nvdc_configfs_is_there(void);
/* Logs why not; the module works without it. */
void nvdc_configfs_init(void);
void nvdc_configfs_exit(void);

#endif /* NVDC_CONFIGFS_H */
