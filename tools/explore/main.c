// SPDX-License-Identifier: MIT
/*
 * nearpm-explore: records a program's persists, builds the images that a power
 * cut could leave, and runs a checker on each. See docs/explorer.md.
 */
#include <sched.h>
#include <unistd.h>

#include "base/option.h"
#include "explore/base/settings.h"
#include "explore/base/shell.h"
#include "explore/check/checker.h"
#include "explore/check/search.h"
#include "explore/preload/request.h"
#include "explore/record/record.h"

#define MAX_IMAGES 100000000

static const struct flag flags[] = {
	{ "workload", "COMMAND", .text = &settings.workload },
	{ "check", "COMMAND", .text = &settings.check },
	{ "setup", "COMMAND", "makes the files first, with no power cut", .text = &settings.setup },
	{ "stores", NULL, "follow each store: slower, but finds a wrong order within a line",
	  .text = &settings.stores },
	{ "images", "N", "how many states to check, at most (default 1000)",
	  .number = &settings.images, .most = MAX_IMAGES },
	{ "seed", "N", "picks the states, the threads' turns and NearPM's order (default 1)",
	  .number = &settings.seed, .most = UINT32_MAX },
	{ "jobs", "N", "how many checkers run at once (default: one for each CPU)",
	  .number = &settings.jobs, .most = CPU_SETSIZE },
	{ "timeout", "SECONDS", "for each command (default 60)", .number = &settings.seconds,
	  .most = 1000000 },
	{ "replay", "FOLDER", "check again the state that a failure left there",
	  .text = &settings.replay },
	{ .name = NULL },
};

static const struct usage usage = {
	.head = "usage: nearpm-explore [OPTION]... --workload COMMAND --check COMMAND\n"
		"       nearpm-explore --replay FOLDER --check COMMAND\n\n"
		"Runs the workload once, then the checker on each state that a power cut could have left.\n"
		"Commands are for sh, and keep their files in $NVDC_DIR. The checker gets what the workload\n"
		"had printed on its standard input, and exits with 0 if all is well.\n\n",
	.tail = "Exit status: 0 if every state passed, 1 if one failed, 2 if the test could not run\n"
		"or the workload could not be observed.\n",
	.width = 17,
	.flags = flags,
};

static pid_t owner;

static void tidy_up(void)
{
	if (!settings.keep_root && getpid() == owner)
		remove_folder(settings.root);
}

static void make_folder(void)
{
	char *template = text_of("%s/nearpm-explore.XXXXXX", getenv("TMPDIR") ?: "/dev/shm");

	if (!mkdtemp(template))
		die("cannot make %s: %m; set TMPDIR", template);
	settings.root = keep(realpath(template, NULL));
	owner = getpid();
	atexit(tidy_up);
	settings.live = text_of("%s/live", settings.root);
	settings.output = text_of("%s/output", settings.root);
}

/* It is in lib/ beside our own folder. */
static char *find_recorder(void)
{
	char *path = beside_program("../lib/nvdc/" RECORDER_LIBRARY);

	if (access(path, R_OK) || strpbrk(path, " :"))
		die("%s is missing, or has a space or colon in its path, which LD_PRELOAD cannot take",
		    path);
	return path;
}

/* In a list with colons, before what the user has there. */
static void put_first(const char *name, const char *item)
{
	const char *rest = getenv(name);

	setenv(name, rest && *rest ? text_of("%s:%s", item, rest) : item, 1);
}

static void set_environment(void)
{
	/* Or the libraries would sync whole pages, which hides a missing flush. */
	setenv("PMEM_IS_PMEM_FORCE", "1", 0);
	setenv("PMEM2_FORCE_GRANULARITY", "CACHE_LINE", 0);
	/* The module's units store where the recorder cannot follow, so stand-ins do their work. */
	setenv("NEARPM_OPTIONS",
	       text_of("%s,schedule=%ju", getenv("NEARPM_OPTIONS") ?: "", (uintmax_t)settings.seed),
	       1);
	put_first("LD_PRELOAD", find_recorder());
	/* A large memcpy() would stop at each non-temporal store, on which no program may count. */
	put_first("GLIBC_TUNABLES", "glibc.cpu.x86_non_temporal_threshold=0x7fffffffffff:"
				    "glibc.cpu.x86_memset_non_temporal_threshold=0x7fffffffffff");
	/* The leak checker needs ptrace for itself. */
	put_first("ASAN_OPTIONS", "verify_asan_link_order=0:detect_leaks=0");
}

static void record(void)
{
	const char *problem;

	remake_folder(settings.live);
	write_file(settings.output, "", 0);
	setenv("NVDC_DIR", settings.live, 1);
	problem = settings.setup ? shell_run(settings.setup, "/dev/null", "/dev/null", NULL,
					     settings.seconds) :
				   NULL;
	if (problem)
		die("with no power cut, the setup %s", problem);
	record_workload();
}

static bool replay(void)
{
	const char *problem;

	checker_use(settings.root);
	problem = checker_replay(settings.replay);
	checker_show(problem ?: "passed");
	return !problem;
}

static bool explore(void)
{
	record();
	checker_use(settings.root);
	checker_try_without_cut();
	return search_trace();
}

int main(int argc, char **argv)
{
	cpu_set_t cpus;

	process_start(EXIT_CANNOT_TELL);
	settings.jobs = sched_getaffinity(0, sizeof(cpus), &cpus) ? 1 : CPU_COUNT(&cpus);
	if (*options_read(&usage, argc, argv) || !settings.check ||
	    !settings.workload == !settings.replay)
		die("give --check, and either --workload or --replay; see --help");
	hold_signals();
	make_folder();
	set_environment();
	return (settings.replay ? replay() : explore()) ? EXIT_SUCCESS : EXIT_FAILURE;
}
