// SPDX-License-Identifier: MIT
/* See systems.h. */
#include <dramless.h>
#include <sched.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/error.h"
#include "dramless/agents/system.h"
#include "dramless/base/io.h"
#include "order.h"
#include "result.h"
#include "systems.h"

/* A longer gap between two looks means that the job was suspended, which does not count. */
#define LONGEST_GAP_MS 2000

static struct {
	pid_t pid; /* 0 unless it runs */
	u64 elapsed_ms;
} workers[NVDC_ACCEL_SYSTEM_COUNT];

static u32 running;
static int changes;

/* Each may come to hold a copy of all the data. */
static u32 most_at_once(void)
{
	const u64 memory = (u64)sysconf(_SC_PHYS_PAGES) * getpagesize();
	cpu_set_t cpus;
	u64 most = sched_getaffinity(0, sizeof(cpus), &cpus) ? board->system_count :
							       (u32)CPU_COUNT(&cpus);

	return min_t(u64, most, memory / 2 / board->data_size) ?: 1;
}

static int start(u32 index)
{
	const pid_t pid = order_fork();
	const bool is_kept = index == board->kept;

	if (pid < 0)
		return pm_fail_system(-errno, "cannot start a process for the kernels");
	if (pid) {
		workers[index].pid = pid;
		running++;
		return 0;
	}
	/* Standard output goes nowhere so far. */
	if (is_kept && !(board->flags & DRAMLESS_QUIET))
		dup2(STDERR_FILENO, STDOUT_FILENO);
	else
		dup2(STDOUT_FILENO, STDERR_FILENO);
	system_run(board, index, is_kept && !(board->flags & DRAMLESS_DRY_RUN) ? changes : -1);
}

static int blame(u32 index, int err, const char *what)
{
	const struct outcome *outcome = &board->outcomes[index];
	const char *system = nvdc_accel_systems[board->systems[index]].name;

	if (outcome->stage != STAGE_KERNELS)
		return pm_fail(err, "the run on %s %s", system, what);
	return pm_fail(err, "kernel %s, agent %u%s%s: %s", lists[LIST_KERNELS][outcome->kernel],
		       outcome->agent, board->system_count > 1 ? ", on " : "",
		       board->system_count > 1 ? system : "", what);
}

static int judge(u32 index, int status)
{
	const struct outcome *outcome = &board->outcomes[index];
	char what[128];

	if (outcome->stage == STAGE_FINISHED)
		return 0;
	if (outcome->verdict.error)
		return blame(index, outcome->verdict.error, outcome->verdict.message);
	if (WIFSIGNALED(status))
		snprintf(what, sizeof(what), "was ended by signal %d (%s)%s", WTERMSIG(status),
			 strsignal(WTERMSIG(status)),
			 WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
	else
		snprintf(what, sizeof(what), "exited with status %d", WEXITSTATUS(status));
	return blame(index, -EFAULT, what);
}

static int look_at(u32 index, u64 gap_ms)
{
	char what[128];
	int status;

	if (waitpid(workers[index].pid, &status, WNOHANG) > 0) {
		workers[index].pid = 0;
		running--;
		return judge(index, status);
	}
	workers[index].elapsed_ms += min_t(u64, gap_ms, LONGEST_GAP_MS);
	if (workers[index].elapsed_ms < board->timeout_ms ||
	    READ_ONCE(board->outcomes[index].stage) != STAGE_KERNELS)
		return 0;
	snprintf(what, sizeof(what), "timed out: it ran past the time limit of %g s",
		 board->timeout_ms / 1e3);
	return blame(index, -ETIMEDOUT, what);
}

static int supervise(void)
{
	const u32 most = most_at_once(), count = board->system_count;
	u64 then = monotonic_ms();
	u32 started = 0;
	int err = 0;

	while (!err && (running || started < count)) {
		u64 now;

		while (!err && running < most && started < count)
			err = start(started++);
		err = err ?: order_wait();
		now = monotonic_ms();
		for (u32 i = 0; !err && i < started; i++)
			err = workers[i].pid ? look_at(i, now - then) : 0;
		then = now;
	}
	for (u32 i = 0; i < started; i++)
		if (workers[i].pid && !kill(workers[i].pid, SIGKILL))
			waitpid(workers[i].pid, NULL, 0);
	return err;
}

static bool was_changed(const struct stat *before)
{
	struct stat now;

	return S_ISREG(before->st_mode) && !fstat(SERVER_DATA, &now) &&
	       (now.st_size != before->st_size || now.st_mtim.tv_sec != before->st_mtim.tv_sec ||
		now.st_mtim.tv_nsec != before->st_mtim.tv_nsec);
}

int run_systems(void)
{
	struct stat before;
	int err;

	changes = memory_file("dramless-changes", NULL, 0, false);
	if (changes < 0 || fstat(SERVER_DATA, &before))
		return pm_fail_system(changes < 0 ? changes : -errno, "cannot prepare the run");
	err = supervise();
	if (was_changed(&before))
		return pm_fail(-ESTALE,
			       "something else changed %s during the run, so no result is kept",
			       board->data_name);
	return err ?: result_write(changes);
}
