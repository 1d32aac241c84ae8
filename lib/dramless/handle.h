/* SPDX-License-Identifier: MIT */
/* What a program's handle holds. */
#ifndef DRAMLESS_HANDLE_H
#define DRAMLESS_HANDLE_H

#include <dramless.h>

#include "base/image.h"
#include "figures.h"

struct dramless {
	struct nvdc_accel_parameters parameters;
	struct dramless_parameter listed[NVDC_ACCEL_PARAMETER_COUNT];

	void *pushed;
	size_t pushed_size;
	bool is_unpacked;
	struct image image;

	size_t figure_count;
	struct figures figures[NVDC_ACCEL_SYSTEM_COUNT];
};

#endif /* DRAMLESS_HANDLE_H */
