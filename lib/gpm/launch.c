// SPDX-License-Identifier: MIT
/*
 * Runs a grid on host threads. Each worker takes whole blocks, and runs a block's
 * threads one after another. Only a thread that waits at a barrier keeps a stack of its own.
 */
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "common/cancel.h"
#include "context.h"
#include "file.h"

#define MAX_THREADS 1024
#define MAX_WORKERS 256
#define STACK_BYTES (256 << 10)
/* Below each stack. */
#define GAP_BYTES (64 << 10)
/* Stacks that all started at the same place in a page would share a few sets of the cache. */
#define STAGGER_BYTES(index) ((index) % 64 * 64)

struct grid {
	void (*kernel)(void *argument);
	void *argument;
	u32 blocks, threads;
	u32 next_block;
	bool cut_short; /* a kernel has ended the thread of a worker */
	int worker_count;
	struct worker **workers; /* the first is the caller */
};

struct fiber {
	struct context context;
	u32 thread;
	bool waiting;
};

struct worker {
	struct grid *grid;
	pthread_t id;
	bool finished;
	struct gpm_host_thread self;
	u32 next_thread; /* the first of the block that has not started */
	struct context scheduler;
	struct fiber *running;
	char *stacks;
	struct fiber fibers[]; /* one for each thread, and a last that never waits */
};

static _Thread_local struct worker *current __attribute__((tls_model("initial-exec")));

const struct gpm_host_thread *gpm_host_thread(void)
{
	static const struct gpm_host_thread nobody;

	return current ? &current->self : &nobody;
}

static void resume(struct worker *worker, struct context *from, struct fiber *fiber)
{
	worker->running = fiber;
	worker->self.thread = fiber->thread;
	fiber->waiting = false;
	context_switch(from, &fiber->context);
}

/* Going straight to the next waiter, which has the same callers, keeps returns predictable. */
void gpm_host_sync(void)
{
	struct worker *worker = current;
	struct fiber *self;

	if (!worker)
		return;
	self = worker->running;
	self->thread = worker->self.thread;
	self->waiting = true;
	if (self[1].waiting)
		resume(worker, &self->context, self + 1);
	else
		context_switch(&self->context, &worker->scheduler);
}

static void run_threads(void)
{
	struct worker *worker = current;

	while (worker->next_thread < worker->self.threads) {
		worker->self.thread = worker->next_thread++;
		worker->grid->kernel(worker->grid->argument);
	}
	context_switch(&worker->running->context, &worker->scheduler);
}

static char *stack_of(const struct worker *worker, size_t index)
{
	return worker->stacks + index * (GAP_BYTES + STACK_BYTES) + GAP_BYTES;
}

static void run_block(struct worker *worker)
{
	struct fiber *end = worker->fibers;
	bool resumed = true;

	for (worker->next_thread = 0; worker->next_thread < worker->self.threads; end++) {
		size_t index = end - worker->fibers;

		context_make(&end->context, stack_of(worker, index),
			     STACK_BYTES - STAGGER_BYTES(index), run_threads);
		resume(worker, &worker->scheduler, end);
	}
	/* Each pass takes every waiter to its next barrier, or to its end. */
	while (resumed) {
		resumed = false;
		for (struct fiber *fiber = worker->fibers; fiber < end; fiber++) {
			if (!fiber->waiting)
				continue;
			resume(worker, &worker->scheduler, fiber);
			resumed = true;
			fiber = worker->running;
		}
	}
}

static void *run_blocks(void *argument)
{
	struct worker *worker = argument;
	struct grid *grid = worker->grid;

	current = worker;
	while ((worker->self.block = __atomic_fetch_add(&grid->next_block, 1, __ATOMIC_RELAXED)) <
	       grid->blocks)
		run_block(worker);
	worker->finished = true;
	return NULL;
}

static size_t stacks_bytes(const struct grid *grid)
{
	return (size_t)grid->threads * (GAP_BYTES + STACK_BYTES);
}

static void worker_free(struct worker *worker)
{
	if (worker->stacks != MAP_FAILED)
		munmap(worker->stacks, stacks_bytes(worker->grid));
	free(worker);
}

static struct worker *worker_new(struct grid *grid)
{
	struct worker *worker =
		calloc(1, sizeof(*worker) + (grid->threads + 1) * sizeof(struct fiber));
	bool ready;

	if (!worker)
		return NULL;
	worker->grid = grid;
	worker->self = (struct gpm_host_thread){ .threads = grid->threads, .blocks = grid->blocks };
	worker->stacks = mmap(NULL, stacks_bytes(grid), PROT_NONE,
			      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
	ready = worker->stacks != MAP_FAILED;
	for (u32 i = 0; ready && i < grid->threads; i++)
		ready = !mprotect(stack_of(worker, i), STACK_BYTES, PROT_READ | PROT_WRITE);
	if (ready)
		return worker;
	worker_free(worker);
	return NULL;
}

/* A stack and its gap are two mappings, and a process may have only 65530 by default. */
static int workers_for(const struct grid *grid)
{
	cpu_set_t cpus;
	u32 count = sched_getaffinity(0, sizeof(cpus), &cpus) ? 1 : CPU_COUNT(&cpus);

	count = min_t(u32, count, 16 * MAX_THREADS / grid->threads);
	count = min_t(u32, count, MAX_WORKERS);
	return min_t(u32, count, grid->blocks);
}

/* The caller is a worker too, so it can do without those that fail to start. */
static void start_workers(struct grid *grid)
{
	for (int wanted = workers_for(grid); grid->worker_count < wanted;) {
		struct worker *worker = worker_new(grid);

		if (!worker)
			return;
		if (pthread_create(&worker->id, NULL, run_blocks, worker)) {
			worker_free(worker);
			return;
		}
		grid->workers[grid->worker_count++] = worker;
	}
}

static void end_workers(void *argument)
{
	struct grid *grid = argument;

	current = NULL;
	while (grid->worker_count--) {
		struct worker *worker = grid->workers[grid->worker_count];

		if (grid->worker_count)
			pthread_join(worker->id, NULL);
		grid->cut_short |= !worker->finished;
		worker_free(worker);
	}
}

/* Should a kernel call pthread_exit(), the other workers must still end before our stack does. */
static void run_grid(struct grid *grid)
{
	start_workers(grid);
	pthread_cleanup_push(end_workers, grid);
	run_blocks(grid->workers[0]);
	pthread_cleanup_pop(true);
}

int gpm_launch(void (*kernel)(void *argument), void *argument, int blocks, int threads)
{
	struct worker *workers[MAX_WORKERS];
	struct grid grid = { kernel,  argument,		 blocks,
			     threads, .worker_count = 1, .workers = workers };
	int state;

	if (!kernel)
		return pm_fail(-EINVAL, "the kernel is NULL");
	if (blocks < 1 || threads < 1 || threads > MAX_THREADS || blocks > INT32_MAX / threads)
		return pm_fail(
			-EINVAL,
			"cannot launch %d blocks of %d threads: a block has 1 to %d, and a grid 1 to %d",
			blocks, threads, MAX_THREADS, INT32_MAX);
	if (current)
		return pm_fail(-EBUSY, "a kernel cannot launch another");
	workers[0] = worker_new(&grid);
	if (!workers[0])
		return pm_fail(-ENOMEM, "no memory for the stacks of %d threads", threads);

	state = pm_cancel_disable();
	run_grid(&grid);
	pm_cancel_restore(state);
	return grid.cut_short ? pm_fail(-ECANCELED, "a kernel ended its host thread in mid-block") :
				0;
}
