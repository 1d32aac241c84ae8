// SPDX-License-Identifier: MIT
/* See observation.h. The other side is lib/predict-preload/. */
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/system.h"
#include "observation.h"
#include "predict/ledger.h"

#define PMEMOBJ_LIBRARY "libnearpm-pmemobj.so"
#define GRACE_MS 200

static struct predict_ledger *ledger;

static int open_ledger(void)
{
	const int id = shmget(IPC_PRIVATE, sizeof(*ledger), 0600);

	ledger = shmat(id, NULL, 0);
	if (id < 0 || shmctl(id, IPC_RMID, NULL) || ledger == (void *)-1)
		die("cannot make shared memory: %m");
	ledger->magic = PREDICT_MAGIC;
	return id;
}

/* Of the children that have been waited for, and theirs. */
static double children_ns(void)
{
	struct rusage usage;

	getrusage(RUSAGE_CHILDREN, &usage);
	return (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1e9 +
	       (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e3;
}

/* Orphans come to this process, so that their time counts. This leaves @program alone. */
static void reap_orphans(pid_t program)
{
	siginfo_t child;

	while (!waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT) && child.si_pid &&
	       child.si_pid != program)
		waitpid(child.si_pid, NULL, 0);
}

/* One that was left in the background may be just ending. Gives how many are not. */
static u64 await_stragglers(int id)
{
	struct shmid_ds status;

	for (int ms = 0; ms < GRACE_MS; ms += 10) {
		reap_orphans(0);
		if (waitid(P_ALL, 0, &(siginfo_t){ 0 }, WEXITED | WNOHANG | WNOWAIT))
			return 0;
		usleep(10000);
	}
	return shmctl(id, IPC_STAT, &status) ? 0 : status.shm_nattch - 1;
}

static const char *message(const char *text)
{
	return *text ? text_of("%.*s", PREDICT_MESSAGE - 1, text) : NULL;
}

static const char *refusal(void)
{
	if (!*ledger->refusal)
		return NULL;
	return text_of(
		"a pool was refused and left as it was, since the program runs on libnearpm here; let it make a new one (%s)",
		message(ledger->refusal));
}

static const char *find_problem(const char *program)
{
	if (!ledger->processes)
		return text_of(
			"%s did not load the recorder: it is static or set-uid, or it never started",
			program);
	if (ledger->threads_left_out)
		return text_of("%s had more than %d threads at work on pools at once", program,
			       PREDICT_THREADS);
	if (ledger->pools)
		return NULL;
	if (*ledger->refusal)
		return text_of("%s used no pool: %s", program, refusal());
	if (*ledger->last_error)
		return text_of("%s used no pool; the library's last error was: %s", program,
			       message(ledger->last_error));
	return text_of(
		"%s used no pool of libnearpm or libpmemobj, unless in a process that is static or set-uid, has libpmemobj linked in, or lost its environment",
		program);
}

struct observation observe_program(char **arguments)
{
	const int id = open_ledger();
	const char *settings[] = {
		text_of(PREDICT_ENV "=%d", id),
		/* Or a program with AddressSanitizer would refuse to start. */
		text_of("ASAN_OPTIONS=verify_asan_link_order=0:%s", getenv("ASAN_OPTIONS") ?: ""),
		NULL,
	};
	/* The last is first to start, so the recorder is ready for the library. */
	const struct program program = {
		arguments,
		.preload = text_of("%s:%s", program_library(PMEMOBJ_LIBRARY),
				   program_library(PREDICT_LIBRARY)),
		.settings = settings,
		.watch = reap_orphans,
	};
	const double before = children_ns();
	struct observation seen = { 0 };
	double cpu;

	prctl(PR_SET_CHILD_SUBREAPER, 1);
	seen.outcome = program_run(&program);
	seen.still_running = await_stragglers(id);

	for (u64 i = 0; i < min_t(u64, ledger->threads, PREDICT_THREADS); i++)
		tally_add(&seen.tally, &ledger->places[i].tally);
	cpu = max_t(double, children_ns() - before, seen.tally.seen);
	tally_add_compute(&seen.tally, cpu - seen.tally.seen);
	seen.cpu_seconds = cpu / 1e9;
	seen.threads = ledger->threads;
	seen.problem = find_problem(*arguments);
	seen.refusal = refusal();
	shmdt(ledger);
	return seen;
}
