// SPDX-License-Identifier: MIT
/*
 * The library's seeded workload and its checker, for nearpm-explore and
 * nvdc-crash-test. It prints its count after each commit, and aborts now and then.
 */
#include <err.h>
#include <stdio.h>

#include "../../lib/nearpm/workload.h"

static int must(int result)
{
	if (result < 0)
		errx(1, "%s", nearpm_errormsg());
	return result;
}

static void run(const struct workload *work, uint64_t transactions)
{
	for (uint64_t count = 1; count <= transactions; count++) {
		if (count % 7 == 0)
			must(workload_update(work) ?: nearpm_abort_log(work->pool, 0));
		must(workload_transact(work));
		printf("%ju\n", (uintmax_t)count);
		fflush(stdout);
	}
}

static void check(const struct workload *work)
{
	struct workload copy = *work;
	uintmax_t promised = 0;

	while (scanf("%ju", &promised) == 1)
		;
	copy.pool = 0;
	copy.region = calloc(1, copy.size);
	if (!workload_matches(&copy, work, promised))
		errx(1, "wrong after recovery: %ju transactions were promised, and it counts %ju",
		     promised, (uintmax_t)workload_count(work));
	free(copy.region);
}

int main(int argc, char **argv)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = 48 << 10, .log_count = 1,
					       .shadow_pages = 16 };
	struct workload work = { .max_range = 6000 };
	char path[4096];

	if (argc != 5 || !getenv("NVDC_DIR") || mechanism_named(argv[1]) == MECHANISMS)
		errx(2,
		     "usage: NVDC_DIR=FOLDER nearpm-work MECHANISM KIB TRANSACTIONS setup|run|check");
	snprintf(path, sizeof(path), "%s/pool", getenv("NVDC_DIR"));
	work.mechanism = mechanism_named(argv[1]);
	work.size = strtoul(argv[2], NULL, 10) << 10;

	if (!strcmp(argv[4], "setup"))
		return !must(
			nearpm_pool_create(path, work.size + work.size / 256 + (128 << 10), &opts));
	work.pool = must(nearpm_pool_open(path));
	work.region = nearpm_pool_data(work.pool, NULL);
	if (!strcmp(argv[4], "run"))
		run(&work, strtoull(argv[3], NULL, 10));
	else
		check(&work);
	return 0;
}
