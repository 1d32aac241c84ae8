// SPDX-License-Identifier: MIT
/* The heap's seeded workload and its checker, for nearpm-explore and nvdc-crash-test. */
#include <err.h>
#include <stdio.h>

#include "../../lib/nearpm/heap/heap_work.h"

/* The workload of an office, in place of a shelf's. */
static bool outgrows_log;

static int must(int result)
{
	if (result < 0)
		errx(1, "%s", nearpm_errormsg());
	return result;
}

static void transact(nearpm_oid root, struct shelf_copy *copy)
{
	must(outgrows_log ? office_transact(root, copy) : shelf_transact(root, copy));
}

static int objects_of(nearpm_oid root, struct shelf_copy *copy)
{
	return outgrows_log ? office_check(root, copy) : shelf_check(root, copy);
}

static void check(int heap, nearpm_oid shelf)
{
	struct nearpm_heap_info info = { .struct_size = sizeof(info) };
	struct shelf_copy copy = { 0 };
	uintmax_t promised = 0;
	int objects = objects_of(shelf, &copy);

	while (scanf("%ju", &promised) == 1)
		;
	must(nearpm_heap_get_info(heap, &info));
	if (objects < 0 || copy.count - promised > 1)
		errx(1, "wrong after recovery: %ju transactions were promised, and it counts %ju",
		     promised, (uintmax_t)copy.count);
	if (info.objects != objects + 1u)
		errx(1, "%d objects are in use, and %ju are allocated", objects + 1,
		     (uintmax_t)info.objects);

	/* The allocator must still work, and hand out nothing that is in use. */
	for (int i = 0; i < 3; i++)
		transact(shelf, &copy);
	if (objects_of(shelf, &copy) < 0)
		errx(1, "wrong after further transactions");
}

int main(int argc, char **argv)
{
	struct nearpm_pool_opts opts = { sizeof(opts), .log_count = 1 };
	struct shelf_copy copy = { 0 };
	nearpm_oid shelf;
	char path[4096];
	int heap;

	outgrows_log = argc == 4 && !strcmp(argv[3], "grow");
	opts.log_size = outgrows_log ? 4096 : 32 << 10;
	if (argc != 3 + outgrows_log || !getenv("NVDC_DIR"))
		errx(2, "usage: NVDC_DIR=FOLDER heap-work TRANSACTIONS setup|run|check [grow]");
	snprintf(path, sizeof(path), "%s/heap", getenv("NVDC_DIR"));
	if (!strcmp(argv[2], "setup"))
		return !must(nearpm_heap_create(path, 1792 << 10, &opts));

	heap = must(nearpm_pool_open(path));
	shelf = nearpm_root(heap, outgrows_log ? sizeof(struct office) : sizeof(struct shelf));
	must(shelf ? 0 : -1);
	if (!strcmp(argv[2], "check"))
		check(heap, shelf);
	while (!strcmp(argv[2], "run") && copy.count < strtoull(argv[1], NULL, 10)) {
		transact(shelf, &copy);
		printf("%ju\n", (uintmax_t)copy.count);
		fflush(stdout);
	}
	return 0;
}
