// SPDX-License-Identifier: MIT
/* The life of a pool: create, open, close, and what a caller can ask about one. */
#include <stdlib.h>
#include <unistd.h>

#include "common/persist.h"
#include "nearpm/base/node.h"
#include "nearpm/heap/heap.h"
#include "nearpm/heap/translate.h"
#include "nearpm/labelled.h"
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

enum arrival {
	OPEN_FILE,
	PREVIEW_FILE,
	CREATE_POOL,
	CREATE_HEAP,
	FORMAT_HEAP, /* in a file that exists */
};

struct opening {
	const char *path;
	enum arrival how;
	size_t size;
	const struct nearpm_pool_opts *opts;
	const struct pool_label *label;
	struct pool *pool;
};

static void write_records(struct pool *pool, char *base)
{
	if (pool->is_heap)
		heap_format(pool, base);
	format_write_heads(pool, base);
}

static void write_first_page(const struct opening *opening, char *base)
{
	if (opening->label)
		memcpy(base + POOL_LABEL_OFFSET, opening->label->bytes, opening->label->size);
	format_write_header(opening->pool, base);
}

static int write_empty(void *base, void *argument)
{
	const struct opening *opening = argument;

	write_records(opening->pool, base);
	write_first_page(opening, base);
	return 0;
}

static int persist_start(const struct pool *pool, size_t size)
{
	pm_flush(pool->mapping.base, size);
	pm_drain();
	return pm_mapping_sync(&pool->mapping, 0, size);
}

/* The file has its name already, so the header comes once all else is durable. */
static int write_in_place(void *argument)
{
	const struct opening *opening = argument;
	struct pool *pool = opening->pool;
	int err;

	memset(pool->mapping.base, 0, pool->layout.user);
	write_records(pool, pool->mapping.base);
	err = persist_start(pool, heap_records_end(pool));
	if (err)
		return err;
	write_first_page(opening, pool->mapping.base);
	return persist_start(pool, NEARPM_PAGE);
}

static int check_blank(void *argument)
{
	const struct opening *opening = argument;
	const struct pm_mapping *mapping = &opening->pool->mapping;

	if (mapping->size < opening->size)
		return pm_fail(-EINVAL, "%s has fewer than %zu bytes", opening->path,
			       opening->size);
	if (mapping->base[0] || memcmp(mapping->base, mapping->base + 1, NEARPM_PAGE - 1))
		return pm_fail(-EEXIST, "%s is in use: its first 4096 bytes are not all zero",
			       opening->path);
	return 0;
}

static int read_header(void *argument)
{
	const struct opening *opening = argument;
	const struct pool_label *label = opening->label;
	struct pool *pool = opening->pool;
	int err = format_read(pool, opening->path);

	if (err)
		return err;
	if (label && !pool->has_label)
		return pm_fail(-EINVAL, "%s is for nearpm_pool_open(), not for libnearpm-pmemobj",
			       opening->path);
	if (label)
		return label->check(label, pool_at(pool, POOL_LABEL_OFFSET), opening->path);
	if (pool->has_label && opening->how != PREVIEW_FILE)
		return pm_fail(-EINVAL,
			       "%s is for pmemobj_open(), with libnearpm-pmemobj preloaded",
			       opening->path);
	return 0;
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
static int start_pool(struct opening *opening)
{
	struct pool *pool = opening->pool;
	int err;

	pool->binding.target.base = (uintptr_t)pool->mapping.base;
	err = pool_guard(pool, prepare_pool, opening) ?: device_attach(&pool->binding);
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

static int plan_pool(const struct opening *opening)
{
	struct pool *pool = opening->pool;

	pool->is_heap = opening->how != CREATE_POOL;
	pool->has_label = opening->label;
	if (pool->is_heap && opening->size > HEAP_MAX_SIZE)
		return pm_fail(-EFBIG,
			       "heap size %zu is over the limit of 1 TiB; use several heaps",
			       opening->size);
	return format_plan(pool, opening->size, opening->opts)	   ?:
		       choose_id_and_salt(pool, opening->opts->id) ?:
		       registry_admit(pool, opening->path);
}

static int create_pool(struct opening *opening)
{
	int result = plan_pool(opening) ?:
					  pm_mapping_create(&opening->pool->mapping, opening->path,
							    opening->size, write_empty, opening);

	if (result)
		return result;
	result = start_pool(opening);
	if (result < 0)
		unlink(opening->path);
	return result;
}

static int format_pool(struct opening *opening)
{
	struct pool *pool = opening->pool;
	int err = plan_pool(opening);

	err = err ?: pm_mapping_open(&pool->mapping, opening->path, false, check_blank, opening);
	err = err ?: pool_guard(pool, write_in_place, opening);
	return err ?: start_pool(opening);
}

static int open_pool(struct opening *opening)
{
	int err = pm_mapping_open(&opening->pool->mapping, opening->path,
				  opening->how == PREVIEW_FILE, read_header, opening);

	return err ?: start_pool(opening);
}

/* Holding the lock throughout also keeps fork() out. */
static int add_pool(struct opening *opening)
{
	static int (*const ways[])(struct opening * opening) = {
		[OPEN_FILE] = open_pool,     [PREVIEW_FILE] = open_pool,
		[CREATE_POOL] = create_pool, [CREATE_HEAP] = create_pool,
		[FORMAT_HEAP] = format_pool,
	};
	int result;

	if (!opening->path)
		return pm_fail(-EINVAL, "the pool's path is NULL");
	opening->pool = calloc(1, sizeof(*opening->pool));
	if (!opening->pool)
		return pm_fail(-ENOMEM, "no memory for %s", opening->path);

	registry_lock();
	result = registry_device(-1, &opening->pool->binding.device) ?: ways[opening->how](opening);
	if (result < 0)
		pool_free(opening->pool);
	registry_unlock();
	return result;
}

static int create(const char *path, enum arrival how, size_t size,
		  const struct nearpm_pool_opts *opts)
{
	struct nearpm_pool_opts known = { 0 };
	int err = opts ? copy_opts(&known, opts) : 0;

	return err ?: add_pool(&(struct opening){ path, how, size, .opts = &known });
}

int nearpm_pool_create(const char *path, size_t size, const struct nearpm_pool_opts *opts)
{
	return create(path, CREATE_POOL, size, opts);
}

int nearpm_heap_create(const char *path, size_t size, const struct nearpm_pool_opts *opts)
{
	return create(path, CREATE_HEAP, size, opts);
}

int nearpm_pool_open(const char *path)
{
	return add_pool(&(struct opening){ path, .how = OPEN_FILE });
}

int nearpm_private_pool_preview(const char *path, bool *is_heap)
{
	int id = NearPM_init_device("cpu") ?:
					     add_pool(&(struct opening){ path, .how = PREVIEW_FILE });

	if (id > 0)
		*is_heap = registry_find(id)->is_heap;
	return id;
}

int labelled_create(const char *path, size_t size, bool in_place,
		    const struct nearpm_pool_opts *opts, const struct pool_label *label)
{
	return add_pool(&(struct opening){ path, in_place ? FORMAT_HEAP : CREATE_HEAP, size, opts,
					   .label = label });
}

int labelled_open(const char *path, bool as_copy, const struct pool_label *label)
{
	return add_pool(
		&(struct opening){ path, as_copy ? PREVIEW_FILE : OPEN_FILE, .label = label });
}

static int recover_again(void *pool)
{
	return logs_recover(pool, "the pool");
}

static int reload(struct pool *pool)
{
	bool is_inherited = registry_find(pool->id) != pool;
	int err = 0;

	if (is_inherited)
		err = registry_admit(pool, "the inherited pool") ?:
			      registry_device(node_of(pool->mapping.base), &pool->binding.device);
	if (err)
		return err;
	heap_reset_logs(pool->heap);
	err = pool_guard(pool, recover_again, pool);
	/* Last, since other threads may have been walking the heap meanwhile. */
	space_forget(&pool->heap->space);
	if (err || !is_inherited)
		return err;
	err = device_attach(&pool->binding);
	if (!err)
		registry_add(pool, translation_remove);
	return err;
}

int labelled_reload(struct pool *pool)
{
	int err;

	registry_lock();
	err = reload(pool);
	registry_unlock();
	return err;
}

void labelled_close(struct pool *pool)
{
	if (registry_find(pool->id) == pool)
		nearpm_pool_close(pool->id);
	else
		pm_mapping_close(&pool->mapping);
}

static int stop_pool(struct pool *pool)
{
	struct binding *binding = &pool->binding;
	int err = 0;

	registry_remove(pool);
	/* Commands in the ring point at their logs, and may be the end of an asynchronous commit. */
	for (u32 i = 0; i < pool_geometry(pool)->log_count; i++) {
		struct log *log = &pool->logs->log[i];
		int failure;

		/* Nothing relies on those entries yet, and there is no guard here. */
		log->stream.staged_bytes = 0;
		failure = pool->failed ? device_finish(binding, &log->stream) : log_wait(pool, log);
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
