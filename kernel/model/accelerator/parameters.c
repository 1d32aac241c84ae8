// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Reading and checking the accelerator's parameters.
 */
#include "model/accelerator/parameters.h"
#include "model/base/parse.h"

#define IS_ASSUMED(source) _Generic(source, char * : false, default : true)

const struct nvdc_accel_parameter nvdc_accel_parameter_table[NVDC_ACCEL_PARAMETER_COUNT] = {
#define X(name, value, minimum, maximum, unit, meaning, source) \
	{ #name,                                                \
	  unit,                                                 \
	  meaning,                                              \
	  IS_ASSUMED(source) ? "assumed" : source,              \
	  IS_ASSUMED(source),                                   \
	  minimum,                                              \
	  maximum,                                              \
	  offsetof(struct nvdc_accel_parameters, name) },
	NVDC_ACCEL_PARAMETERS(X)
#undef X
};

const struct nvdc_accel_parameters nvdc_accel_defaults = {
#define X(name, value, ...) .name = value,
	NVDC_ACCEL_PARAMETERS(X)
#undef X
};

u64 nvdc_accel_parameter_get(const struct nvdc_accel_parameters *parameters,
			     const struct nvdc_accel_parameter *parameter)
{
	return *(const u64 *)((const char *)parameters + parameter->offset);
}

static int check_value(const struct nvdc_accel_parameter *parameter, u64 value,
		       struct nvdc_complaint *why)
{
	const size_t offset = parameter->offset;

	if (value < parameter->minimum || value > parameter->maximum)
		return nvdc_complain(why, "%s=%llu is out of range; use %llu to %llu",
				     parameter->name, (unsigned long long)value,
				     (unsigned long long)parameter->minimum,
				     (unsigned long long)parameter->maximum);
	if (value & (value - 1) && (offset == offsetof(struct nvdc_accel_parameters, l1_kib) ||
				    offset == offsetof(struct nvdc_accel_parameters, l2_kib) ||
				    offset == offsetof(struct nvdc_accel_parameters, page_kib)))
		return nvdc_complain(why, "%s=%llu is not a power of two", parameter->name,
				     (unsigned long long)value);
	return 0;
}

/* How much of a user's text a complaint repeats. */
static int shown(const char *text)
{
	return min_t(size_t, strcspn(text, "\r\n"), 40);
}

int nvdc_accel_parameter_set(struct nvdc_accel_parameters *parameters, const char *name,
			     const char *text, struct nvdc_complaint *why)
{
	size_t i;

	for (i = 0; i < NVDC_ACCEL_PARAMETER_COUNT; i++) {
		const struct nvdc_accel_parameter *parameter = &nvdc_accel_parameter_table[i];
		u64 value;

		if (!nvdc_name_matches(name, parameter->name))
			continue;
		if (nvdc_parse_number(text, &value))
			return nvdc_complain(why, "%s=%.*s is not a whole number from %llu to %llu",
					     parameter->name, shown(text), text,
					     (unsigned long long)parameter->minimum,
					     (unsigned long long)parameter->maximum);
		if (check_value(parameter, value, why))
			return -EINVAL;
		*(u64 *)((char *)parameters + parameter->offset) = value;
		return 0;
	}
	return nvdc_complain(why, "the accelerator has no parameter %.*s", shown(name), name);
}

int nvdc_accel_parameters_check(const struct nvdc_accel_parameters *parameters,
				struct nvdc_complaint *why)
{
	size_t i;

	for (i = 0; i < NVDC_ACCEL_PARAMETER_COUNT; i++) {
		const struct nvdc_accel_parameter *parameter = &nvdc_accel_parameter_table[i];

		if (check_value(parameter, nvdc_accel_parameter_get(parameters, parameter), why))
			return -EINVAL;
	}
	if (parameters->l1_kib > parameters->l2_kib)
		return nvdc_complain(why, "l1_kib exceeds l2_kib, but L2 holds all that L1 does");
	if (parameters->host_request_kib < parameters->page_kib)
		return nvdc_complain(why, "host_request_kib is less than one page of page_kib");
	return 0;
}
