// SPDX-License-Identifier: MIT
/* Checks the record of a heap's root, and makes the root when it is first asked for. */
#include "common/crc32c.h"
#include "nearpm/heap/heap.h"

static_assert(sizeof(struct root_record) == NEARPM_LINE, "stored format");

static struct root_record *root_of(const struct pool *pool)
{
	return pool_at(pool, pool->layout.user);
}

static struct root_record make_record(const struct pool *pool, u64 offset, u64 size)
{
	struct root_record root = { .offset = offset, .size = size };

	/* Never 0, so that a line of zeros does not pass for a heap with no root yet. */
	if (pool->version > 1)
		root.checksum =
			pm_crc32c(pool_geometry(pool)->salt, &root, offsetof(struct root_record, checksum)) ?:
				1;
	return root;
}

void root_format(const struct pool *pool, char *base)
{
	*(struct root_record *)(base + pool->layout.user) = make_record(pool, 0, 0);
}

struct root_request {
	struct heap *heap;
	size_t size;
	bool grows;
	struct root_record found;
};

static bool record_is_sound(const struct heap *heap, const struct root_record *root)
{
	const struct root_record right = make_record(heap->pool, root->offset, root->size);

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

void root_note(struct heap *heap)
{
	const struct root_record *root = root_of(heap->pool);

	WRITE_ONCE(heap->root.offset, record_is_sound(heap, root) ? root->offset : ROOT_DAMAGED);
}

int root_forbid_free(const struct heap *heap, u64 offset)
{
	u64 root = READ_ONCE(heap->root.offset);

	if (root == ROOT_DAMAGED)
		return root_damaged(heap);
	return offset == root ? pm_fail(-EINVAL, "the root object cannot be freed or reallocated") :
				0;
}

/* The allocator must have a block there, of the size that the root would get. */
static int check_root_block(struct heap *heap, const struct root_record *root)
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

	pthread_mutex_lock(&request->heap->root.lock);
	err = pool_guard(request->heap->pool, read_root, request);
	pthread_mutex_unlock(&request->heap->root.lock);
	if (!err && check_block && request->found.size)
		err = check_root_block(request->heap, &request->found);
	return err;
}

int root_check(struct heap *heap)
{
	return find_root(&(struct root_request){ .heap = heap }, true);
}

int root_read(struct heap *heap, struct root_record *root)
{
	struct root_request request = { .heap = heap };
	int err = find_root(&request, false);

	*root = request.found;
	return err;
}

int root_replace(struct tx *tx, u64 offset, u64 size)
{
	struct root_request request = { tx->heap, .found = { .offset = offset, .size = size } };
	const struct pool *pool = tx->heap->pool;
	int err = tx_add(tx, pool->layout.user, sizeof(request.found));

	return err ?: pool_guard(pool, write_root, &request);
}

static bool needs_making(const struct root_request *request)
{
	return !request->found.size || (request->grows && request->found.size < request->size);
}

static int make_root_in(struct tx *tx, struct root_request *request)
{
	struct root_record *root = &request->found;
	int err = root->size ? tx_realloc(tx, &root->offset, root->size, request->size) :
			       tx_alloc(tx, request->size, &root->offset);

	root->size = request->size;
	return err ?: root_replace(tx, root->offset, root->size);
}

/* Under the root's lock. */
static void note_found(const struct root_request *request)
{
	WRITE_ONCE(request->heap->root.offset, request->found.offset);
	/* Whoever sees the size sees the offset. */
	smp_store_release(&request->heap->root.size, request->found.size);
}

/* In a transaction of its own: other threads get the root whether or not the caller's commits. */
static int make_root(struct root_request *request, bool may_wait)
{
	struct heap *heap = request->heap;
	struct tx *tx = tx_claim(heap, may_wait);
	int err;

	if (!tx)
		return -EBUSY;
	pthread_mutex_lock(&heap->root.lock);
	err = pool_guard(request->heap->pool, read_root, request);
	if (!err && needs_making(request))
		err = make_root_in(tx, request);
	if (err)
		tx_abort(tx);
	err = err ?: tx_commit(tx);
	if (!err)
		note_found(request);
	pthread_mutex_unlock(&heap->root.lock);
	return err;
}

static int learn(struct root_request *request, bool may_wait)
{
	struct root *root = &request->heap->root;
	/* Version 1 has no checksum, so it is worth reading the allocator's records. */
	int err = find_root(request, request->heap->pool->version == 1);

	if (err || needs_making(request))
		return err ?: make_root(request, may_wait);
	pthread_mutex_lock(&root->lock);
	/* It may have grown meanwhile. */
	if (root->size < request->found.size)
		note_found(request);
	pthread_mutex_unlock(&root->lock);
	return 0;
}

int root_learn(struct heap *heap, size_t size, bool may_wait)
{
	return learn(&(struct root_request){ heap, .size = size }, may_wait);
}

int root_grow(struct heap *heap, size_t size, bool may_wait)
{
	return learn(&(struct root_request){ heap, size, .grows = true }, may_wait);
}
