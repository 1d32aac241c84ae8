/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What fs/dax.c calls.
 */
#ifndef NVDC_ACCESS_H
#define NVDC_ACCESS_H

#include <linux/dax.h>

/* The device's private data is its struct nvdc_dax. */
extern const struct dax_operations nvdc_dax_ops;

#endif /* NVDC_ACCESS_H */
