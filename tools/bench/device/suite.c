// SPDX-License-Identifier: MIT
/* nvdc-bench: picks the benchmarks to run. docs/device-benchmarks.md has the methods. */
#include "model/timing/profile.h"
#include "vm.h"

static const char usage[] =
	"usage: nvdc-bench [--out FOLDER] PART...\n\n"
	"Anywhere:   simulator pram\n"
	"In the VM:  hits misses scaling accuracy agreement figures, or live for them all\n\n"
	"Example:\n"
	"  tools/vm/nvdc-vm --icount --no-load -- build/bin/nvdc-bench hits\n";

static const struct part {
	const char *name;
	void (*run)(void);
	bool is_live;
} parts[] = {
	{ "simulator", bench_simulator, false },
	{ "pram", bench_pram, false },
	{ "hits", bench_hits, true },
	{ "misses", bench_misses, true },
	{ "scaling", bench_scaling, true },
	{ "accuracy", bench_accuracy, true },
	{ "agreement", bench_agreement, true },
	{ "figures", bench_figures, true },
};

u64 random_below(u64 bound)
{
	static unsigned short state[3] = { 1, 2, 3 };

	return erand48(state) * bound;
}

static int by_value(const void *first, const void *second)
{
	const double *a = first, *b = second;

	return (*a > *b) - (*a < *b);
}

double median(double *values, size_t count)
{
	qsort(values, count, sizeof(*values), by_value);
	return values[count / 2];
}

struct nvdc_timing timing_of(const char *profile)
{
	struct nvdc_complaint why;
	struct nvdc_timing timing;

	if (!nvdc_profile_parse(profile, &timing, &why) || nvdc_timing_check(&timing, &why))
		errx(1, "%s", why.text);
	return timing;
}

/* A bit for each part that @name stands for. */
static unsigned int parts_named(const char *name)
{
	unsigned int chosen = 0;

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		if (strcmp(name, parts[i].name) && (!parts[i].is_live || strcmp(name, "live")))
			continue;
		if (parts[i].is_live)
			machine_check();
		chosen |= 1u << i;
	}
	if (!chosen)
		errx(2, "'%s' is not a part; see --help", name);
	return chosen;
}

int main(int argc, char **argv)
{
	unsigned int chosen = 0;

	process_start(2);
	for (int i = 1; i < argc; i++) {
		if (!strcmp(argv[i], "--help"))
			return fputs(usage, stdout) < 0;
		if (!strcmp(argv[i], "--out") && i + 1 < argc)
			table_folder = argv[++i];
		else
			chosen |= parts_named(argv[i]);
	}
	if (!chosen) {
		fputs(usage, stderr);
		return 2;
	}
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		if (chosen >> i & 1)
			parts[i].run();
	return 0;
}
