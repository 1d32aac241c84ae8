// SPDX-License-Identifier: MIT
/* Reads a device's options, and works out the ones that follow from them. */
#include <sched.h>
#include <stdlib.h>

#include "common/error.h"
#include "model/base/parse.h"
#include "nearpm/devices/options.h"

/* The ring holds this many times what the FIFOs do, so that posting a large range does not wait. */
#define RING_FIFOS 32

#define FIELD(member) offsetof(struct device_options, member)

static const struct known_option {
	const char *name;
	size_t field;
	u32 least;
	u32 most;
} known_options[] = {
	{ "devices", FIELD(setup.devices), 1, NEARPM_MAX_DEVICES },
	{ "interleave", FIELD(setup.interleave), NEARPM_PAGE, 1 << 30 },
	{ "units", FIELD(setup.units), 1, NEARPM_MAX_UNITS },
	{ "fifo", FIELD(setup.fifo_depth), 1, NEARPM_MAX_FIFO_DEPTH },
	{ "threads", FIELD(setup.threads), 1, NEARPM_MAX_THREADS },
	{ "offload", FIELD(offload), 0, OFFLOAD_NOTHING },
	{ "schedule", FIELD(schedule), 0, U32_MAX },
};

static int set_number(struct device_options *options, const struct known_option *option,
		      const char *text)
{
	u64 value;

	if (nvdc_parse_size(text, &value) || value < option->least || value > option->most)
		return pm_fail(-EINVAL, "device option %s takes a number from %u to %u, not \"%s\"",
			       option->name, option->least, option->most, text);
	*(u32 *)((char *)options + option->field) = value;
	return 0;
}

static int set_option(struct device_options *options, char *value)
{
	const char *name = strsep(&value, "=");

	if (!value && nvdc_name_matches(name, ""))
		return 0;
	if (value && nvdc_name_matches(name, "sync")) {
		options->polled = nvdc_name_matches(value, "polled");
		if (options->polled || nvdc_name_matches(value, "delayed"))
			return 0;
		return pm_fail(-EINVAL, "device option sync is delayed or polled, not \"%s\"",
			       value);
	}
	for (size_t i = 0; value && i < ARRAY_SIZE(known_options); i++)
		if (nvdc_name_matches(name, known_options[i].name))
			return set_number(options, &known_options[i], value);
	return pm_fail(
		-EINVAL,
		"unknown device option \"%s\": give a value to devices, interleave, units, fifo, sync, threads, offload or schedule",
		name);
}

static int set_options(struct device_options *options, const char *text)
{
	char copy[256], *rest = copy;
	int err = 0;

	if (snprintf(copy, sizeof(copy), "%s", text) >= (int)sizeof(copy))
		return pm_fail(-EINVAL, "the device's options are over %zu bytes",
			       sizeof(copy) - 1);
	while (rest && !err)
		err = set_option(options, strsep(&rest, ","));
	return err;
}

u32 usable_cpus(void)
{
	cpu_set_t cpus;

	return sched_getaffinity(0, sizeof(cpus), &cpus) ? CPU_SETSIZE : CPU_COUNT(&cpus);
}

/* One for each unit, as far as there are CPUs beside the caller's. */
static u32 default_threads(const struct nearpm_setup *setup)
{
	u32 threads = min_t(u32, setup->devices * setup->units, usable_cpus() - 1);

	return min_t(u32, threads, NEARPM_MAX_THREADS) ?: 1;
}

int options_parse(struct device_options *options, u32 default_offload, const char *text)
{
	struct nearpm_setup *setup = &options->setup;
	int err;

	/* The units and the FIFO are those of the NearPM prototype. */
	*options = (struct device_options){
		.setup = { NEARPM_RING_VERSION, .slot_count = 1, .devices = 1,
			   .interleave = NEARPM_PAGE, .units = 4, .fifo_depth = 32, .node = -1 },
		.offload = default_offload,
	};
	err = set_options(options, secure_getenv("NEARPM_OPTIONS") ?: "") ?:
		      set_options(options, text);
	if (err)
		return err;
	if (setup->interleave & (setup->interleave - 1))
		return pm_fail(-EINVAL, "device option interleave must be a power of two");

	while (setup->slot_count < RING_FIFOS * setup->devices * setup->fifo_depth &&
	       setup->slot_count < NEARPM_RING_MAX_SLOTS)
		setup->slot_count *= 2;
	if (!setup->threads)
		setup->threads = default_threads(setup);
	return 0;
}
