// SPDX-License-Identifier: MIT
/*
 * Known amounts of work for nvdcctl predict.
 *
 *   predicted POOL ACTION COUNT [ACTION COUNT]...
 */
#include <err.h>
#include <libpmem.h>
#include <nearpm.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define PAGE 4096
#define THREADS 4

static const char *path;
static int pool;
static char *data;
static nearpm_oid root;

static int must(int result)
{
	if (result < 0)
		errx(1, "%s", nearpm_errormsg());
	return result;
}

static void use_pool(bool is_heap)
{
	const struct nearpm_pool_opts opts = { sizeof(opts), .log_size = 64 << 10,
					       .log_count = THREADS };

	if (pool)
		return;
	if (!access(path, F_OK))
		pool = must(nearpm_pool_open(path));
	else
		pool = must(
			(is_heap ? nearpm_heap_create : nearpm_pool_create)(path, 4 << 20, &opts));
	root = is_heap ? nearpm_root(pool, PAGE) : 0;
	data = nearpm_pool_data(pool, NULL);
}

/* Two pages, whose first and last bytes are equal between transactions. */
static void undo_on(int thread, long count)
{
	char *pages = data + thread * 2 * PAGE;

	while (count--) {
		must(NearPM_undolog_create(pool, thread, pages, 2 * PAGE));
		if (pages[0] != pages[2 * PAGE - 1])
			errx(1, "a transaction was torn");
		memset(pages, count, 2 * PAGE);
		must(NearPM_commit_log(pool, thread));
	}
}

static void undo(long count)
{
	use_pool(false);
	undo_on(0, count);
}

static void redo(long count)
{
	for (use_pool(false); count--; must(NearPM_commit_log(pool, 0)))
		must(nearpm_redolog_add(pool, 0, data, data + PAGE, PAGE));
}

static void checkpoint(long count)
{
	for (use_pool(false); count--; must(nearpm_ckpoint_end(pool, 0))) {
		must(nearpm_ckpoint_create_async(pool, 0, data, PAGE));
		must(nearpm_wait(pool, 0));
		data[1]++;
	}
}

static void shadow(long count)
{
	for (use_pool(false); count--; must(NearPM_commit_log(pool, 0))) {
		must(NearPM_shadowcpy(pool, 0, data, PAGE));
		++*(char *)nearpm_shadow_ptr(pool, 0, data);
	}
}

static void heap(long count)
{
	for (use_pool(true); count--; must(nearpm_tx_commit())) {
		must(nearpm_tx_begin(pool));
		must(nearpm_tx_add_range(root, PAGE));
		++*(char *)nearpm_direct(root);
	}
}

static void translate(long count)
{
	for (use_pool(true); count--;)
		(void)*(volatile char *)nearpm_direct(root);
}

static void persist(long count)
{
	for (use_pool(false); count--;)
		pmem_persist(data, 64);
}

static void compute(long ms)
{
	for (const clock_t end = clock() + ms * (CLOCKS_PER_SEC / 1000); clock() < end;)
		;
}

static void idle(long ms)
{
	usleep(ms * 1000);
}

static void *undo_as_thread(void *count)
{
	static int started;

	undo_on(__atomic_fetch_add(&started, 1, __ATOMIC_RELAXED) % THREADS, *(long *)count);
	return NULL;
}

static void threads(long count)
{
	pthread_t ids[THREADS];

	use_pool(false);
	for (int i = 0; i < THREADS; i++)
		if (pthread_create(&ids[i], NULL, undo_as_thread, &count))
			errx(1, "cannot start a thread");
	for (int i = 0; i < THREADS; i++)
		pthread_join(ids[i], NULL);
}

/* Each is a single transaction in a thread of its own. */
static void brief_threads(long count)
{
	pthread_t id;
	long one = 1;

	for (use_pool(false); count--; pthread_join(id, NULL))
		if (pthread_create(&id, NULL, undo_as_thread, &one))
			errx(1, "cannot start a thread");
}

static void in_child(long count)
{
	if (pool)
		must(nearpm_pool_close(pool));
	pool = 0;
	if (!fork()) {
		undo(count);
		_exit(0);
	}
	wait(NULL);
}

static void die_half_way(long signal)
{
	use_pool(false);
	must(NearPM_undolog_create(pool, 0, data, 2 * PAGE));
	data[0]++;
	raise(signal);
}

static const struct action {
	const char *name;
	void (*run)(long count);
} actions[] = {
	{ "undo", undo },
	{ "redo", redo },
	{ "checkpoint", checkpoint },
	{ "shadow", shadow },
	{ "heap", heap },
	{ "translate", translate },
	{ "persist", persist },
	{ "compute", compute },
	{ "idle", idle },
	{ "threads", threads },
	{ "brief", brief_threads },
	{ "child", in_child },
	{ "die", die_half_way },
	{ NULL, NULL },
};

int main(int argc, char **argv)
{
	path = argv[1];
	for (int i = 2; i + 1 < argc; i += 2) {
		const struct action *action = actions;

		while (strcmp(action->name, argv[i]))
			if (!(++action)->name)
				errx(2, "unknown action %s", argv[i]);
		action->run(atol(argv[i + 1]));
	}
	return 0;
}
