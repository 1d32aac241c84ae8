// SPDX-License-Identifier: MIT
/*
 * See heap.h. For a fork the mapping turns private, so that the kernel gives the child the heap of
 * that very instant, as it does the rest of memory. Each side then writes what it sees to a file of
 * its own, and maps that shared again.
 */
#include <pthread.h>

#include "account.h"
#include "alone.h"
#include "chunks.h"
#include "heap.h"
#include "signals.h"
#include "view.h"

/* Inside the allocator's locks and that of a fork. It covers these, and the chunks. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct view view;
static uint64_t holders_mask;
static bool is_frozen, is_stuck;
/* The rest of its chunk counts as in use already, so within that it moves without the lock. */
static _Atomic size_t top;

static void lock_heap(void)
{
	const uint64_t mask = signals_block();

	pthread_mutex_lock(&lock);
	holders_mask = mask;
}

static void unlock_heap(void)
{
	const uint64_t mask = holders_mask;

	pthread_mutex_unlock(&lock);
	signals_restore(mask);
}

bool heap_create(void)
{
	return view_create(&view);
}

bool heap_holds(const void *address)
{
	return (uintptr_t)address - (uintptr_t)view.base < HEAP_MOST;
}

static bool settle(void *file)
{
	return view_settle(&view, file, is_frozen);
}

static bool move_to(struct heap_file *copy, bool is_new_child)
{
	struct heap_file old = view.file;

	if (!chunks_reserve_copy(copy))
		return false;
	is_stuck = !run_alone(settle, copy, is_new_child);
	if (is_stuck)
		return false;
	chunks_moved();
	file_close(&old);
	return true;
}

/* A file with no name cannot be opened again, so if the program has closed it the heap moves. */
static bool have_file(void)
{
	struct heap_file copy;

	if (file_is_open(&view.file))
		return true;
	if (!file_create(&copy))
		return false;
	if (move_to(&copy, false))
		return true;
	if (is_stuck)
		account_missed(MISS_THREADS);
	file_close(&copy);
	return false;
}

static bool use(size_t offset, size_t size)
{
	const size_t mapped = view.size;

	if (offset + size <= mapped && chunks_have_room(offset, size))
		return chunks_use(&view.file, offset, size);
	if (is_stuck || !have_file())
		return false;
	if (offset + size > mapped && !view_extend(&view, offset + size))
		return false;
	if (!chunks_use(&view.file, offset, size)) {
		view_shrink(&view, mapped);
		return false;
	}
	if (chunks_are_eager(&view.file, size))
		view_populate(&view, offset, size);
	return true;
}

static bool counted(bool ok)
{
	if (!ok)
		ledger->refusals++;
	return ok;
}

static bool release(size_t offset, size_t size)
{
	return !view.is_private && file_is_open(&view.file) &&
	       chunks_release(&view.file, offset, size);
}

/* Most requests end here, with no system call. */
static void *grow_in_chunk(size_t size)
{
	for (size_t offset = top; size <= rounded_up(offset, CHUNK) - offset;)
		if (atomic_compare_exchange_weak(&top, &offset, offset + size))
			return view.base + offset;
	return NULL;
}

/* All below @ready is in use already. */
static bool use_to_end_of_chunk(size_t offset, size_t size, size_t ready)
{
	const size_t start = offset < ready ? ready : offset;
	const size_t end = rounded_up(offset + size, CHUNK);

	return offset < HEAP_MOST && size <= HEAP_MOST - offset &&
	       (start == end || use(start, end - start));
}

void *heap_grow(void *wanted, size_t size, size_t alignment)
{
	char *address = wanted || alignment > PAGE ? NULL : grow_in_chunk(size);
	size_t ready, from, offset;

	if (address)
		return address;
	lock_heap();
	/* That sends the other threads to the lock. */
	ready = rounded_up(top, CHUNK);
	from = atomic_exchange(&top, ready);
	offset = rounded_up((uintptr_t)view.base + from, alignment) - (uintptr_t)view.base;
	if ((!wanted || wanted == view.base + offset) &&
	    counted(use_to_end_of_chunk(offset, size, ready))) {
		address = view.base + offset;
		if (from < offset && from < ready)
			release(from, smaller(offset, ready) - from);
	}
	top = address ? offset + size : from;
	unlock_heap();
	return address;
}

bool heap_is_stuck(void)
{
	bool result;

	lock_heap();
	result = is_stuck;
	unlock_heap();
	return result;
}

bool heap_reuse(void *address, size_t size)
{
	bool ok;

	lock_heap();
	ok = counted(use((char *)address - view.base, size));
	unlock_heap();
	return ok;
}

bool heap_release(void *address, size_t size)
{
	bool ok;

	lock_heap();
	ok = release((char *)address - view.base, size);
	unlock_heap();
	return ok;
}

bool heap_freeze(struct heap_file *copy)
{
	bool ok;

	lock_heap();
	ok = have_file() && file_create(copy);
	if (ok && !chunks_reserve_copy(copy)) {
		file_close(copy);
		ok = false;
	}
	if (ok)
		view_make_private(&view);
	is_frozen = counted(ok);
	unlock_heap();
	return ok;
}

void heap_hold(void)
{
	lock_heap();
}

bool heap_adopt(struct heap_file *copy)
{
	bool ok;

	is_frozen = false;
	ok = counted(move_to(copy, true));
	unlock_heap();
	return ok;
}

void heap_thaw(void)
{
	is_frozen = false;
	/* The program is still right with a private heap, but it is no longer measured. */
	if (!have_file() || (view.is_private && !run_alone(settle, &view.file, false)))
		account_missed(MISS_THREADS);
	unlock_heap();
}
