// SPDX-License-Identifier: MIT
/* The life of a pool: create, open, close, and what a caller can ask about one. */
#include <stdlib.h>
#include <unistd.h>

#include "nearpm/base/node.h"
#include "nearpm/heap/heap.h"
#include "nearpm/heap/translate.h"
#include "nearpm/logs/recover.h"
#include "nearpm/pool/format.h"
#include "nearpm/pool/registry.h"
#include "nearpm/preview.h"

static void pool_free(struct pool *pool)
{
	if (pool->mapping.base)
		pm_mapping_close(&pool->mapping);
	if (pool->heap)
		heap_free(pool->heap);
	if (pool->logs)
		logs_free(pool);
	free(pool);
}

static int write_empty(void *base, void *argument)
{
	struct pool *pool = argument;

	if (pool->is_heap)
		heap_format(pool, base);
	format_write(pool, base);
	return 0;
}

struct opening {
	struct pool *pool;
	const char *path;
};

static int read_header(void *argument)
{
	const struct opening *opening = argument;

	return format_read(opening->pool, opening->path);
}

static int prepare_pool(void *argument)
{
	const struct opening *opening = argument;
	struct pool *pool = opening->pool;
	int err = registry_admit(pool, opening->path);

	err = err ?: registry_device(node_of(pool->mapping.base), &pool->binding.device);
	err = err ?: logs_alloc(pool);
	if (!err && pool->is_heap)
		err = heap_start(pool);
	err = err ?: logs_recover(pool, opening->path);
	if (!err && pool->heap)
		root_note(pool->heap);
	return err;
}

/* Take a mapped file into use. Returns the pool's id. */
static int start_pool(struct pool *pool, const char *path)
{
	struct opening opening = { pool, path };
	int err;

	pool->binding.target.base = (uintptr_t)pool->mapping.base;
	err = pool_guard(pool, prepare_pool, &opening) ?: device_attach(&pool->binding);
	if (err)
		return err;
	registry_add(pool, translation_remove);
	translation_add(pool);
	return pool->id;
}

/* Callers built against a later header may pass a longer struct, if they use none of the rest. */
static int copy_opts(struct nearpm_pool_opts *to, const struct nearpm_pool_opts *from)
{
	if (from->struct_size < sizeof(*to) || from->struct_size > NEARPM_PAGE)
		return pm_fail(-EINVAL, "set struct_size to sizeof(struct nearpm_pool_opts)");
	for (size_t i = sizeof(*to); i < from->struct_size; i++)
		if (((const char *)from)[i])
			return pm_fail(-E2BIG, "the pool options need a newer libnearpm");
	if (from->id < 0)
		return pm_fail(-EINVAL, "pool id %d is negative", from->id);
	*to = *from;
	return 0;
}

static int choose_id_and_salt(struct pool *pool, int wanted_id)
{
	u32 random[2];

	if ((u32)wanted_id > INT32_MAX - pool->more_ids)
		return pm_fail(-EINVAL,
			       "a heap of this size takes %u ids, which do not fit from %d on",
			       pool->more_ids + 1, wanted_id);
	do {
		if (getentropy(random, sizeof(random)))
			return pm_fail_system(-errno, "cannot get random bytes for the pool");
		pool->id = wanted_id ?: (int)(1 + random[0] % (INT32_MAX - pool->more_ids));
	} while (!wanted_id && (registry_taken_id(pool) || !translation_slot_is_free(pool->id)));
	pool->binding.target.geometry.salt = random[1];
	return 0;
}

static int create_pool(struct pool *pool, const char *path, size_t size,
		       const struct nearpm_pool_opts *opts)
{
	int result = format_plan(pool, size, opts) ?: choose_id_and_salt(pool, opts->id);

	result = result ?: registry_admit(pool, path);
	result = result ?: pm_mapping_create(&pool->mapping, path, size, write_empty, pool);
	if (result)
		return result;
	result = start_pool(pool, path);
	if (result < 0)
		unlink(path);
	return result;
}

static int open_pool(struct pool *pool, const char *path, bool as_copy)
{
	struct opening opening = { pool, path };
	int err = pm_mapping_open(&pool->mapping, path, as_copy, read_header, &opening);

	return err ?: start_pool(pool, path);
}

enum arrival {
	OPEN_FILE,
	PREVIEW_FILE,
	CREATE_POOL,
	CREATE_HEAP
};

/* Holding the lock throughout also keeps fork() out. */
static int add_pool(const char *path, enum arrival how, size_t size,
		    const struct nearpm_pool_opts *opts)
{
	struct pool *pool;
	int result;

	if (!path)
		return pm_fail(-EINVAL, "the pool's path is NULL");
	pool = calloc(1, sizeof(*pool));
	if (!pool)
		return pm_fail(-ENOMEM, "no memory for %s", path);

	pool->is_heap = how == CREATE_HEAP;
	registry_lock();
	result = registry_device(-1, &pool->binding.device);
	if (!result && (how == OPEN_FILE || how == PREVIEW_FILE))
		result = open_pool(pool, path, how == PREVIEW_FILE);
	else if (!result)
		result = create_pool(pool, path, size, opts);
	if (result < 0)
		pool_free(pool);
	registry_unlock();
	return result;
}

int nearpm_pool_create(const char *path, size_t size, const struct nearpm_pool_opts *opts)
{
	struct nearpm_pool_opts known = { 0 };
	int err = opts ? copy_opts(&known, opts) : 0;

	return err ?: add_pool(path, CREATE_POOL, size, &known);
}

int nearpm_heap_create(const char *path, size_t size, const struct nearpm_pool_opts *opts)
{
	struct nearpm_pool_opts known = { 0 };
	int err = opts ? copy_opts(&known, opts) : 0;

	if (size > HEAP_MAX_SIZE)
		return pm_fail(-EFBIG,
			       "heap size %zu is over the limit of 1 TiB; use several heaps", size);
	return err ?: add_pool(path, CREATE_HEAP, size, &known);
}

int nearpm_pool_open(const char *path)
{
	return add_pool(path, OPEN_FILE, 0, NULL);
}

int nearpm_private_pool_preview(const char *path, bool *is_heap)
{
	int id = NearPM_init_device("cpu") ?: add_pool(path, PREVIEW_FILE, 0, NULL);

	if (id > 0)
		*is_heap = registry_find(id)->is_heap;
	return id;
}

static int stop_pool(struct pool *pool)
{
	struct binding *binding = &pool->binding;
	int err = 0;

	registry_remove(pool);
	/* Commands in the ring point at their logs, and may be the end of an asynchronous commit. */
	for (u32 i = 0; i < pool_geometry(pool)->log_count; i++) {
		int failure = pool->failed ? device_finish(binding, &pool->logs->log[i].stream) :
					     log_wait(pool, &pool->logs->log[i]);

		if (!pool->failed && !err)
			err = failure;
	}
	device_detach(binding);
	return err;
}

int nearpm_pool_close(int pool_id)
{
	struct pool *pool;
	int err = -EBADF;

	registry_lock();
	pool = registry_get(pool_id);
	if (pool) {
		err = stop_pool(pool);
		pool_free(pool);
	}
	registry_unlock();
	return err;
}

void *nearpm_pool_data(int pool_id, size_t *size)
{
	const struct pool *pool = registry_get(pool_id);

	if (size)
		*size = pool ? pool_geometry(pool)->size - pool->layout.user : 0;
	return pool ? pool_at(pool, pool->layout.user) : NULL;
}

int nearpm_pool_get_info(int pool_id, struct nearpm_pool_info *info)
{
	const struct pool *pool = registry_get(pool_id);

	if (!pool)
		return -EBADF;
	if (!info || info->struct_size < sizeof(*info))
		return pm_fail(-EINVAL, "set struct_size to sizeof(struct nearpm_pool_info)");

	*info = (struct nearpm_pool_info){
		.struct_size = sizeof(*info),
		.log_size = pool_geometry(pool)->log_size,
		.log_count = pool_geometry(pool)->log_count,
		.uses_msync = pool->mapping.needs_msync,
		.shadow_pages = pool->layout.shadow_pages,
		.node = pool->binding.device->options.setup.node,
		.rolled_back = pool->logs->rolled_back,
		.replayed = pool->logs->replayed,
	};
	for (u32 i = 0; i < info->log_count; i++) {
		info->unit_commands += READ_ONCE(pool->logs->log[i].stream.unit_commands);
		info->cpu_commands += READ_ONCE(pool->logs->log[i].stream.cpu_commands);
	}
	return 0;
}

const char *nearpm_errormsg(void)
{
	return pm_error_message();
}
