// SPDX-License-Identifier: MIT
/* The life of a heap, and its root object. */
#include <stdlib.h>

#include "common/crc32c.h"
#include "common/guard.h"
#include "common/persist.h"
#include "nearpm/heap/heap.h"

static_assert(sizeof(struct heap_root) == NEARPM_LINE, "stored format");

static struct heap_root *root_of(const struct pool *pool)
{
	return pool_at(pool, pool->layout.user);
}

static struct heap_root make_record(const struct pool *pool, u64 offset, u64 size)
{
	struct heap_root root = { .offset = offset, .size = size };

	/* Never 0, so that a line of zeros does not pass for a heap with no root yet. */
	if (pool->version > 1)
		root.checksum =
			pm_crc32c(pool_geometry(pool)->salt, &root, offsetof(struct heap_root, checksum)) ?:
				1;
	return root;
}

static void lay_out(struct space *space, struct pool *pool)
{
	space_init(space, pool, pool->layout.user + sizeof(struct heap_root));
}

void heap_format(struct pool *pool, char *base)
{
	struct space space;

	*(struct heap_root *)(base + pool->layout.user) = make_record(pool, 0, 0);
	lay_out(&space, pool);
	space_format(&space, (u64 *)(base + space.words));
}

int heap_start(struct pool *pool)
{
	static u64 serials; /* under the registry's lock */
	u32 logs = pool_geometry(pool)->log_count;
	size_t size = sizeof(struct heap) + logs * sizeof(struct tx);
	struct heap *heap = aligned_alloc(NEARPM_LINE, size);

	if (!heap)
		return pm_fail(-ENOMEM, "no memory for the heap");
	pool->heap = memset(heap, 0, size);
	heap->pool = pool;
	heap->serial = ++serials;
	pthread_mutex_init(&heap->root_lock, NULL);
	sem_init(&heap->unclaimed, 0, logs);
	for (u32 i = 0; i < logs; i++)
		heap->txs[i] = (struct tx){ .heap = heap, .log = &pool->logs[i] };

	lay_out(&heap->space, pool);
	if (!heap->space.units)
		return pm_fail(-EINVAL, "a heap with these logs needs at least %ju bytes",
			       (uintmax_t)heap->space.first_unit + SPACE_UNIT);
	return 0;
}

void heap_free(struct heap *heap)
{
	for (u32 i = 0; i < pool_geometry(heap->pool)->log_count; i++) {
		free(heap->txs[i].changes);
		free(heap->txs[i].change_at.items);
		free(heap->txs[i].borrowed.nodes);
	}
	space_destroy(&heap->space);
	free(heap);
}

struct heap *heap_find(int pool_id)
{
	const struct pool *pool = registry_find(pool_id);

	if (!pool)
		pool_not_open(pool_id);
	else if (!pool->heap)
		pm_fail(-EINVAL, "pool %d is not a heap: make it with nearpm_heap_create()",
			pool_id);
	return pool ? pool->heap : NULL;
}

struct root_request {
	struct heap *heap;
	size_t size;
	struct heap_root found;
};

static bool record_is_sound(const struct heap *heap, const struct heap_root *root)
{
	const struct heap_root right = make_record(heap->pool, root->offset, root->size);

	return !memcmp(root, &right, sizeof(right)) &&
	       (root->size ? heap_holds(heap, root->offset, root->size) : !root->offset);
}

static int root_damaged(const struct heap *heap)
{
	return pm_fail(-EUCLEAN, "heap %d is damaged: the record of its root fails its check",
		       heap->pool->id);
}

static int read_root(void *argument)
{
	struct root_request *request = argument;

	request->found = *root_of(request->heap->pool);
	return record_is_sound(request->heap, &request->found) ? 0 : root_damaged(request->heap);
}

static int write_root(void *argument)
{
	const struct root_request *request = argument;
	const struct pool *pool = request->heap->pool;

	*root_of(pool) = make_record(pool, request->found.offset, request->found.size);
	return 0;
}

static int guarded(struct root_request *request, int (*function)(void *argument))
{
	const struct pm_mapping *mapping = &request->heap->pool->mapping;

	return pm_guard_run(mapping->base, mapping->size, function, request);
}

void heap_note_root(struct heap *heap)
{
	const struct heap_root *root = root_of(heap->pool);

	WRITE_ONCE(heap->root, record_is_sound(heap, root) ? root->offset : HEAP_ROOT_DAMAGED);
}

int heap_check_not_root(const struct heap *heap, u64 offset)
{
	u64 root = READ_ONCE(heap->root);

	if (root == HEAP_ROOT_DAMAGED)
		return root_damaged(heap);
	return offset == root ? pm_fail(-EINVAL, "the root object cannot be freed") : 0;
}

/* The allocator must have a block there, of the size that the root would get. */
static int check_root_block(struct heap *heap, const struct heap_root *root)
{
	struct block block;
	int err = space_find(&heap->space, root->offset, &block);

	if (err == -EINVAL || (!err && block.size != space_round_up(root->size)))
		return root_damaged(heap);
	return err;
}

static int find_root(struct root_request *request, bool check_block)
{
	int err;

	pthread_mutex_lock(&request->heap->root_lock);
	err = guarded(request, read_root);
	pthread_mutex_unlock(&request->heap->root_lock);
	if (!err && check_block && request->found.size)
		err = check_root_block(request->heap, &request->found);
	return err;
}

static int make_root_in(struct tx *tx, struct root_request *request)
{
	int err;

	request->found.size = request->size;
	err = tx_alloc(tx, request->size, &request->found.offset) ?:
		      tx_add(tx, request->heap->pool->layout.user, sizeof(struct heap_root));
	return err ?: guarded(request, write_root);
}

/* In a transaction of its own: other threads get the root whether or not the caller's commits. */
static int make_root(struct root_request *request)
{
	struct heap *heap = request->heap;
	struct tx *tx = tx_claim(heap, !thread_is_in_tx());
	int err;

	if (!tx)
		return -EBUSY;
	pthread_mutex_lock(&heap->root_lock);
	err = guarded(request, read_root);
	if (!err && !request->found.size)
		err = make_root_in(tx, request);
	if (err)
		tx_abort(tx);
	err = err ?: tx_commit(tx);
	if (!err)
		WRITE_ONCE(heap->root, request->found.offset);
	pthread_mutex_unlock(&heap->root_lock);
	return err;
}

static int learn_root(struct heap *heap, size_t size)
{
	struct root_request request = { heap, .size = size };
	/* Version 1 has no checksum, so it is worth reading the allocator's records. */
	int err = find_root(&request, heap->pool->version == 1);

	if (!err && !request.found.size)
		err = make_root(&request);
	if (err)
		return err;
	WRITE_ONCE(heap->root, request.found.offset);
	/* Whoever sees the size sees the offset. */
	smp_store_release(&heap->root_size, request.found.size);
	return 0;
}

nearpm_oid nearpm_root(int pool_id, size_t size)
{
	struct heap *heap = heap_find(pool_id);

	if (!heap || (!smp_load_acquire(&heap->root_size) && learn_root(heap, size)))
		return 0;
	if (size <= READ_ONCE(heap->root_size))
		return heap_oid(heap, READ_ONCE(heap->root));
	pm_fail(-EINVAL, "the root of heap %d has %ju bytes, and cannot grow to %zu", pool_id,
		(uintmax_t)READ_ONCE(heap->root_size), size);
	return 0;
}

int heap_check_range(const struct heap *heap, nearpm_oid oid, size_t size)
{
	if ((int)(oid >> 32) != heap->pool->id)
		return pm_fail(oid ? -EXDEV : -EINVAL,
			       "object %#jx is not in heap %d, and a transaction covers one heap",
			       (uintmax_t)oid, heap->pool->id);
	if (!heap_holds(heap, (u32)oid, size))
		return pm_fail(-ERANGE, "%zu bytes of object %#jx are outside its heap", size,
			       (uintmax_t)oid);
	return 0;
}

static int flush_range(void *argument)
{
	const struct call *call = argument;

	pm_flush(call->pointer, call->size);
	pm_drain();
	return 0;
}

int nearpm_persist(nearpm_oid oid, size_t size)
{
	const struct heap *heap = heap_find(oid >> 32);
	int err = heap ? heap_check_range(heap, oid, size) : -EBADF;
	const struct pm_mapping *mapping;

	if (err)
		return err;
	mapping = &heap->pool->mapping;
	return pm_guard_run(mapping->base, mapping->size, flush_range, &(struct call){ .pointer = mapping->base + (u32)oid, .size = size }) ?:
		       pm_mapping_sync(mapping, (u32)oid, size);
}

int nearpm_heap_get_info(int pool_id, struct nearpm_heap_info *info)
{
	struct heap *heap = heap_find(pool_id);

	if (!heap)
		return -EBADF;
	if (!info || info->struct_size < sizeof(*info))
		return pm_fail(-EINVAL, "set struct_size to sizeof(struct nearpm_heap_info)");
	*info = (struct nearpm_heap_info){ sizeof(*info),
					   .total_bytes = (u64)heap->space.units * SPACE_UNIT };
	return space_count(&heap->space, &info->objects, &info->used_bytes) ?:
		       find_root(&(struct root_request){ .heap = heap }, true);
}
