// SPDX-License-Identifier: MIT
/* Lays objects out in blocks, and finds them again. docs/nearpm-formats.md describes the header. */
#include "pmemobj/objects.h"

#define SIZE_BITS 40
#define HAS_CLASS (1ull << 63)
#define MAX_CLASS_UNITS 64

/* An aligned object's lead is not 0. Then its block starts with a copy of its header. */
struct header {
	u64 lead_and_size; /* HAS_CLASS, the block's bytes before the header, and the usable ones */
	u64 type;
};

static_assert(sizeof(struct header) == HEADER_BYTES, "stored format");

static struct header *header_at(const struct obj_pool *pool, u64 offset)
{
	return (struct header *)(pool->base + offset);
}

static u64 lead_of(const struct header *header)
{
	return (header->lead_and_size & ~HAS_CLASS) >> SIZE_BITS;
}

u64 object_size(const struct obj_pool *pool, u64 offset)
{
	return header_at(pool, offset - HEADER_BYTES)->lead_and_size & ((1ull << SIZE_BITS) - 1);
}

u64 object_type(const struct obj_pool *pool, u64 offset)
{
	return header_at(pool, offset - HEADER_BYTES)->type;
}

u64 object_block(const struct obj_pool *pool, u64 offset)
{
	return offset - HEADER_BYTES - lead_of(header_at(pool, offset - HEADER_BYTES));
}

bool object_has_class(const struct obj_pool *pool, u64 offset)
{
	return header_at(pool, offset - HEADER_BYTES)->lead_and_size & HAS_CLASS;
}

int object_check(const struct obj_pool *pool, PMEMoid oid)
{
	if (oid.pool_uuid_lo != pool->uuid)
		return pm_fail(-EINVAL, "invalid pool uuid");
	if (oid.off % HEADER_BYTES ||
	    !heap_holds(pool->heap, oid.off - HEADER_BYTES, HEADER_BYTES) ||
	    !heap_holds(pool->heap, oid.off, object_size(pool, oid.off)))
		return pm_fail(-EINVAL, "no object starts at offset %#jx", (uintmax_t)oid.off);
	return 0;
}

int object_check_freeable(const struct obj_pool *pool, PMEMoid oid)
{
	int err = object_check(pool, oid);

	if (!err && oid.off == READ_ONCE(pool->root))
		return pm_fail(-EINVAL, "the root object cannot be freed or reallocated");
	return err;
}

/* The first ids are the heap's own sizes of slab, after 0 for whole units. */
bool object_class(const struct obj_pool *pool, unsigned int id, struct pobj_alloc_class_desc *class)
{
	if (id <= SPACE_CLASSES) {
		*class = (struct pobj_alloc_class_desc){
			.unit_size = id ? shape_of(id - 1).block_size : SPACE_UNIT,
			.units_per_block = id ? shape_of(id - 1).blocks : 0,
			.header_type = POBJ_HEADER_COMPACT,
			.class_id = id,
		};
		return true;
	}
	if (id >= CLASS_IDS || !smp_load_acquire(&pool->settings.classes[id].unit_size))
		return false;
	*class = pool->settings.classes[id];
	return true;
}

size_t object_class_overhead(const struct pobj_alloc_class_desc *class)
{
	return class->header_type == POBJ_HEADER_LEGACY	 ? 64 :
	       class->header_type == POBJ_HEADER_COMPACT ? 16 :
							   0;
}

/* Changes what the class and the arena in @flags have a say in. */
static int apply_class(const struct obj_pool *pool, u64 flags, u64 *size, u64 *type, u64 *alignment)
{
	unsigned int id = flags >> 48, arena = (flags & POBJ_XALLOC_ARENA_MASK) >> 32;
	struct pobj_alloc_class_desc class;
	u64 units;

	if (arena > READ_ONCE(pool->settings.arenas))
		return pm_fail(-EINVAL, "there is no arena %u", arena);
	if (!id) {
		*size = DIV_ROUND_UP(*size, HEADER_BYTES) * HEADER_BYTES;
		return 0;
	}
	if (!object_class(pool, id, &class))
		return pm_fail(-EINVAL,
			       "no allocation class for size %ju bytes: class %u does not exist",
			       (uintmax_t)*size, id);
	units = DIV_ROUND_UP(*size + object_class_overhead(&class), class.unit_size);
	if (units > (class.header_type == POBJ_HEADER_NONE ? 1 : MAX_CLASS_UNITS) ||
	    units > class.units_per_block)
		return pm_fail(-EINVAL, "allocation class not suitable for size %ju bytes",
			       (uintmax_t)*size);
	*size = units * class.unit_size - object_class_overhead(&class);
	*alignment = max_t(u64, class.alignment, HEADER_BYTES);
	if (class.header_type == POBJ_HEADER_NONE)
		*type = 0;
	return 0;
}

int object_reserve(struct obj_pool *pool, size_t size, u64 type, u64 flags, struct reservation *new)
{
	int pattern = READ_ONCE(pool->settings.alloc_pattern), err = object_check_size(size);
	u64 alignment = HEADER_BYTES, lead;
	struct header header;

	new->heap = pool->heap;
	new->hold = (struct hold){ .turn = pool->turn };
	new->size = size ?: 1;
	err = err ?: apply_class(pool, flags, &new->size, &type, &alignment);
	err = err ?: space_reserve(&pool->heap->space, new->size + alignment, &new->block);
	if (err)
		return err;

	lead = -(uintptr_t)(pool->base + new->block.offset + HEADER_BYTES) & (alignment - 1);
	new->offset = new->block.offset + lead + HEADER_BYTES;
	header = (struct header){ lead << SIZE_BITS | new->size, type };
	if (flags & POBJ_XALLOC_CLASS_MASK)
		header.lead_and_size |= HAS_CLASS;
	*header_at(pool, new->block.offset) = header;
	*header_at(pool, new->block.offset + lead) = header;
	if (flags & POBJ_XALLOC_ZERO || pattern >= 0)
		memset(pool->base + new->offset, flags & POBJ_XALLOC_ZERO ? 0 : pattern, new->size);
	return 0;
}

/* What rounding adds is zeroed, so that it is no hole of old bytes when the object next grows. */
int object_reserve_copy(struct obj_pool *pool, u64 old, size_t size, u64 type, u64 flags,
			struct reservation *new)
{
	u64 kept = min_t(u64, object_size(pool, old), size);
	u64 zeros = flags & POBJ_XALLOC_ZERO ? kept : size;
	int err = object_reserve(pool, size, type, 0, new);

	if (err)
		return err;
	memcpy(pool->base + new->offset, pool->base + old, kept);
	memset(pool->base + new->offset + zeros, 0, new->size - zeros);
	return 0;
}

static struct obj_pool *owner_of(PMEMoid oid)
{
	struct obj_pool *pool = pool_with_uuid(oid.pool_uuid_lo);

	if (!pool)
		pm_fail(-EINVAL, "invalid pool uuid");
	return pool && !object_check(pool, oid) ? pool : NULL;
}

size_t pmemobj_alloc_usable_size(PMEMoid oid)
{
	const struct obj_pool *pool = oid.off ? owner_of(oid) : NULL;

	return pool ? object_size(pool, oid.off) : 0;
}

uint64_t pmemobj_type_num(PMEMoid oid)
{
	const struct obj_pool *pool = owner_of(oid);

	return pool ? object_type(pool, oid.off) : 0;
}

static PMEMoid object_after(struct obj_pool *pool, u64 offset)
{
	struct block block;

	owner_catch_up(pool);
	do {
		if (space_next(&pool->heap->space, offset, &block) || !block.size)
			return OID_NULL;
		offset = block.offset + HEADER_BYTES + lead_of(header_at(pool, block.offset));
	} while (offset == READ_ONCE(pool->root));
	return oid_at(pool, offset);
}

PMEMoid pmemobj_first(PMEMobjpool *pop)
{
	return object_after(pool_of(pop), 0);
}

PMEMoid pmemobj_next(PMEMoid oid)
{
	struct obj_pool *pool = oid.off ? pool_with_uuid(oid.pool_uuid_lo) : NULL;

	return pool ? object_after(pool, oid.off) : OID_NULL;
}
