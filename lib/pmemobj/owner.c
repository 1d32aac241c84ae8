// SPDX-License-Identifier: MIT
/*
 * A child of fork() shares its parent's mappings, and has a stale copy of all else. Before its
 * first change it opens the pool again at the same address, which the file's lock allows only
 * once every other process has let go. That is how a daemon gets its pool.
 */
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "common/cancel.h"
#include "nearpm/pool/registry.h"
#include "pmemobj/label.h"
#include "pmemobj/owner.h"
#include "pmemobj/stages.h"

static struct pm_slow_lock lock = { .mutex = PTHREAD_MUTEX_INITIALIZER };

void owner_lock(void)
{
	pm_slow_lock(&lock);
}

void owner_unlock(void)
{
	pm_slow_unlock(&lock);
}

int owner_start(struct obj_pool *pool, struct heap *heap)
{
	struct root_record root;
	int err = root_read(heap, &root);

	if (err)
		return err;
	if (pool_geometry(heap->pool)->log_count <= ATOMIC_LOGS ||
	    (root.size && root.size <= HEADER_BYTES))
		return pm_fail(-EUCLEAN, "pool %d is damaged: its logs or its root are impossible",
			       heap->pool->id);
	if (madvise(pool->base, pool->size, MADV_DOFORK))
		return pm_fail_system(-errno, "cannot share the pool with child processes");
	smp_store_release(&pool->heap, heap);
	if (root.size) {
		WRITE_ONCE(pool->root, root.offset + HEADER_BYTES);
		smp_store_release(&pool->root_size, root.size - HEADER_BYTES);
	}
	return 0;
}

void owner_note_file(struct obj_pool *pool, const char *path)
{
	struct stat status;

	if (!realpath(path, pool->path) || stat(pool->path, &status)) {
		pool->path[0] = '\0';
		return;
	}
	pool->device = status.st_dev;
	pool->inode = status.st_ino;
}

static int open_again(struct obj_pool *pool)
{
	struct pool_label label = label_expect(NULL);
	struct pm_mapping *mapping = &pool->heap->pool->mapping;
	struct stat status;
	int id;

	if (stat(pool->path, &status) || status.st_dev != pool->device ||
	    status.st_ino != pool->inode || (size_t)status.st_size != mapping->size)
		return pm_fail(-ENOENT, "it is a private copy, or its file was moved or resized");
	label.address = pool->base;
	id = pm_mapping_unlock(mapping, pool->path) ?: labelled_open(pool->path, false, &label);
	return id < 0 ? id : owner_start(pool, registry_find(id)->heap);
}

static void take_over(struct obj_pool *pool)
{
	int before = errno;

	owner_lock();
	if (pool->take_over && open_again(pool))
		obj_fatal("cannot change a pool that was opened before a fork(): %s",
			  pm_error_message());
	smp_store_release(&pool->take_over, NULL);
	owner_unlock();
	errno = before;
}

/* A child may walk the heap, so it must not get one that is half changed. */
static void lock_space(struct obj_pool *pool)
{
	pthread_mutex_lock(&pool->heap->space.lock);
}

static void unlock_space(struct obj_pool *pool)
{
	pthread_mutex_unlock(&pool->heap->space.lock);
}

static void inherit(struct obj_pool *pool)
{
	unlock_space(pool);
	pthread_mutex_init(&pool->settings.lock, NULL);
	pool->root_lock = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
	pool->take_over = take_over;
	stages_lose_pool(pool);
}

static void before_fork(void)
{
	owner_lock();
	pools_for_each(lock_space);
}

static void in_parent(void)
{
	pools_for_each(unlock_space);
	owner_unlock();
}

static void in_child(void)
{
	pools_for_each(inherit);
	owner_unlock();
}

/* After the registry's, so that fork() takes this lock first. */
__attribute__((constructor(102))) static void watch_forks(void)
{
	pthread_atfork(before_fork, in_parent, in_child);
}
