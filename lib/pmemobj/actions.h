/* SPDX-License-Identifier: MIT */
/* Changes that are prepared one by one, and made together. Every atomic call is a few of them. */
#ifndef NVDC_PMEMOBJ_ACTIONS_H
#define NVDC_PMEMOBJ_ACTIONS_H

#include "pmemobj/objects.h"

enum action_kind {
	ACTION_NOTHING,
	ACTION_ALLOCATE,
	ACTION_FREE,
	ACTION_STORE,
};

/* Our view of a struct pobj_action. Programs read its type, and a reservation's offset and size. */
struct action {
	enum pobj_action_type type;
	enum action_kind kind;
	u64 filled; /* so many bytes of a new object are flushed with it */
	union {
		struct reservation new;
		struct {
			u64 offset;
			u64 uuid;
		} old;
		struct {
			void *place;
			size_t size;
			u64 words[2];
		} store;
		u64 room[14];
	};
} __attribute__((may_alias));

static inline void action_allocate(struct action *action, u64 filled)
{
	action->type = POBJ_ACTION_TYPE_HEAP;
	action->kind = ACTION_ALLOCATE;
	action->filled = filled;
}

static inline void action_free(struct action *action, PMEMoid oid)
{
	action->type = POBJ_ACTION_TYPE_HEAP;
	action->kind = oid.off ? ACTION_FREE : ACTION_NOTHING;
	action->old.offset = oid.off;
	action->old.uuid = oid.pool_uuid_lo;
}

/* Of one word or two. @place may be outside the pool, or NULL. */
static inline void action_store(struct action *action, void *place, const void *bytes, size_t size)
{
	action->type = POBJ_ACTION_TYPE_MEM;
	action->kind = place ? ACTION_STORE : ACTION_NOTHING;
	action->store.place = place;
	action->store.size = size;
	/* A line that was flushed may have left the caches. This way the misses overlap. */
	__builtin_prefetch(place, 1);
	action->store.words[1] = 0;
	memcpy(action->store.words, bytes, size);
}

static inline bool action_is_volatile(const struct obj_pool *pool, const struct action *action)
{
	return action->kind == ACTION_STORE && offset_in(pool, action->store.place) >= pool->size;
}

/* Reserves an object, and runs @constructor on it unless that is NULL. */
int action_construct(struct obj_pool *pool, struct action *action, size_t size, u64 type, u64 flags,
		     pmemobj_constr constructor, void *argument);

/* One of the logs for atomic calls, for a caller with a hold. Its holder may run no code of the program. */
struct tx *actions_claim(struct obj_pool *pool);
/* Checks them, and makes room in the log. A failure changes nothing. */
int actions_admit(struct obj_pool *pool, struct tx *tx, const struct action *actions, size_t count);
/* After a failure @tx must be aborted. The stores outside the pool are left for the next call. */
int actions_enter(struct obj_pool *pool, struct tx *tx, const struct action *actions, size_t count);
void actions_store_volatile(const struct obj_pool *pool, const struct action *actions,
			    size_t count);
/* All of that in @tx, which it ends. After a failure the reservations are still the caller's. */
int actions_commit(struct obj_pool *pool, struct tx *tx, const struct action *actions,
		   size_t count);
/* The same in a log of its own, and a failure cancels them. */
int actions_run(struct obj_pool *pool, struct action *actions, size_t count);
void actions_cancel(struct obj_pool *pool, struct action *actions, size_t count);
/* Releases the holds of reservations that a transaction has taken over. */
void actions_let_go(const struct obj_pool *pool, struct action *actions, size_t count);

/* Ends an atomic call, as obj_result(). */
static inline int actions_end(const struct obj_pool *pool, struct hold *hold, int err)
{
	owner_release(pool, hold);
	return obj_result(err);
}

#endif /* NVDC_PMEMOBJ_ACTIONS_H */
