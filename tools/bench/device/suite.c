// SPDX-License-Identifier: MIT
/* The suite of the device, which nvdc-bench runs unless it is given another. */
#include "bench/harness/suite.h"
#include "parts.h"
#include "vm.h"

static const struct flag flags[] = {
	{ "out", "FOLDER", .text = &table_folder },
	{ .name = NULL },
};

static const struct usage usage = {
	.head = "usage: nvdc-bench [device] [--out FOLDER] PART...\n"
		"       nvdc-bench nearpm|gpm [ARGUMENT]...    the same as nearpm-bench or gpm-bench\n"
		"       nvdc-bench accelerator [ARGUMENT]...   the DRAM-less accelerator; see its --help\n\n"
		"Anywhere:   simulator pram\n"
		"In the VM:  hits fio-hits misses scaling queues accuracy agreement figures, or live for all\n"
		"            stream tpch memcached, or applications for these three\n\n"
		"Example:\n"
		"  tools/vm/nvdc-vm --icount --no-load -- build/bin/nvdc-bench hits\n",
	.flags = flags,
};

static const struct part simulated_parts[] = {
	{ "simulator", bench_simulator },
	{ "pram", bench_pram },
	{ 0 },
};

static const struct part live_parts[] = {
	{ "hits", bench_hits },
	{ "fio-hits", bench_fio_hits },
	{ "misses", bench_misses },
	{ "scaling", bench_scaling },
	{ "queues", bench_queues },
	{ "accuracy", bench_accuracy },
	{ "agreement", bench_agreement },
	{ "figures", bench_figures },
	{ 0 },
};

static const struct part application_parts[] = {
	{ "stream", bench_stream },
	{ "tpch", bench_tpch },
	{ "memcached", bench_memcached },
	{ 0 },
};

static bool is_among(const char *name, char **names)
{
	while (*names && strcasecmp(name, *names))
		names++;
	return *names;
}

/* Always in the same order, since the parts draw on one random series. */
static void run(char **names)
{
	if (!*names) {
		usage_show(&usage, stderr);
		exit(EXIT_USAGE);
	}
	for (char **name = names; *name; name++) {
		if (!strcasecmp(*name, "live") || part_find(live_parts, *name) ||
		    !strcasecmp(*name, "applications") || part_find(application_parts, *name))
			vm_check();
		else if (!part_find(simulated_parts, *name))
			errx(EXIT_USAGE, "'%s' is not a part; see --help", *name);
	}

	for (const struct part *part = simulated_parts; part->name; part++)
		if (is_among(part->name, names))
			part->run();
	for (const struct part *part = live_parts; part->name; part++)
		if (is_among(part->name, names) || is_among("live", names))
			part->run();
	for (const struct part *part = application_parts; part->name; part++)
		if (is_among(part->name, names) || is_among("applications", names))
			part->run();
}

const struct suite device_suite = { "device", &usage, run };
