/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Regions that crashed devices left in a reserved range, and that overlap a new one.
 */
#ifndef NVDC_NEIGHBOURS_H
#define NVDC_NEIGHBOURS_H

#include "nvdc/region/region.h"

/* Refuses if there is one, or with discard_region makes sure that it is never recovered. */
int nvdc_neighbours_check(const struct nvdc_region *region, const struct nvdc_config *config);

#endif /* NVDC_NEIGHBOURS_H */
