// SPDX-License-Identifier: MIT
/* The suite of libnearpm, which is nearpm-bench: its experiments, or one workload alone. */
#include <sys/wait.h>
#include <unistd.h>

#include "bench/harness/suite.h"
#include "bench/nearpm/workloads/workload.h"
#include "parts.h"

static uint64_t operations;

static const struct flag flags[] = {
	{ "dir", "FOLDER", "where pools go (default /dev/shm); caches are flushed even on tmpfs",
	  .text = &settings.folder },
	{ "out", "FOLDER", "save each table there, as JSON and for gnuplot",
	  .text = &table_folder },
	{ "percent", "N", "of the usual amount of work, up to 1000 (default 100)",
	  .number = &settings.percent, .most = 1000 },
	{ "ops", "N", "for run: the number of operations", .number = &operations, .most = 5000000 },
	{ "seed", "N", "(default 1)", .number = &settings.seed, .most = UINT32_MAX },
	{ .name = NULL },
};

static const struct usage usage = {
	.head = "usage: nearpm-bench [OPTION]... [EXPERIMENT]...\n"
		"       nearpm-bench [OPTION]... run WORKLOAD STORE [setup|work|check]\n\n"
		"Experiments, all by default: transactions maps translation scaling workloads overlap\n"
		"  pmemobj polb model\n"
		"Workloads: btree bplustree rbtree skiplist hashmap ycsb tpcc tatp list bst swap\n"
		"Stores: logging checkpointing shadow libpmemobj, and the pool patterns each and random\n\n"
		"run times one workload on $NEARPM_DEVICE. With a last word it takes one step in $NVDC_DIR,\n"
		"for nearpm-explore and nvdc-crash-test. Every workload checks its own result.\n\n",
	.tail = "Exit status: 0, or 1 for a wrong result, or 2 if it could not run.\n",
	.width = 14,
	.flags = flags,
};

static const struct part experiments[] = {
	{ "transactions", measure_transactions },
	{ "maps", measure_maps },
	{ "translation", measure_translation },
	{ "scaling", measure_scaling },
	{ "workloads", measure_workloads },
	{ "overlap", measure_overlap },
	{ "pmemobj", measure_pmemobj },
	{ "polb", model_polb },
	{ "model", model_offloading },
	{ 0 },
};

static void tidy_up(void)
{
	remove_folder(settings.folder);
}

static void make_folder(void)
{
	char *folder = text_of("%s/nearpm-bench.XXXXXX", settings.folder);

	if (!mkdtemp(folder))
		err(2, "cannot make a folder in %s", settings.folder);
	settings.folder = folder;
	atexit(tidy_up);
	setenv("PMEM_IS_PMEM_FORCE", "1", 0);
}

static const struct workload *workload_named(const char *name)
{
	for (size_t i = 0; i < WORKLOADS; i++)
		if (!strcasecmp(name, workloads[i]->name))
			return workloads[i];
	errx(2, "unknown workload '%s'; see --help", name);
}

static const struct store_ops *store_named(const char *name)
{
	static const struct store_ops *const stores[] = { &heap_store,	 &checkpoint_store,
							  &shadow_store, &pmemobj_store,
							  &each_store,	 &random_store };

	for (size_t i = 0; i < ARRAY_SIZE(stores); i++)
		if (!strcasecmp(name, stores[i]->name))
			return stores[i];
	errx(2, "unknown store '%s'; see --help", name);
}

/* The operation after the last that was printed may have happened too. */
static void check_after_crash(struct run *run)
{
	uintmax_t promised = 0;
	int status;

	while (scanf("%ju", &promised) == 1)
		;
	for (uint64_t done = promised; done <= promised + 1 && done <= run->operations; done++) {
		if (!fork()) {
			run->root = store.open(0);
			run_verify(run, done);
			_exit(EXIT_SUCCESS);
		}
		if (wait(&status) > 0 && !status)
			return;
	}
	errx(1, "the store holds neither %ju operations nor one more", promised);
}

static void take_step(struct run run, const struct store_ops *ops, const char *step)
{
	settings.folder = getenv("NVDC_DIR");
	if (!settings.folder || ops == &each_store || ops == &random_store)
		errx(2, "a step needs $NVDC_DIR, and a store with one pool");
	store = *ops;
	if (!strcmp(step, "setup")) {
		run_start(run.workload, ops, run.operations);
		store.close();
	} else if (!strcmp(step, "work")) {
		run.root = store.open(0);
		for (uint64_t done = 1; done <= run.operations; done++) {
			run_operations(&run, done - 1, done);
			dprintf(STDOUT_FILENO, "%ju\n", (uintmax_t)done);
		}
	} else if (!strcmp(step, "check")) {
		check_after_crash(&run);
	} else {
		errx(2, "unknown step '%s'; use setup, work or check", step);
	}
}

static void run_one(char **words)
{
	const struct store_ops *ops;
	struct run run = { 0 };
	double ns;

	if (!words[0] || !words[1] || (words[2] && words[3]))
		errx(2, "run takes a workload and a store; see --help");
	run.workload = workload_named(words[0]);
	run.operations = operations ?: scaled(run.workload->usual_operations);
	ops = store_named(words[1]);
	if (words[2]) {
		take_step(run, ops, words[2]);
		return;
	}
	make_folder();
	run = run_start(run.workload, ops, run.operations);
	ns = run_operations(&run, 0, run.operations);
	run_finish(&run);
	printf("%s on %s: %.0f ns for each of %ju operations (measured); the result is right\n",
	       words[0], words[1], ns / run.operations, (uintmax_t)run.operations);
}

static void run_suite(char **names)
{
	if (*names && !strcmp(*names, "run")) {
		run_one(names + 1);
		return;
	}
	for (char **name = names; *name; name++)
		if (!part_find(experiments, *name))
			errx(EXIT_USAGE, "unknown experiment '%s'; see --help", *name);
	make_folder();
	parts_run(experiments, names);
}

const struct suite nearpm_suite = { "nearpm", &usage, run_suite };
