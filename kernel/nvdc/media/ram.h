/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Sparse media in ordinary RAM.
 */
#ifndef NVDC_RAM_H
#define NVDC_RAM_H

#include "nvdc/media/media.h"

struct nvdc_media *nvdc_media_ram_open(u64 pages);

#endif /* NVDC_RAM_H */
