// SPDX-License-Identifier: MIT
/*
 * Flushes and drains for kernels that run on a CPU, whether on host threads or under OpenCL.
 *
 * The threads of a block take turns on one host thread. It holds back the last two different
 * flushes, so neighbours that have stored to the same lines flush them once, even if each
 * flushes a line of its own in between. That stands in for a GPU's coalescer.
 */
#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>

#include "common/guard.h"
#include "common/persist.h"
#include "persist.h"

#define CACHE_LINE 64

/* @count runs of whole lines. */
struct flush {
	uintptr_t start;
	size_t size, count, stride; /* there is none if the count is 0 */
	unsigned int files_closed; /* when it was first held */
};

struct flusher {
	struct flush held[2];
	bool newest; /* which of them was asked for last */
	bool undrained;
	int err; /* for the next drain to give */
	/* What awaits msync, all in one mapping. */
	const void *mapping;
	uintptr_t low, high;
};

static _Thread_local struct flusher flusher __attribute__((tls_model("initial-exec")));

static struct {
	pthread_mutex_t lock;
	unsigned int depth;
	int err;
} region = { .lock = PTHREAD_MUTEX_INITIALIZER };

static void lock_region(void)
{
	pthread_mutex_lock(&region.lock);
}

static void unlock_region(void)
{
	pthread_mutex_unlock(&region.lock);
}

__attribute__((constructor(101))) static void watch_forks(void)
{
	pthread_atfork(lock_region, unlock_region, unlock_region);
}

static void sync_pages(void)
{
	int err = file_sync(flusher.mapping, (void *)flusher.low, flusher.high - flusher.low);

	flusher.mapping = NULL;
	if (!err)
		return;
	flusher.err = err;
	lock_region();
	region.err = region.err ?: err;
	unlock_region();
}

static size_t span_of(const struct flush *flush)
{
	return (flush->count - 1) * flush->stride + flush->size;
}

static void note_pages(uintptr_t low, uintptr_t high)
{
	const void *mapping = file_needing_msync((void *)low);

	if (!mapping)
		return;
	if (flusher.mapping && flusher.mapping != mapping)
		sync_pages();
	if (!flusher.mapping || low < flusher.low)
		flusher.low = low;
	if (!flusher.mapping || high > flusher.high)
		flusher.high = high;
	flusher.mapping = mapping;
}

static int flush_lines(void *argument)
{
	const struct flush *flush = argument;

	for (size_t i = 0; i < flush->count; i++)
		pm_flush((void *)(flush->start + i * flush->stride), flush->size);
	return 0;
}

static void release(struct flush *held)
{
	if (!held->count)
		return;
	/* A flush that nobody drained can outlive its file. */
	if (held->files_closed == READ_ONCE(files_closed))
		flush_lines(held);
	else
		pm_guard_run((void *)held->start, span_of(held), flush_lines, held);
	if (READ_ONCE(files_needing_msync))
		note_pages(held->start, held->start + span_of(held));
	held->count = 0;
}

void gpm_host_flush(const volatile void *address, size_t size, size_t count, size_t stride)
{
	uintptr_t start = (uintptr_t)address / CACHE_LINE * CACHE_LINE;
	size_t bytes = round_up_to((uintptr_t)address + size - start, CACHE_LINE);
	struct flush *held;

	if (!size || !count)
		return;
	for (int i = 0; i < 2; i++) {
		held = &flusher.held[i];
		if (held->start == start && held->size == bytes && held->count == count &&
		    held->stride == stride) {
			flusher.newest = i;
			return;
		}
	}
	flusher.newest = !flusher.newest;
	held = &flusher.held[flusher.newest];
	release(held);
	*held = (struct flush){ start, bytes, count, stride, READ_ONCE(files_closed) };
	flusher.undrained = true;
}

int gpm_host_drain(void)
{
	int err;

	if (!flusher.undrained)
		return 0;
	release(&flusher.held[!flusher.newest]);
	release(&flusher.held[flusher.newest]);
	pm_drain();
	if (flusher.mapping)
		sync_pages();
	err = flusher.err;
	flusher.err = 0;
	flusher.undrained = false;
	return err;
}

int persist_again(const struct file *file, size_t offset, size_t size)
{
	volatile char *bytes = file->mapping.base;

	/* A page whose write failed counts as clean, so msync alone would pass it by. */
	for (size_t at = offset; file->mapping.needs_msync && at < offset + size;
	     at = round_up_to(at + 1, FILE_PAGE))
		bytes[at] += 0;
	return gpm_persist(bytes + offset, size);
}

void gpm_host_yield(void)
{
	sched_yield();
}

/* An OpenCL kernel finds the calls above by name, which it cannot after a dlopen(RTLD_LOCAL). */
static void show_to_kernels(void)
{
	Dl_info self;

	if (dladdr(&region, &self))
		dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
}

int gpm_persist_begin(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, show_to_kernels);
	lock_region();
	if (!region.depth++)
		region.err = 0;
	unlock_region();
	return 0;
}

int gpm_persist_end(void)
{
	bool begun;
	int err;

	lock_region();
	begun = region.depth;
	region.depth -= begun;
	err = region.err;
	unlock_region();
	if (!begun)
		return pm_fail(-EINVAL, "gpm_persist_end() has no gpm_persist_begin() before it");
	return err ? pm_fail_system(err, "some stores are not durable, because msync failed") : 0;
}
