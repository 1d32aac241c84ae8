/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Media in a file or on a disk.
 */
#ifndef NVDC_BACKED_H
#define NVDC_BACKED_H

#include "nvdc/media/image.h"
#include "nvdc/media/media.h"
#include "nvdc/region/region.h"

struct nvdc_media *nvdc_media_backed_open(struct nvdc_image *image,
					  const struct nvdc_region *region,
					  const struct nvdc_layout *layout);

#endif /* NVDC_BACKED_H */
