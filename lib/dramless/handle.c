// SPDX-License-Identifier: MIT
/* A handle's life, its parameters, and the image that is pushed to it. */
#include <stdlib.h>

#include "call.h"
#include "common/cancel.h"
#include "common/error.h"
#include "handle.h"

static void list_parameters(dramless *accelerator)
{
	for (size_t i = 0; i < NVDC_ACCEL_PARAMETER_COUNT; i++) {
		const struct nvdc_accel_parameter *known = &nvdc_accel_parameter_table[i];

		accelerator->listed[i] = (struct dramless_parameter){
			.name = known->name,
			.unit = known->unit,
			.meaning = known->meaning,
			.source = known->source,
			.value = nvdc_accel_parameter_get(&accelerator->parameters, known),
			.default_value = nvdc_accel_parameter_get(&nvdc_accel_defaults, known),
			.minimum = known->minimum,
			.maximum = known->maximum,
		};
	}
}

dramless *dramless_open(void)
{
	dramless *accelerator = calloc(1, sizeof(*accelerator));

	if (!accelerator) {
		pm_fail(-ENOMEM, "no memory for an accelerator");
		return NULL;
	}
	accelerator->parameters = nvdc_accel_defaults;
	list_parameters(accelerator);
	return accelerator;
}

void dramless_close(dramless *accelerator)
{
	if (accelerator)
		free(accelerator->pushed);
	free(accelerator);
}

int dramless_push_data(dramless *accelerator, const void *image, size_t size)
{
	void *copy;

	if (!accelerator || !image || !size)
		return pm_fail(-EINVAL, "an accelerator and an image are needed");
	if (size > IMAGE_MOST_BYTES)
		return pm_fail(-EFBIG, "an image has at most %u MiB", IMAGE_MOST_BYTES >> 20);
	copy = malloc(size);
	if (!copy)
		return pm_fail(-ENOMEM, "no memory for an image of %zu bytes", size);
	memcpy(copy, image, size);
	free(accelerator->pushed);
	accelerator->pushed = copy;
	accelerator->pushed_size = size;
	accelerator->is_unpacked = false;
	return 0;
}

static int check_code(const struct image *image)
{
	struct call call;
	int err = call_prepare(&call, image->code, image->code_size);

	if (err)
		return err;
	call.board->task = TASK_CHECK;
	call.lists[LIST_KERNELS] = image->kernels;
	err = call_server(&call);
	call_release(&call);
	return err;
}

int dramless_unpack_data(dramless *accelerator)
{
	int err, state;

	if (!accelerator || !accelerator->pushed)
		return pm_fail(-EINVAL, "no image has been pushed");
	state = pm_cancel_disable();
	err = image_parse(&accelerator->image, accelerator->pushed, accelerator->pushed_size);
	err = err ?: check_code(&accelerator->image);
	pm_cancel_restore(state);
	accelerator->is_unpacked = !err;
	return err;
}

const struct dramless_figures *dramless_get_figures(const dramless *accelerator, size_t index)
{
	if (accelerator && index < accelerator->figure_count)
		return &accelerator->figures[index].shown;
	pm_fail(-ENOENT, "the last run has no figures for a system %zu", index);
	return NULL;
}

const struct dramless_parameter *dramless_get_parameter(const dramless *accelerator, size_t index)
{
	if (accelerator && index < NVDC_ACCEL_PARAMETER_COUNT)
		return &accelerator->listed[index];
	pm_fail(-ENOENT, "there is no parameter %zu", index);
	return NULL;
}

int dramless_set_parameter(dramless *accelerator, const char *name, const char *value)
{
	struct nvdc_complaint why;

	if (!accelerator || !name || !value)
		return pm_fail(-EINVAL, "an accelerator, a name and a value are needed");
	if (nvdc_accel_parameter_set(&accelerator->parameters, name, value, &why))
		return pm_fail(-EINVAL, "%s", why.text);
	list_parameters(accelerator);
	return 0;
}

const char *dramless_system_name(size_t index)
{
	if (index < NVDC_ACCEL_SYSTEM_COUNT)
		return nvdc_accel_systems[index].name;
	pm_fail(-ENOENT, "there is no system %zu", index);
	return NULL;
}

const char *dramless_errormsg(void)
{
	return pm_error_message();
}
