// SPDX-License-Identifier: MIT
/* Allocates, resizes and frees outside transactions, and keeps the root object. */
#include <wchar.h>

#include "pmemobj/actions.h"

/* Publishes the first action's object, frees @old, and makes *@place name the one for the other. */
static int replace(struct obj_pool *pool, struct action actions[3], PMEMoid *place, PMEMoid old)
{
	PMEMoid oid = oid_at(pool, actions[0].new.offset);

	action_free(&actions[1], old);
	action_store(&actions[2], place, &oid, sizeof(oid));
	return actions_run(pool, actions, 3);
}

int pmemobj_xalloc(PMEMobjpool *pop, PMEMoid *place, size_t size, uint64_t type, uint64_t flags,
		   pmemobj_constr constructor, void *argument)
{
	int err = object_check_not_empty(size) ?: check_flags(flags, POBJ_TX_XALLOC_VALID_FLAGS);
	struct obj_pool *pool = pool_of(pop);
	struct hold hold = { 0 };
	struct action actions[3];

	err = err ?: owner_hold(pool, &hold);
	err = err ?: action_construct(pool, actions, size, type, flags, constructor, argument);
	return actions_end(pool, &hold, err ?: replace(pool, actions, place, OID_NULL));
}

int pmemobj_alloc(PMEMobjpool *pop, PMEMoid *place, size_t size, uint64_t type,
		  pmemobj_constr constructor, void *argument)
{
	return pmemobj_xalloc(pop, place, size, type, 0, constructor, argument);
}

int pmemobj_zalloc(PMEMobjpool *pop, PMEMoid *place, size_t size, uint64_t type)
{
	return pmemobj_xalloc(pop, place, size, type, POBJ_XALLOC_ZERO, NULL, NULL);
}

static int free_at(struct obj_pool *pool, PMEMoid *place)
{
	struct action actions[2];

	action_free(&actions[0], *place);
	action_store(&actions[1], place, &OID_NULL, sizeof(OID_NULL));
	return actions_run(pool, actions, 2);
}

void pmemobj_free(PMEMoid *place)
{
	struct hold hold = { 0 };
	struct obj_pool *pool;
	int err;

	if (!place->off)
		return;
	pool = pool_with_uuid(place->pool_uuid_lo);
	err = pool ? owner_hold(pool, &hold) : pm_fail(-EINVAL, "invalid pool uuid");
	actions_end(pool, &hold, err ?: free_at(pool, place));
}

static int resize_held(struct obj_pool *pool, PMEMoid *place, size_t size, u64 type, u64 flags)
{
	struct action actions[3];
	PMEMoid old = *place;
	int err;

	if (!old.off && !size)
		return 0;
	if (!old.off)
		return action_construct(pool, actions, size, type, flags, NULL, NULL) ?:
			       replace(pool, actions, place, OID_NULL);
	err = object_check_freeable(pool, old);
	if (err || !size)
		return err ?: free_at(pool, place);
	if (size == object_size(pool, old.off) && type == object_type(pool, old.off))
		return 0;

	err = object_reserve_copy(pool, old.off, size, type, flags, &actions[0].new);
	if (err)
		return err;
	action_allocate(actions, actions[0].new.size);
	return replace(pool, actions, place, old);
}

static int resize(PMEMobjpool *pop, PMEMoid *place, size_t size, u64 type, u64 flags)
{
	struct obj_pool *pool = pool_of(pop);
	struct hold hold;
	int err = owner_hold(pool, &hold) ?: resize_held(pool, place, size, type, flags);

	return actions_end(pool, &hold, err);
}

int pmemobj_realloc(PMEMobjpool *pop, PMEMoid *place, size_t size, uint64_t type)
{
	return resize(pop, place, size, type, 0);
}

int pmemobj_zrealloc(PMEMobjpool *pop, PMEMoid *place, size_t size, uint64_t type)
{
	return resize(pop, place, size, type, POBJ_XALLOC_ZERO);
}

static int duplicate(PMEMobjpool *pop, PMEMoid *place, const void *text, size_t size, u64 type)
{
	struct obj_pool *pool = pool_of(pop);
	struct action actions[3];
	struct hold hold;
	int err;

	if (!text)
		return obj_result(pm_fail(-EINVAL, "cannot duplicate NULL string"));
	err = owner_hold(pool, &hold) ?:
		      object_reserve(pool, size, type, POBJ_XALLOC_ZERO, &actions[0].new);
	if (err)
		return actions_end(pool, &hold, err);
	memcpy(pool->base + actions[0].new.offset, text, size);
	action_allocate(actions, actions[0].new.size);
	return actions_end(pool, &hold, replace(pool, actions, place, OID_NULL));
}

int pmemobj_strdup(PMEMobjpool *pop, PMEMoid *place, const char *text, uint64_t type)
{
	return duplicate(pop, place, text, text ? strlen(text) + 1 : 0, type);
}

int pmemobj_wcsdup(PMEMobjpool *pop, PMEMoid *place, const wchar_t *text, uint64_t type)
{
	return duplicate(pop, place, text, text ? (wcslen(text) + 1) * sizeof(*text) : 0, type);
}

/* As in libpmemobj, the constructor finds zeros, and then the old root's bytes replace its own. */
static int build_root(struct obj_pool *pool, struct action *action, size_t size,
		      pmemobj_constr constructor, void *argument)
{
	int err = action_construct(pool, action, size, POBJ_ROOT_TYPE_NUM, POBJ_XALLOC_ZERO,
				   constructor, argument);

	if (!err && pool->root_size > size) {
		actions_cancel(pool, action, 1);
		return pm_fail(-EINVAL, "the root's constructor has made a larger root");
	}
	if (!err)
		memcpy(pool->base + action->new.offset, pool->base + pool->root, pool->root_size);
	return err;
}

static int grow_root(struct obj_pool *pool, size_t size, pmemobj_constr constructor, void *argument)
{
	struct action action;
	struct tx *tx;
	int err = build_root(pool, &action, size, constructor, argument);

	if (err)
		return err;
	tx = actions_claim(pool);
	err = root_replace(tx, action.new.block.offset, HEADER_BYTES + size);
	if (!err && pool->root)
		err = tx_free(tx, pool->root - HEADER_BYTES);
	if (err)
		tx_abort(tx);
	err = err ?: actions_commit(pool, tx, &action, 1);
	if (err) {
		actions_cancel(pool, &action, 1);
		return err;
	}
	WRITE_ONCE(pool->root, action.new.offset);
	smp_store_release(&pool->root_size, size);
	return 0;
}

PMEMoid pmemobj_root_construct(PMEMobjpool *pop, size_t size, pmemobj_constr constructor,
			       void *argument)
{
	struct obj_pool *pool = pool_of(pop);
	u64 had = pmemobj_root_size(pop);
	struct hold hold = { 0 };
	int err = 0;

	if (!size && !had)
		err = pm_fail(-EINVAL, "there is no root yet, and its size cannot be 0");
	if (size > had)
		err = owner_hold(pool, &hold);
	if (size > had && !err) {
		pthread_mutex_lock(&pool->root_lock);
		if (size > pool->root_size)
			err = grow_root(pool, size, constructor, argument);
		pthread_mutex_unlock(&pool->root_lock);
	}
	return actions_end(pool, &hold, err) ? OID_NULL : oid_at(pool, READ_ONCE(pool->root));
}

PMEMoid pmemobj_root(PMEMobjpool *pop, size_t size)
{
	return pmemobj_root_construct(pop, size, NULL, NULL);
}

size_t pmemobj_root_size(PMEMobjpool *pop)
{
	struct obj_pool *pool = pool_of(pop);

	owner_catch_up(pool);
	return smp_load_acquire(&pool->root_size);
}
