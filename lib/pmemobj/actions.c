// SPDX-License-Identifier: MIT
/* Turns actions into a transaction of the heap, whose entries all share one fence. */
#include "pmemobj/actions.h"

static_assert(sizeof(struct action) == sizeof(struct pobj_action) &&
		      offsetof(struct action, new.offset) ==
			      offsetof(struct pobj_action, heap.offset) &&
		      offsetof(struct action, new.size) ==
			      offsetof(struct pobj_action, heap.usable_size),
	      "programs know this layout");

int action_construct(struct obj_pool *pool, struct action *action, size_t size, u64 type, u64 flags,
		     pmemobj_constr constructor, void *argument)
{
	int err = object_reserve(pool, size, type, flags, &action->new);

	if (err)
		return err;
	action_allocate(action, flags & POBJ_XALLOC_ZERO ? action->new.size : 0);
	if (constructor && constructor(pop_of(pool), pool->base + action->new.offset, argument)) {
		actions_cancel(pool, action, 1);
		return pm_fail(-ECANCELED, "the object's constructor failed");
	}
	if (!object_is_reserved(pool, &action->new))
		return pm_fail(-EINVAL,
			       "the object's constructor has returned in a child of fork()");
	return 0;
}

struct tx *actions_claim(struct obj_pool *pool)
{
	static THREAD_LOCAL u32 last;

	return tx_claim_among(pool->heap, 0, ATOMIC_LOGS, &last);
}

static PMEMoid freed_by(const struct action *action)
{
	return (PMEMoid){ action->old.uuid, action->old.offset };
}

int actions_admit(struct obj_pool *pool, struct tx *tx, const struct action *actions, size_t count)
{
	struct log_need need = { 0 };
	int err = 0;

	for (const struct action *action = actions; action < actions + count && !err; action++) {
		if (action->kind == ACTION_ALLOCATE && !object_is_reserved(pool, &action->new))
			return pm_fail(
				-EINVAL,
				"an object was reserved in another pool, or before a fork()");
		if (action->kind == ACTION_FREE)
			err = object_check_freeable(pool, freed_by(action));
		if (action->kind != ACTION_STORE) {
			need.entries += action->kind != ACTION_NOTHING;
		} else if (!action_is_volatile(pool, action)) {
			u64 offset = offset_in(pool, action->store.place);

			if (!heap_holds(pool->heap, offset, action->store.size))
				return pm_fail(-EINVAL, "object outside of heap");
			log_measure(pool->heap->pool, offset, action->store.size, &need);
		}
	}
	return err ?: tx_make_room(tx, need.entries);
}

static int enter(struct obj_pool *pool, struct tx *tx, const struct action *action)
{
	switch (action->kind) {
	case ACTION_ALLOCATE:
		return tx_adopt(tx, &action->new.block, object_span(&action->new, action->filled));
	case ACTION_FREE:
		return tx_free(tx, object_block(pool, action->old.offset));
	case ACTION_STORE:
		if (action_is_volatile(pool, action))
			return 0;
		return tx_store_later(tx, offset_in(pool, action->store.place), action->store.words,
				      action->store.size);
	default:
		return 0;
	}
}

int actions_enter(struct obj_pool *pool, struct tx *tx, const struct action *actions, size_t count)
{
	int err = 0;

	for (size_t i = 0; i < count && !err; i++)
		err = enter(pool, tx, &actions[i]);
	return err;
}

void actions_store_volatile(const struct obj_pool *pool, const struct action *actions, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (action_is_volatile(pool, &actions[i]))
			memcpy(actions[i].store.place, actions[i].store.words,
			       actions[i].store.size);
}

int actions_commit(struct obj_pool *pool, struct tx *tx, const struct action *actions, size_t count)
{
	int err =
		actions_admit(pool, tx, actions, count) ?: actions_enter(pool, tx, actions, count);

	err = err ?: tx_save_stores(tx);
	if (err) {
		/* Or the abort would release the blocks. */
		tx->change_count = 0;
		tx_abort(tx);
		return err;
	}
	err = tx_commit(tx);
	if (!err)
		actions_store_volatile(pool, actions, count);
	return err;
}

int actions_run(struct obj_pool *pool, struct action *actions, size_t count)
{
	int err = actions_commit(pool, actions_claim(pool), actions, count);

	if (err)
		actions_cancel(pool, actions, count);
	return err;
}

void actions_cancel(struct obj_pool *pool, struct action *actions, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (actions[i].kind == ACTION_ALLOCATE)
			object_cancel(pool, &actions[i].new);
		actions[i].kind = ACTION_NOTHING;
	}
}

void actions_let_go(const struct obj_pool *pool, struct action *actions, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (actions[i].kind == ACTION_ALLOCATE)
			owner_release(pool, &actions[i].new.hold);
}

PMEMoid pmemobj_xreserve(PMEMobjpool *pop, struct pobj_action *public, size_t size, uint64_t type,
			 uint64_t flags)
{
	struct action *action = (struct action *)public;
	struct obj_pool *pool = pool_of(pop);
	struct hold hold = { 0 };
	int err = check_flags(flags, POBJ_ACTION_XRESERVE_VALID_FLAGS) ?: owner_hold(pool, &hold);

	action->kind = ACTION_NOTHING;
	if (obj_result(err ?: action_construct(pool, action, size, type, flags, NULL, NULL))) {
		owner_release(pool, &hold);
		return OID_NULL;
	}
	action->new.hold = hold;
	return oid_at(pool, action->new.offset);
}

PMEMoid pmemobj_reserve(PMEMobjpool *pop, struct pobj_action *action, size_t size, uint64_t type)
{
	return pmemobj_xreserve(pop, action, size, type, 0);
}

void pmemobj_set_value(PMEMobjpool *pop __always_unused, struct pobj_action *action,
		       uint64_t *place, uint64_t value)
{
	action_store((struct action *)action, place, &value, sizeof(value));
}

void pmemobj_defer_free(PMEMobjpool *pop __always_unused, PMEMoid oid, struct pobj_action *action)
{
	action_free((struct action *)action, oid);
}

int pmemobj_publish(PMEMobjpool *pop, struct pobj_action *public, size_t count)
{
	struct action *actions = (struct action *)public;
	struct obj_pool *pool = pool_of(pop);
	struct hold hold;
	int err = owner_hold(pool, &hold) ?:
					    actions_commit(pool, actions_claim(pool), actions, count);

	if (!err)
		actions_let_go(pool, actions, count);
	return actions_end(pool, &hold, err);
}

void pmemobj_cancel(PMEMobjpool *pop, struct pobj_action *actions, size_t count)
{
	actions_cancel(pool_of(pop), (struct action *)actions, count);
}
