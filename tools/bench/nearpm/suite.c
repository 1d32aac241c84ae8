// SPDX-License-Identifier: MIT
/* nearpm-bench: the papers' workloads on libnearpm and libpmemobj. See docs/benchmarks.md. */
#include <getopt.h>
#include <stdio.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/option.h"
#include "bench/harness/table.h"
#include "bench/nearpm/workloads/workload.h"

static const char usage[] =
	"usage: nearpm-bench [OPTION]... [EXPERIMENT]...\n"
	"       nearpm-bench [OPTION]... run WORKLOAD STORE [setup|work|check]\n\n"
	"Experiments, all by default: transactions maps translation scaling workloads polb model\n"
	"Workloads: btree bplustree rbtree skiplist hashmap ycsb tpcc tatp list bst swap\n"
	"Stores: logging checkpointing shadow libpmemobj, and the pool patterns each and random\n\n"
	"run times one workload on $NEARPM_DEVICE. With a last word it takes one step in $NVDC_DIR,\n"
	"for nearpm-explore and nvdc-crash-test. Every workload checks its own result.\n\n"
	"  --dir FOLDER   where pools go (default /dev/shm); caches are flushed even on tmpfs\n"
	"  --out FOLDER   save each table there, as JSON and for gnuplot\n"
	"  --percent N    of the usual amount of work, up to 1000 (default 100)\n"
	"  --ops N        for run: the number of operations\n"
	"  --seed N       (default 1)\n\n"
	"Exit status: 0, or 1 for a wrong result, or 2 if it could not run.\n";

static const struct experiment {
	const char *name;
	void (*run)(void);
} experiments[] = {
	{ "transactions", measure_transactions },
	{ "maps", measure_maps },
	{ "translation", measure_translation },
	{ "scaling", measure_scaling },
	{ "workloads", measure_workloads },
	{ "polb", model_polb },
	{ "model", model_offloading },
};

struct settings settings = { "/dev/shm", .seed = 1, .percent = 100 };
static uint64_t operations;

static void parse_options(int argc, char **argv)
{
	static const struct option known[] = {
		{ "dir", required_argument, NULL, 'd' },
		{ "out", required_argument, NULL, 'o' },
		{ "percent", required_argument, NULL, 'p' },
		{ "ops", required_argument, NULL, 'n' },
		{ "seed", required_argument, NULL, 's' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	int option;

	while ((option = getopt_long(argc, argv, "h", known, NULL)) != -1) {
		switch (option) {
		case 'd':
			settings.folder = optarg;
			break;
		case 'o':
			table_folder = optarg;
			break;
		case 'p':
			settings.percent = option_number("percent", optarg, 1, 1000);
			break;
		case 'n':
			operations = option_number("ops", optarg, 1, 5000000);
			break;
		case 's':
			settings.seed = option_number("seed", optarg, 1, UINT32_MAX);
			break;
		case 'h':
			fputs(usage, stdout);
			exit(EXIT_SUCCESS);
		default:
			errx(2, "see --help");
		}
	}
}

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

static const struct experiment *experiment_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(experiments); i++)
		if (!strcasecmp(name, experiments[i].name))
			return &experiments[i];
	errx(2, "unknown experiment '%s'; see --help", name);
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

static void run_one(char **words, int count)
{
	const struct store_ops *ops;
	struct run run = { 0 };
	double ns;

	if (count < 2 || count > 3)
		errx(2, "run takes a workload and a store; see --help");
	run.workload = workload_named(words[0]);
	run.operations = operations ?: scaled(run.workload->usual_operations);
	ops = store_named(words[1]);
	if (count == 3) {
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

int main(int argc, char **argv)
{
	process_start(2);
	parse_options(argc, argv);
	if (optind < argc && !strcmp(argv[optind], "run")) {
		run_one(argv + optind + 1, argc - optind - 1);
		return EXIT_SUCCESS;
	}

	for (int i = optind; i < argc; i++)
		experiment_named(argv[i]);
	make_folder();
	for (int i = optind; i < argc; i++)
		experiment_named(argv[i])->run();
	for (size_t i = 0; optind == argc && i < ARRAY_SIZE(experiments); i++)
		experiments[i].run();
	return EXIT_SUCCESS;
}
