/* SPDX-License-Identifier: MIT */
/*
 * Kills a process whose threads are running transactions, recovers its pool,
 * and compares it with a copy. Shared by the native suite and the guest.
 */
#ifndef TESTS_KILL_ROUNDS_H
#define TESTS_KILL_ROUNDS_H

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "workload.h"

#define KILL_THREADS 2

struct victim_thread {
	struct workload work;
	uint64_t committed; /* the count that the last commit has promised */
};

struct kill_rounds {
	const char *path;
	const char *victim_device;
	const char *recovery_device;
	enum mechanism mechanism;
	size_t region_size;
	unsigned int rounds;
	unsigned int max_delay_us;
	/* Out: transactions in all, and those that a kill interrupted with something in their logs. */
	uint64_t committed;
	uint64_t recovered;
};

static inline int kill_must(int result)
{
	if (result < 0) {
		fprintf(stderr, "%s\n", nearpm_errormsg());
		_exit(EXIT_FAILURE);
	}
	return result;
}

static inline void transact(struct victim_thread *thread)
{
	kill_must(workload_transact(&thread->work));
	__atomic_store_n(&thread->committed, workload_count(&thread->work), __ATOMIC_RELEASE);
}

static inline void *transact_forever(void *thread)
{
	for (;;)
		transact(thread);
	return NULL;
}

static inline void be_victim(const struct kill_rounds *run, struct victim_thread *threads,
			     int ready)
{
	pthread_t unused;
	char *data;
	int pool;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	kill_must(NearPM_init_device(run->victim_device));
	pool = kill_must(nearpm_pool_open(run->path));
	data = nearpm_pool_data(pool, NULL);
	for (int i = 0; i < KILL_THREADS; i++) {
		threads[i].work.pool = pool;
		threads[i].work.region = data + i * run->region_size;
		/* So that every round makes progress, however busy the machine is. */
		transact(&threads[i]);
		if (pthread_create(&unused, NULL, transact_forever, &threads[i]))
			_exit(EXIT_FAILURE);
	}
	close(ready);
	for (;;)
		pause();
}

static inline bool kill_victim(const struct kill_rounds *run, struct victim_thread *threads,
			       unsigned int delay_us)
{
	int ready[2], status;
	pid_t victim;
	char byte;

	if (pipe(ready))
		return false;
	victim = fork();
	if (victim < 0)
		return false;
	if (!victim)
		be_victim(run, threads, ready[1]);
	close(ready[1]);
	if (read(ready[0], &byte, 1) == 0)
		usleep(delay_us);
	close(ready[0]);
	kill(victim, SIGKILL);
	return waitpid(victim, &status, 0) == victim && WIFSIGNALED(status) &&
	       WTERMSIG(status) == SIGKILL;
}

static inline bool recovers_rightly(struct kill_rounds *run, struct victim_thread *threads,
				    const struct workload *copies)
{
	struct nearpm_pool_info info = { .struct_size = sizeof(info) };
	int pool = kill_must(nearpm_pool_open(run->path));
	char *data = nearpm_pool_data(pool, NULL);
	bool right = true;

	for (int i = 0; i < KILL_THREADS; i++) {
		threads[i].work.pool = pool;
		threads[i].work.region = data + i * run->region_size;
		right &= workload_matches(&copies[i], &threads[i].work, threads[i].committed);
		threads[i].committed = workload_count(&copies[i]);
	}
	kill_must(nearpm_pool_get_info(pool, &info));
	run->recovered += info.rolled_back + info.replayed;
	run->committed = threads[0].committed + threads[1].committed;
	kill_must(nearpm_pool_close(pool));
	return right;
}

static inline void *share_with_children(size_t size)
{
	/* cppcheck-suppress invalidFunctionArg ; an anonymous mapping takes no descriptor */
	return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
}

/* Creates the pool. Returns how many rounds ended rightly before the first that did not. */
static inline unsigned int run_kill_rounds(struct kill_rounds *run)
{
	const struct nearpm_pool_opts opts = {
		.struct_size = sizeof(opts),
		.log_count = KILL_THREADS,
		.log_size = 512 << 10,
		.shadow_pages = 96,
	};
	size_t size =
		KILL_THREADS * (run->region_size + run->region_size / 256 + 2 * opts.log_size);
	struct victim_thread *threads = share_with_children(KILL_THREADS * sizeof(*threads));
	char *regions = calloc(KILL_THREADS, run->region_size);
	struct workload copies[KILL_THREADS];
	unsigned int round = 0;
	uint64_t state = 1;

	if (threads == MAP_FAILED || !regions)
		abort();
	for (int i = 0; i < KILL_THREADS; i++) {
		copies[i] = (struct workload){
			.seed = i,
			.size = run->region_size,
			.max_range = 80 << 10,
			.thread_id = i,
			.mechanism = run->mechanism,
			.region = regions + i * run->region_size,
		};
		threads[i].work = copies[i];
	}
	kill_must(NearPM_init_device(run->recovery_device));
	kill_must(nearpm_pool_close(kill_must(nearpm_pool_create(run->path, size, &opts))));

	while (round < run->rounds &&
	       kill_victim(run, threads, workload_random(&state) % run->max_delay_us) &&
	       recovers_rightly(run, threads, copies))
		round++;
	free(regions);
	munmap(threads, KILL_THREADS * sizeof(*threads));
	return round;
}

#endif /* TESTS_KILL_ROUNDS_H */
