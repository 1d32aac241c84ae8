// SPDX-License-Identifier: MIT
/* The life of a pool, and the calls about the library as a whole. */
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "nearpm/pool/registry.h"
#include "pmemobj/conf.h"
#include "pmemobj/ctl.h"
#include "pmemobj/label.h"
#include "pmemobj/owner.h"
#include "pmemobj/stages.h"

#define MANY_LOGS_FROM (1ull << 30)
#define LOGS_SHARE 32
#define MAX_LOG_SIZE (64 << 10)

static void *(*state_malloc)(size_t size) = malloc;
static void (*state_free)(void *pointer) = free;

/* Many small logs: each bounds the threads, and one that is full borrows from the heap. */
static struct nearpm_pool_opts plan_logs(size_t size)
{
	unsigned int count = size < MANY_LOGS_FROM ? NEARPM_MAX_LOGS / 2 : NEARPM_MAX_LOGS;
	size_t log_size = size / LOGS_SHARE / count / NEARPM_PAGE * NEARPM_PAGE;

	log_size = min_t(size_t, log_size, MAX_LOG_SIZE);
	return (struct nearpm_pool_opts){
		.log_count = count,
		.log_size = log_size ?: NEARPM_PAGE,
	};
}

static void prefault(const struct obj_pool *pool)
{
	if (!madvise(pool->base, pool->size, MADV_POPULATE_WRITE))
		return;
	for (u64 at = 0; at < pool->size; at += NEARPM_PAGE)
		WRITE_ONCE(pool->base[at], READ_ONCE(pool->base[at]));
}

static int describe(struct obj_pool *pool, const struct pool *opened, bool is_copy)
{
	int err;

	memset(pool, 0, sizeof(*pool));
	pool->base = opened->mapping.base;
	pool->size = pool_geometry(opened)->size;
	pool->uuid = (u64)pool_geometry(opened)->salt << 32 | opened->id;
	pool->free = state_free;
	pool->heap = opened->heap;
	err = owner_start(pool, is_copy);
	if (err)
		return err;
	if (getentropy(&pool->run, sizeof(pool->run)))
		return pm_fail_system(-errno, "cannot get random bytes for the pool");
	pool->run = (pool->run & ~3ull) | 2;

	pool->root_lock = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
	ctl_set_defaults(&pool->settings);
	return conf_apply(pool);
}

/* @id is that of a heap that has just been opened. A failure closes it. */
static int adopt(int id, bool is_copy, bool prefaults, PMEMobjpool **pop)
{
	struct obj_pool *pool = state_malloc(sizeof(*pool));
	int err;

	if (!pool) {
		nearpm_pool_close(id);
		return pm_fail(-ENOMEM, "no memory for the pool");
	}
	err = describe(pool, registry_find(id), is_copy);
	if (err) {
		owner_stop(pool);
		pool->free(pool);
		return err;
	}
	if (prefaults)
		prefault(pool);
	pools_add(pool);
	*pop = pop_of(pool);
	return 0;
}

static int check_path(const char *path)
{
	return path ? conf_apply_once() : pm_fail(-EINVAL, "the pool's path is NULL");
}

static int find_size(const char *path, size_t *size)
{
	struct stat status;
	int err = *size ? 0 : label_refuse_foreign(path);

	/* As for any other file that is in use. */
	if (err)
		return err == -EINVAL ? -EEXIST : err;
	if (!*size && stat(path, &status))
		return pm_fail_system(-errno, "cannot open %s", path);
	if (!*size)
		*size = status.st_size;
	else if (!lstat(path, &status))
		return label_refuse_foreign(path) ?
			       -EEXIST :
			       pm_fail_system(-EEXIST, "cannot create %s", path);
	if (*size < PMEMOBJ_MIN_POOL)
		return pm_fail(-EINVAL, "pool size %zu is smaller than %zu", *size,
			       PMEMOBJ_MIN_POOL);
	return 0;
}

static int create(const char *path, const char *layout, size_t size, mode_t mode, PMEMobjpool **pop)
{
	struct nearpm_pool_opts opts;
	struct stored_label stored;
	struct pool_label label;
	bool in_place = !size;
	int id, err = check_path(path) ?: label_make(&label, &stored, layout);

	err = err ?: find_size(path, &size);
	if (err)
		return err;
	opts = plan_logs(size);
	id = labelled_create(path, size, in_place, &opts, &label);
	if (id < 0)
		return id;
	if (!in_place && chmod(path, mode)) {
		err = pm_fail_system(-errno, "cannot set the mode of %s", path);
		nearpm_pool_close(id);
	}
	err = err ?: adopt(id, false, global_settings.prefault_at_create, pop);
	if (err && !in_place)
		unlink(path);
	return err;
}

/* Gives the heap's id. */
static int open_heap(const char *path, const char *layout, bool as_copy)
{
	const struct pool_label label = label_expect(layout);

	return label_refuse_foreign(path) ?: labelled_open(path, as_copy, &label);
}

static int open_pool(const char *path, const char *layout, PMEMobjpool **pop)
{
	int id = check_path(path) ?: open_heap(path, layout, global_settings.copy_on_write);

	return id < 0 ? id :
			adopt(id, global_settings.copy_on_write, global_settings.prefault_at_open,
			      pop);
}

static int open_errno(int err)
{
	if (err == -EBUSY)
		return EWOULDBLOCK;
	return err == -EUCLEAN || err == -EPROTONOSUPPORT || err == -EISDIR ? EINVAL : -err;
}

PMEMobjpool *pmemobj_create(const char *path, const char *layout, size_t size, mode_t mode)
{
	PMEMobjpool *pop = NULL;
	int before = errno, err;

	owner_lock();
	err = create(path, layout, size, mode, &pop);
	owner_unlock();
	errno = err ? open_errno(err) : before;
	return pop;
}

PMEMobjpool *pmemobj_open(const char *path, const char *layout)
{
	PMEMobjpool *pop = NULL;
	int before = errno, err;

	owner_lock();
	err = open_pool(path, layout, &pop);
	owner_unlock();
	errno = err ? open_errno(err) : before;
	return pop;
}

void pmemobj_close(PMEMobjpool *pop)
{
	struct obj_pool *pool;

	owner_lock();
	pool = pool_around(pop);
	if (pool) {
		stages_lose_pool(pool);
		pools_remove(pool);
		owner_stop(pool);
		pool->free(pool);
	}
	owner_unlock();
}

int pmemobj_check(const char *path, const char *layout)
{
	struct nearpm_heap_info info = { .struct_size = sizeof(info) };
	int before = errno, id, err;

	owner_lock();
	id = check_path(path) ?: open_heap(path, layout, true);
	err = id < 0 ? id : nearpm_heap_get_info(id, &info);
	if (id > 0)
		nearpm_pool_close(id);
	owner_unlock();
	errno = err ? open_errno(err) : before;
	return err == -EUCLEAN ? 0 : err ? -1 : 1;
}

const char *pmemobj_check_version(unsigned int major, unsigned int minor)
{
	int before = errno;

	if (major != PMEMOBJ_MAJOR_VERSION)
		pm_fail(-EINVAL, "libpmemobj major version mismatch (need %u, found %u)", major,
			PMEMOBJ_MAJOR_VERSION);
	else if (minor > PMEMOBJ_MINOR_VERSION)
		pm_fail(-EINVAL, "libpmemobj minor version mismatch (need %u, found %u)", minor,
			PMEMOBJ_MINOR_VERSION);
	else
		return NULL;
	errno = before;
	return pm_error_message();
}

void pmemobj_set_funcs(void *(*malloc_func)(size_t size), void (*free_func)(void *pointer),
		       void *(*realloc_func)(void *pointer, size_t size)__always_unused,
		       char *(*strdup_func)(const char *text)__always_unused)
{
	owner_lock();
	state_malloc = malloc_func ?: malloc;
	state_free = free_func ?: free;
	owner_unlock();
}

const char *pmemobj_errormsg(void)
{
	return pm_error_message();
}

/* Only PMDK's debug build has a log for these to go to. */
void _pobj_debug_notice(const char *function __always_unused, const char *file __always_unused,
			int line __always_unused)
{
}
