// SPDX-License-Identifier: MIT
/* nvdcctl sim: one simulation for each profile, policy and cache size. */
#include "command.h"
#include "machine/profile.h"
#include "model/base/parse.h"
#include "model/cache/layout.h"
#include "report.h"
#include "sim/sweep.h"

static const char *size_list, *policy_list, *capacity, *jobs, *host_ns, *timed, *media_only;
static struct words profile_names;
static struct trace_source source;

struct sweep {
	struct profile profiles[MAX_REPEATS];
	const struct nvdc_policy *policies[MAX_REPEATS];
	u32 slots[MAX_REPEATS];
	unsigned int policy_count, size_count;
};

static struct words split_list(const char *option, char *list)
{
	struct words words = { 0 };

	for (char *word; (word = strsep(&list, ","));) {
		if (words.count == MAX_REPEATS)
			errx(EXIT_USAGE, "%s takes at most %d values", option, MAX_REPEATS);
		words.items[words.count++] = word;
	}
	return words;
}

static void read_sweep(struct sweep *sweep)
{
	struct words policies = split_list("--policy", strdupa(policy_list ?: "lrc"));
	struct words sizes = split_list("--cache-size", strdupa(size_list ?: ""));
	struct nvdc_complaint why;

	if (media_only ? size_list || policy_list : !size_list)
		errx(EXIT_USAGE, "give either --cache-size, or --media-only with no --policy");
	if (!profile_names.count)
		profile_names.items[profile_names.count++] = "poc";

	for (unsigned int i = 0; i < profile_names.count; i++)
		sweep->profiles[i] = profile_load(profile_names.items[i]);
	for (unsigned int i = 0; !media_only && i < sizes.count; i++)
		sweep->slots[i] =
			option_size("--cache-size", sizes.items[i], NVDC_MIN_SLOTS * NVDC_PAGE_SIZE,
				    (u64)NVDC_MAX_SLOTS * NVDC_PAGE_SIZE, NVDC_PAGE_SIZE) /
			NVDC_PAGE_SIZE;
	sweep->size_count = sizes.count;

	if (policy_list && nvdc_name_matches(policy_list, "all")) {
		for (unsigned int i = 0; nvdc_policies[i]; i++)
			sweep->policies[sweep->policy_count++] = nvdc_policies[i];
		return;
	}
	sweep->policy_count = policies.count;
	for (unsigned int i = 0; i < policies.count; i++) {
		sweep->policies[i] = nvdc_policy_find(policies.items[i], &why);
		if (!sweep->policies[i])
			errx(EXIT_USAGE, "%s, or all alone", why.text);
	}
}

static void put_details(json_object *row, const struct sim_result *result)
{
	json_object *histogram;

	put_text(row, "basis", "modelled");
	put_count(row, "elapsed_ns", result->elapsed_ns);
	put_count(row, "busy_ns", result->busy_ns);
#define X(name)                \
	if (sim_counts(#name)) \
		put_count(row, #name, result->name);
	NVDC_EVENTS(X)
#undef X
#define X(name) put_count(row, #name, result->medium.name);
	NVDC_MEDIUM_COUNTS(X)
#undef X
	histogram = put_object(row, "miss_ns");
	for (unsigned int bucket = 0; bucket < NVDC_BUCKETS; bucket++) {
		char least[24];

		snprintf(least, sizeof(least), "%ju", (uintmax_t)nvdc_bucket_start(bucket));
		if (result->miss_ns[bucket])
			put_count(histogram, least, result->miss_ns[bucket]);
	}
}

static void put_run(json_object *row, const struct sim_setup *setup,
		    const struct sim_result *result)
{
	if (setup->slots) {
		put_text(row, "policy", setup->policy->name);
		put_size(row, "cache_size", (u64)setup->slots * NVDC_PAGE_SIZE);
		put_real(row, "hit_percent", 100.0 * result->hits / result->accesses);
		put_count(row, "misses", result->misses);
		put_count(row, "writebacks", result->writebacks);
	}
	put_count(row, "accesses", result->accesses);
	put_real(row, "modelled_ms", result->elapsed_ns / 1e6);
	put_real(row, "us_per_access", result->busy_ns / 1e3 / result->accesses);
	if (report_is_json)
		put_details(row, result);
}

static void run_sweep(const struct sweep *sweep, const struct sim_setup *common)
{
	const size_t per_profile = (size_t)sweep->policy_count * sweep->size_count;
	const size_t count = profile_names.count * per_profile;
	struct sim_setup *setups = calloc(count, sizeof(*setups));
	struct sim_result *results = calloc(count, sizeof(*results));
	json_object *rows;

	if (!setups || !results)
		errx(1, "no memory for %zu simulations", count);
	for (size_t i = 0; i < count; i++) {
		setups[i] = *common;
		setups[i].timing = sweep->profiles[i / per_profile].timing;
		setups[i].policy = sweep->policies[i % per_profile / sweep->size_count];
		setups[i].slots = sweep->slots[i % sweep->size_count];
	}
	sim_sweep(&source, setups, results, count);

	rows = json_object_new_array();
	for (size_t i = 0; i < count; i++) {
		json_object *row = add_row(rows);

		put_text(row, "profile", profile_names.items[i / per_profile]);
		put_run(row, &setups[i], &results[i]);
	}
	report(rows);
	free(results);
	free(setups);
}

static int run(char **operands)
{
	struct sim_setup setup = {
		.jobs = option_number("jobs", jobs ?: "1", 1, SIM_MAX_JOBS),
		.host_ns = option_number("host-ns", host_ns ?: "0", 0, NVDC_MAX_DELAY_NS),
		.timed = timed,
	};
	struct sweep sweep = { 0 };

	read_sweep(&sweep);
	if (capacity)
		setup.pages = option_size("--capacity", capacity, NVDC_PAGE_SIZE,
					  NVDC_MAX_PAGES * NVDC_PAGE_SIZE, NVDC_PAGE_SIZE) /
			      NVDC_PAGE_SIZE;
	source.path = *operands;
	run_sweep(&sweep, &setup);
	return 0;
}

const struct command sim_command = {
	"sim",
	"TRACE",
	1,
	1,
	"replay a trace through the model, with no module and no root",
	"TRACE is a fio iolog, the text of blkparse or of the tracepoints nvdc_access and nvdc_trim,\n"
	"or an MSR Cambridge, UMass SPC, Alibaba or Tencent block trace; - is standard input.\n"
	"Every combination is run, from an empty cache. All times are modelled.\n\n"
	"Examples:\n"
	"  zcat hm_0.csv.gz | nvdcctl sim - --cache-size 256M,1G --profile cxl-ssd\n"
	"  fio --name=z --ioengine=null --size=1G --rw=randrw --norandommap \\\n"
	"      --random_distribution=zipf:1.1 --write_iolog=z.log\n"
	"  nvdcctl sim z.log --cache-size 16M,64M --policy all --profile poc --profile asic\n",
	(const struct flag[]){
		{ "cache-size", "LIST", "cache sizes, with commas", .text = &size_list },
		{ "policy", "LIST", "lrc (default), clock, lru, s3fifo, with commas; or all",
		  .text = &policy_list },
		{ "profile", "PROFILE", "as for nvdcctl profiles; repeatable (default: poc)",
		  .words = &profile_names },
		{ "format", "NAME",
		  "fio, tracepoints, blkparse, msr, spc, alibaba or tencent (default: detected)",
		  .text = &source.format },
		{ "volume", "NAME",
		  "the one to replay, if the trace has several; or all, end to end",
		  .text = &source.volume },
		{ "capacity", "SIZE", "of the device (default: as far as the trace reaches)",
		  .text = &capacity },
		{ "jobs", "N", "threads that share the trace (default: 1)", .text = &jobs },
		{ "host-ns", "N", "the host's own time for each request (default: 0)",
		  .text = &host_ns },
		{ "timed", NULL, "start no request before its time in the trace", .text = &timed },
		{ "media-only", NULL, "no cache and no windows: time the media alone",
		  .text = &media_only },
		{ .name = NULL },
	},
	.run = run,
};
