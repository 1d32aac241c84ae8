// SPDX-License-Identifier: MIT
/*
 * What programs do with threads, signals and locks, which must work as it does with no explorer.
 *
 * usage: habits list | HABIT
 */
#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/wait.h>

#include "record.h"

/* In the file's second page. */
struct shared {
	pthread_mutex_t mutex;
	pthread_cond_t changed;
	volatile int turn;
};

static struct record *record;
static struct shared *shared;

static void work(int rounds)
{
	while (rounds--) {
		record->spare++;
		persist(&record->spare);
	}
}

/* The explorer then protects every page anew. */
static void protect_again(void)
{
	must(!mprotect((char *)record + 3 * 4096, 4096, PROT_READ | PROT_WRITE));
}

static void *churn(void *unused)
{
	for (;;) {
		work(1);
		protect_again();
		must(!usleep(0) && write(STDOUT_FILENO, "", 0) == 0);
	}
	return unused;
}

static pthread_t start(void *(*function)(void *))
{
	pthread_t thread;

	must(!pthread_create(&thread, NULL, function, NULL));
	return thread;
}

static int status_of(pid_t child)
{
	int status;

	must(child > 0 && waitpid(child, &status, 0) == child);
	return status;
}

static void share_locks(void)
{
	pthread_mutexattr_t mutex;
	pthread_condattr_t condition;

	pthread_mutexattr_init(&mutex);
	pthread_mutexattr_setpshared(&mutex, PTHREAD_PROCESS_SHARED);
	pthread_mutexattr_setrobust(&mutex, PTHREAD_MUTEX_ROBUST);
	pthread_condattr_init(&condition);
	pthread_condattr_setpshared(&condition, PTHREAD_PROCESS_SHARED);
	must(!pthread_mutex_init(&shared->mutex, &mutex) &&
	     !pthread_cond_init(&shared->changed, &condition));
}

static void *lock_and_leave(void *unused)
{
	must(!pthread_mutex_lock(&shared->mutex));
	work(1);
	protect_again();
	return unused;
}

static void inherit_lock(void)
{
	must(pthread_mutex_trylock(&shared->mutex) == EOWNERDEAD);
	must(!pthread_mutex_consistent(&shared->mutex) && !pthread_mutex_unlock(&shared->mutex));
}

/* The kernel marks the mutex, in the file, when its owner ends or is killed. */
static void owner_dies(void)
{
	pid_t child;

	share_locks();
	must(!pthread_join(start(lock_and_leave), NULL));
	inherit_lock();
	child = fork();
	if (!child) {
		lock_and_leave(NULL);
		raise(SIGKILL);
	}
	must(status_of(child) == SIGKILL);
	inherit_lock();
}

static void owner_is_killed_at_work(void)
{
	pid_t child;

	share_locks();
	child = fork();
	if (!child)
		for (lock_and_leave(NULL);;)
			record->valid = 1;
	while (!record->valid)
		usleep(1000);
	must(!kill(child, SIGKILL) && status_of(child) == SIGKILL);
	inherit_lock();
}

static void take_turns(void)
{
	pid_t child;

	share_locks();
	child = fork();
	must(!pthread_mutex_lock(&shared->mutex));
	for (int i = 0; i < 10; i++) {
		while (shared->turn != !child)
			must(!pthread_cond_wait(&shared->changed, &shared->mutex));
		work(1);
		shared->turn = !!child;
		must(!pthread_cond_signal(&shared->changed));
	}
	must(!pthread_mutex_unlock(&shared->mutex) && (!child || !status_of(child)));
}

/* A process ends, by exit() or by a signal, while its threads flush. */
static void end_in_the_middle(void)
{
	for (int i = 0; i < 12; i++) {
		pid_t child = fork();

		if (!child) {
			pthread_t cancelled = start(churn);

			start(churn);
			start(churn);
			work(i);
			must(!pthread_cancel(cancelled));
			if (i % 2)
				raise(SIGTERM);
			exit(0);
		}
		must(status_of(child) == (i % 2 ? SIGTERM : 0));
	}
}

static void *make_children(void *unused)
{
	for (int i = 0; i < 4; i++) {
		pid_t child = fork();

		if (!child) {
			work(2);
			_exit(0);
		}
		must(!status_of(child) && !system("exit 0"));
	}
	return unused;
}

static void fork_in_threads(void)
{
	start(churn);
	start(make_children);
	make_children(NULL);
}

static void stop_and_continue(void)
{
	pid_t child = fork();

	if (!child) {
		start(churn);
		churn(NULL);
	}
	for (int i = 0; i < 60; i++) {
		long before;

		must(!kill(child, SIGSTOP));
		must(i % 2 || waitpid(child, NULL, WUNTRACED) == child);
		must(!kill(child, SIGCONT));
		for (before = record->spare; record->spare < before + 2;)
			usleep(100);
	}
	must(!kill(child, SIGKILL) && status_of(child) == SIGKILL);
}

static sigjmp_buf after_fault;

static void leave_fault(int signal)
{
	siglongjmp(after_fault, signal);
}

static void *churn_with_no_signals(void *unused)
{
	sigset_t all;

	sigfillset(&all);
	must(!pthread_sigmask(SIG_BLOCK, &all, NULL));
	return churn(unused);
}

/* One thread catches its own faults, on a stack for them, while others block every signal. */
static void catch_beside_blockers(void)
{
	static char room[1 << 16];
	const struct sigaction action = { .sa_handler = leave_fault, .sa_flags = SA_ONSTACK };
	volatile char *closed = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	must(!sigaltstack(&(stack_t){ .ss_sp = room, .ss_size = sizeof(room) }, NULL));
	must(!sigaction(SIGSEGV, &action, NULL));
	start(churn_with_no_signals);
	start(churn_with_no_signals);
	for (volatile int i = 0; i < 100; i++) {
		work(1);
		if (!sigsetjmp(after_fault, true))
			*closed = 1;
	}
}

static int ends[2];

static void *drain_pipe(void *unused)
{
	static char bytes[1 << 16];

	while (read(ends[0], bytes, sizeof(bytes)) > 0)
		;
	return unused;
}

/* The end of a turn must not cut a call short. */
static void write_whole(void)
{
	static char bytes[1 << 17];

	work(1);
	must(!pipe(ends));
	start(drain_pipe);
	start(churn);
	for (int i = 0; i < 100; i++) {
		for (volatile int spin = 0; spin < i * 20000; spin++)
			;
		must(write(ends[1], bytes, sizeof(bytes)) == sizeof(bytes));
	}
}

/* Bytes past the end of a file are not the file's. */
static void store_past_the_end(void)
{
	int fd = open_file("odd", O_CREAT);
	char *odd;

	must(!ftruncate(fd, 100));
	odd = memset(map_file(fd, MAP_SHARED), 1, 128);
	must(!msync(odd, 100, MS_SYNC));
}

#define HABIT(name)         \
	{                   \
#name, name \
	}

static const struct habit {
	const char *name;
	void (*run)(void);
} habits[] = {
	HABIT(owner_dies),
	HABIT(owner_is_killed_at_work),
	HABIT(take_turns),
	HABIT(end_in_the_middle),
	HABIT(fork_in_threads),
	HABIT(stop_and_continue),
	HABIT(catch_beside_blockers),
	HABIT(write_whole),
	HABIT(store_past_the_end),
};

int main(int argc, char **argv)
{
	must(argc == 2);
	for (size_t i = 0; i < sizeof(habits) / sizeof(*habits); i++) {
		if (!strcmp(argv[1], "list")) {
			puts(habits[i].name);
		} else if (!strcmp(argv[1], habits[i].name)) {
			record = map_file(open_file("file", 0), MAP_SHARED);
			shared = (void *)((char *)record + 4096);
			habits[i].run();
		}
	}
	return 0;
}
