/* SPDX-License-Identifier: MIT */
/* An object: a header, and then the bytes of the program, in one block of the heap. */
#ifndef NVDC_PMEMOBJ_OBJECTS_H
#define NVDC_PMEMOBJ_OBJECTS_H

#include "pmemobj/owner.h"

#define HEADER_BYTES 16
#define FIRST_USER_CLASS 128

/* An object that no transaction has taken over yet. */
struct reservation {
	u64 offset; /* as in its oid */
	u64 size; /* usable */
	struct block block;
	const struct heap *heap;
	struct hold hold; /* its turn; it has a lane only while the program has the reservation */
};

/* The caller has a hold. It writes the header, and heeds the class, the arena and POBJ_XALLOC_ZERO. It flushes nothing. */
int object_reserve(struct obj_pool *pool, size_t size, u64 type, u64 flags,
		   struct reservation *new);
/* The same, with the bytes of the object at @old that fit. POBJ_XALLOC_ZERO is for the rest. */
int object_reserve_copy(struct obj_pool *pool, u64 old, size_t size, u64 type, u64 flags,
			struct reservation *new);

/* Not if it is another pool's, or from before a fork(). */
static inline bool object_is_reserved(const struct obj_pool *pool, const struct reservation *new)
{
	return new->heap == pool->heap &&new->hold.turn == READ_ONCE(pool->turn);
}

static inline void object_cancel(struct obj_pool *pool, struct reservation *new)
{
	if (!object_is_reserved(pool, new))
		return;
	space_release(&pool->heap->space, &new->block);
	owner_release(pool, &new->hold);
}

/* From the start of its block to the end of its first @size bytes. */
static inline u64 object_span(const struct reservation *new, u64 size)
{
	return new->offset + size - new->block.offset;
}

/* Checks that @oid could be an object of @pool. The four after it need that. */
int object_check(const struct obj_pool *pool, PMEMoid oid);
u64 object_size(const struct obj_pool *pool, u64 offset);
u64 object_type(const struct obj_pool *pool, u64 offset);
u64 object_block(const struct obj_pool *pool, u64 offset);
bool object_has_class(const struct obj_pool *pool, u64 offset);
/* The same, and that it is not the root. */
int object_check_freeable(const struct obj_pool *pool, PMEMoid oid);

static inline int object_check_size(size_t size)
{
	return size > PMEMOBJ_MAX_ALLOC_SIZE ? pm_fail(-ENOMEM, "requested size too large") : 0;
}

static inline int object_check_not_empty(size_t size)
{
	return size ? 0 : pm_fail(-EINVAL, "allocation with size 0");
}

/* False if there is no such class. */
bool object_class(const struct obj_pool *pool, unsigned int id,
		  struct pobj_alloc_class_desc *class);
/* What a class takes off the usable size for a header, as libpmemobj would. */
size_t object_class_overhead(const struct pobj_alloc_class_desc *class);

#endif /* NVDC_PMEMOBJ_OBJECTS_H */
