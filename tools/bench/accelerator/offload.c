// SPDX-License-Identifier: MIT
/* See offload.h. */
#include <dramless.h>
#include <inttypes.h>
#include <sys/resource.h>

#include "offload.h"
#include "workloads/batch.h"

/* At full size, on a slow host. */
#define TIMEOUT_MS (60 * 60 * 1000)

const char *const system_names[SYSTEMS + 1] = {
	[HETERO] = "hetero",
	[DIRECT] = "heterodirect",
	[HETERO_PRAM] = "hetero-pram",
	[DIRECT_PRAM] = "heterodirect-pram",
	[NOR] = "nor-intf",
	[SLC] = "integrated-slc",
	[MLC] = "integrated-mlc",
	[TLC] = "integrated-tlc",
	[PAGE] = "page-buffer",
	[FIRMWARE] = "dram-less-firmware",
	[DRAMLESS] = "dram-less",
};

const char *const system_labels[SYSTEMS + 1] = {
	[HETERO] = "hetero",
	[DIRECT] = "direct",
	[HETERO_PRAM] = "hetero-pram",
	[DIRECT_PRAM] = "direct-pram",
	[NOR] = "nor",
	[SLC] = "slc",
	[MLC] = "mlc",
	[TLC] = "tlc",
	[PAGE] = "page",
	[FIRMWARE] = "firmware",
	[DRAMLESS] = "dram-less",
};

const char *const share_names[SHARES + 1] = {
	"compute", "dram", "media", "firmware", "host", "pcie", "control", "idle", "total",
};

struct choices chosen;

static void must(int error)
{
	if (error)
		die("%s", dramless_errormsg());
}

static void apply(dramless *accelerator, const char *setting)
{
	const char *equals = strchrnul(setting, '=');

	if (!*equals)
		errx(EXIT_USAGE, "--set takes NAME=VALUE, not '%s'", setting);
	must(dramless_set_parameter(accelerator, text_of("%.*s", (int)(equals - setting), setting),
				    equals + 1));
}

static uint64_t value_of(const dramless *accelerator, const char *name)
{
	const struct dramless_parameter *parameter;

	for (size_t i = 0; (parameter = dramless_get_parameter(accelerator, i)); i++)
		if (!strcmp(parameter->name, name))
			return parameter->value;
	die("the model has no parameter called %s", name);
}

/* Capacities shrink with the data. Gives the standby power, in watts, that the DRAM loses by it. */
static double scale_down(dramless *accelerator, uint64_t scale)
{
	uint64_t whole = value_of(accelerator, "dram_mib"), scaled = whole / scale ?: 1;

	apply(accelerator, text_of("dram_mib=%" PRIu64, scaled));
	apply(accelerator,
	      text_of("flash_free_mib=%" PRIu64, value_of(accelerator, "flash_free_mib") / scale));
	return value_of(accelerator, "dram_mw") / 1000.0 * (whole - scaled) / 1024;
}

/* A smaller run is already shorter, so its DRAM must draw the power of a whole one. */
static void restore_standby(enum system system, double watts, struct outcome *outcome)
{
	if (system == DRAMLESS || system == FIRMWARE || system == NOR)
		return;
	outcome->mj[DRAM] += watts * outcome->ms[TOTAL];
	outcome->mj[TOTAL] += watts * outcome->ms[TOTAL];
}

static void load(dramless *accelerator, const struct workload *workload)
{
	const char *sources[] = { text_of("%s/%s", chosen.kernels, workload->file), NULL };
	const char *kernels[] = { workload->name, NULL };
	struct dramless_meta meta = {
		.struct_size = sizeof(meta),
		.sources = sources,
		.kernels = kernels,
	};
	size_t size;
	void *image;

	must(dramless_pack_data(&meta, &image, &size));
	must(dramless_push_data(accelerator, image, size));
	must(dramless_unpack_data(accelerator));
	free(image);
}

static double amount(const struct dramless_part *parts, const char *name)
{
	for (; parts->name; parts++)
		if (!strcmp(parts->name, name))
			return parts->value;
	die("the model has no figure called %s", name);
}

static void take(const struct dramless_figures *figures, struct outcome *outcome)
{
	for (int i = 0; i < TOTAL; i++) {
		outcome->ms[i] = amount(figures->time_ms, share_names[i]);
		outcome->mj[i] = amount(figures->energy_parts_mj, share_names[i]);
	}
	outcome->ms[TOTAL] = figures->modelled_ms;
	outcome->mj[TOTAL] = figures->energy_mj;
	outcome->accesses = figures->loads + figures->stores;
	outcome->blocks = amount(figures->counts, "blocks");
	outcome->local_accesses = amount(figures->counts, "local_accesses");
}

static enum system system_called(const char *name)
{
	for (int i = 0; i < SYSTEMS; i++)
		if (!strcmp(system_names[i], name))
			return i;
	die("the model ran %s, which nobody asked for", name);
}

static double cpu_seconds_of(int who)
{
	struct rusage used;

	if (getrusage(who, &used))
		err(failure_status, "getrusage");
	return used.ru_utime.tv_sec + used.ru_stime.tv_sec +
	       (used.ru_utime.tv_usec + used.ru_stime.tv_usec) / 1e6;
}

/* With that of the library's processes, which have all ended when a call returns. */
static double cpu_seconds(void)
{
	return cpu_seconds_of(RUSAGE_SELF) + cpu_seconds_of(RUSAGE_CHILDREN);
}

void offload(const struct workload *workload, unsigned int systems, uint64_t scale,
	     const char *const *settings, struct outcome outcomes[SYSTEMS])
{
	struct batch batch = batch_make(workload, workload->megabytes * MIB / scale);
	const char *names[SYSTEMS + 1] = { NULL }, **name = names;
	struct dramless_job job = {
		.struct_size = sizeof(job),
		.data = memcpy(allocated(malloc(batch.size)), batch.data, batch.size),
		.size = batch.size,
		.systems = names,
		.timeout_ms = TIMEOUT_MS,
	};
	dramless *accelerator = allocated(dramless_open());
	const struct dramless_figures *figures;
	double lost_watts, start, took;

	for (int i = 0; i < SYSTEMS; i++)
		if (systems & 1u << i)
			*name++ = system_names[i];
	for (unsigned int i = 0; i < chosen.settings.count; i++)
		apply(accelerator, chosen.settings.items[i]);
	while (settings && *settings)
		apply(accelerator, *settings++);
	lost_watts = scale_down(accelerator, scale);
	load(accelerator, workload);

	start = cpu_seconds();
	must(dramless_run(accelerator, &job));
	took = cpu_seconds() - start;

	/* The library has compared every other system's result with this one. */
	batch_check(&batch, job.data);
	for (size_t i = 0; (figures = dramless_get_figures(accelerator, i)); i++) {
		enum system system = system_called(figures->system);
		struct outcome *outcome = &outcomes[system];

		if (figures->warnings & DRAMLESS_RESULT_DIFFERS)
			die("%s is wrong: its result differs on %s", workload->name,
			    figures->system);
		if (figures->warnings)
			die("not all that %s did could be observed", workload->name);
		take(figures, outcome);
		restore_standby(system, lost_watts, outcome);
		outcome->bytes = batch.size;
		outcome->seconds = took;
	}
	dramless_close(accelerator);
	free(job.data);
	batch_free(&batch);
}
