// SPDX-License-Identifier: MIT
/*
 * Each worker is a process that walks the whole plan, and checks the images whose numbers it
 * draws. The lowest that fails is then checked again alone, so the report does not depend on how
 * many workers there were, and checkers that get in each other's way raise no false alarm.
 */
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "checker.h"
#include "explore/base/progress.h"
#include "explore/base/settings.h"
#include "explore/base/shell.h"
#include "plan.h"
#include "report.h"
#include "search.h"

#define TICK_NS 100000000

static struct plan plan;
static struct {
	_Atomic u64 next, checked, first_bad;
} * shared;
static u64 drawn;
static bool failed;

static void show_progress(u64 checked)
{
	progress_show("Checking: %ju of %ju images", (uintmax_t)checked, (uintmax_t)plan.images);
}

static bool check_if_drawn(u64 number, const struct event *point, struct memory *memory)
{
	u64 first_bad = shared->first_bad;

	if (drawn > first_bad)
		return false;
	if (number != drawn)
		return true;
	checker_prepare(point, memory);
	if (checker_run())
		while (number < first_bad &&
		       !atomic_compare_exchange_weak(&shared->first_bad, &first_bad, number))
			;
	shared->checked++;
	drawn = shared->next++;
	return true;
}

static pid_t start_worker(const char *folder)
{
	pid_t worker;

	remake_folder(folder);
	worker = fork();
	if (worker < 0)
		die("cannot start a worker: %m");
	if (worker)
		return worker;
	prctl(PR_SET_PDEATHSIG, SIGTERM);
	checker_use(folder);
	drawn = shared->next++;
	plan_walk(&plan, check_if_drawn);
	remove_folder(folder);
	_exit(EXIT_SUCCESS);
}

/* A worker that cannot go on has said why. */
static void await_workers(pid_t *workers, size_t count)
{
	bool broken = false;

	while (count) {
		int status;

		broken |= await_signal(TICK_NS) == TOLD_TO_STOP;
		for (size_t i = count; i--;) {
			if (broken)
				kill(workers[i], SIGTERM);
			if (waitpid(workers[i], &status, WNOHANG) > 0) {
				broken |= status != 0;
				workers[i] = workers[--count];
			}
		}
		show_progress(shared->checked);
	}
	if (broken)
		die("stopped after %ju images", (uintmax_t)shared->checked);
}

/* Gives the number of the first image that failed, or U64_MAX. */
static u64 check_in_parallel(size_t count)
{
	pid_t *workers = keep(calloc(count, sizeof(*workers)));

	shared = mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1,
		      0);
	if (shared == MAP_FAILED)
		die("out of memory");
	shared->first_bad = U64_MAX;
	fflush(stdout);
	for (size_t i = 0; i < count; i++)
		workers[i] = start_worker(text_of("%s/%zu", settings.root, i));
	await_workers(workers, count);
	return shared->first_bad;
}

static bool check_alone(u64 number, const struct event *point, struct memory *memory)
{
	const char *problem;

	if (number < drawn)
		return true;
	checker_prepare(point, memory);
	problem = checker_run();
	if (problem || (shared && number == drawn))
		progress_clear();
	if (problem)
		report_failure(point, memory, problem);
	else if (shared && number == drawn)
		warnx("the checker failed beside others and passed alone; going on as with --jobs 1");
	failed = problem;
	if (!failed)
		show_progress(number + 1);
	return !failed;
}

bool search_trace(void)
{
	u64 workers, images;

	plan_make(&plan);
	workers = min_t(u64, settings.jobs, plan.images);
	drawn = workers > 1 ? check_in_parallel(workers) : 0;
	images = drawn == U64_MAX ? shared->checked : plan_walk(&plan, check_alone);
	progress_clear();
	if (failed)
		return false;
	report_redundant();
	printf("The crash points have %ju call stacks, of which %ju were tried.\n",
	       (uintmax_t)plan.stacks, (uintmax_t)plan.visited_stacks);
	printf("%ju images at %ju of %zu crash points: no bad state\n", (uintmax_t)images,
	       (uintmax_t)plan.visited, plan.points.count);
	return true;
}
