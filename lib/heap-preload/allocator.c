// SPDX-License-Identifier: MIT
/* See allocator.h. A hook that gives a bool gives false for success. */
#include <jemalloc/jemalloc.h>
#include <malloc.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/single_threaded.h>
#include <unistd.h>

#include "allocator.h"
#include "heap.h"
#include "next.h"

#define RECORDS_ALIGNMENT (2ul << 20)
/* Each is made at the start, to be given the hooks. */
#define MOST_ARENAS 16

/*
 * These come after the program's own options, and so prevail:
 * - retain would leave the first arena with spare DRAM;
 * - the next three would make arenas or threads before there are hooks;
 * - with any other fit a large free block is not split, though the device is full;
 * - huge pages would make the records of each arena count as 2 MiB of DRAM.
 */
#define OPTIONS                                                                            \
	"retain:false,oversize_threshold:0,percpu_arena:disabled,background_thread:false," \
	"lg_extent_max_active_fit:64,thp:never"

#define UNUSED __attribute__((unused))

typedef void fork_handler(void);

static extent_hooks_t *plain;
static fork_handler *lock_all, *unlock_in_parent, *unlock_in_child;
static bool is_starting, is_locked;

static void *hook_alloc(extent_hooks_t *hooks UNUSED, void *wanted, size_t size, size_t alignment,
			bool *zero, bool *commit, unsigned int arena)
{
	void *address;

	/* Only jemalloc's own records are asked for so. They stay in DRAM, with the first of them. */
	if (*zero && alignment == RECORDS_ALIGNMENT && size % RECORDS_ALIGNMENT == 0)
		return plain->alloc(plain, wanted, size, alignment, zero, commit, arena);
	address = heap_grow(wanted, size, alignment);
	if (address)
		*zero = *commit = true;
	else if (heap_is_stuck())
		address = plain->alloc(plain, wanted, size, alignment, zero, commit, arena);
	return address;
}

static bool hook_commit(extent_hooks_t *hooks UNUSED, void *address, size_t size UNUSED,
			size_t offset, size_t length, unsigned int arena UNUSED)
{
	return heap_holds(address) && !heap_reuse((char *)address + offset, length);
}

static bool hook_decommit(extent_hooks_t *hooks UNUSED, void *address, size_t size UNUSED,
			  size_t offset, size_t length, unsigned int arena UNUSED)
{
	return !heap_holds(address) || !heap_release((char *)address + offset, length);
}

static bool hook_split(extent_hooks_t *hooks UNUSED, void *address UNUSED, size_t size UNUSED,
		       size_t first UNUSED, size_t second UNUSED, bool committed UNUSED,
		       unsigned int arena UNUSED)
{
	return false;
}

static bool hook_merge(extent_hooks_t *hooks UNUSED, void *first, size_t first_size UNUSED,
		       void *second, size_t second_size UNUSED, bool committed UNUSED,
		       unsigned int arena UNUSED)
{
	return heap_holds(first) != heap_holds(second);
}

static int control(unsigned int arena, const char *name, void *old, void *new, size_t size)
{
	char path[64];

	snprintf(path, sizeof(path), "arena.%u.%s", arena, name);
	return mallctl(path, old, old ? &size : NULL, new, size);
}

static bool hook_arena(unsigned int arena)
{
	static extent_hooks_t hooks = {
		.alloc = hook_alloc,
		.commit = hook_commit,
		.decommit = hook_decommit,
		.split = hook_split,
		.merge = hook_merge,
	};
	extent_hooks_t *ours = &hooks;
	size_t large = 8 << 20;

	/* Moving to it makes it. */
	if (mallctl("thread.arena", NULL, NULL, &arena, sizeof(arena)) ||
	    control(arena, "extent_hooks", &plain, &ours, sizeof(ours)))
		return false;
	/* As by default, so large a block gives its room back when it is freed. New in 5.3. */
	control(arena, "oversize_threshold", NULL, &large, sizeof(large));
	return true;
}

/* jemalloc's own choice, up to a limit. */
static int default_arenas(void)
{
	cpu_set_t cpus;

	if (sched_getaffinity(0, sizeof(cpus), &cpus))
		return MOST_ARENAS;
	return CPU_COUNT(&cpus) == 1 ? 1 : smaller(4 * CPU_COUNT(&cpus), MOST_ARENAS);
}

bool allocator_start(void)
{
	const char *theirs = getenv("MALLOC_CONF") ?: "";
	char options[strlen(theirs) + sizeof(OPTIONS) + 32], **const environment = environ;
	char *only_options[] = { options, NULL };
	unsigned int arenas = 0;
	size_t size = sizeof(arenas);
	bool ok;

	snprintf(options, sizeof(options), "MALLOC_CONF=narenas:%d,%s%s" OPTIONS, default_arenas(),
		 theirs, *theirs && theirs[strlen(theirs) - 1] != ',' ? "," : "");
	/* The first call reads them, and the program's environment stays as it was. */
	environ = only_options;
	is_starting = true;
	ok = !mallctl("arenas.narenas", &arenas, &size, NULL, 0);
	is_starting = false;
	environ = environment;
	while (ok && arenas--)
		ok = hook_arena(arenas);
	return ok;
}

int __register_atfork(fork_handler *before, fork_handler *parent, fork_handler *child, void *owner);

/*
 * What pthread_atfork() calls. jemalloc's handlers are kept back from libc, since they always lock:
 * a fork in a signal handler would wait for the malloc() that it had interrupted.
 */
EXPORTED int __register_atfork(fork_handler *before, fork_handler *parent, fork_handler *child,
			       void *owner)
{
	if (!is_starting || lock_all)
		return NEXT(__register_atfork)(before, parent, child, owner);
	lock_all = before;
	unlock_in_parent = parent;
	unlock_in_child = child;
	return 0;
}

void allocator_lock(void)
{
	is_locked = lock_all && !__libc_single_threaded;
	if (is_locked)
		lock_all();
}

void allocator_unlock(bool is_child)
{
	if (is_locked)
		(is_child ? unlock_in_child : unlock_in_parent)();
	is_locked = false;
}

/* jemalloc lacks it, and its free() could not take what libc's gives. */
EXPORTED void *pvalloc(size_t size)
{
	return valloc(size > SIZE_MAX - PAGE ? size : rounded_up(size ?: 1, PAGE));
}
