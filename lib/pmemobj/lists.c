// SPDX-License-Identifier: MIT
/*
 * Atomic lists, which are rings with two links in each element. A call plans its stores
 * under the heads' locks, reading through those that it has planned, and then makes them all.
 */
#include "pmemobj/actions.h"

/* A move changes two heads, and six links beside the four of the element. */
#define MAX_ACTIONS 12
#define LINKS_NEARBY 128

struct list_head {
	PMEMoid first;
	PMEMmutex lock;
};

enum link {
	NEXT,
	PREVIOUS,
};

struct list {
	struct list_head *head;
	size_t links; /* their offset in an element */
};

struct plan {
	struct obj_pool *pool;
	struct hold hold;
	int err;
	size_t count;
	struct action actions[MAX_ACTIONS];
	PMEMoid nowhere; /* stands in for a link that is outside the heap */
};

static struct action *planned(struct plan *plan, const PMEMoid *place)
{
	for (size_t i = 0; i < plan->count; i++)
		if (plan->actions[i].kind == ACTION_STORE && plan->actions[i].store.place == place)
			return &plan->actions[i];
	return NULL;
}

static u64 get(struct plan *plan, const PMEMoid *place)
{
	const struct action *action = planned(plan, place);

	return action ? action->store.words[1] : place->off;
}

/* A link that is cleared keeps its uuid, as in libpmemobj. */
static void set(struct plan *plan, PMEMoid *place, u64 offset)
{
	PMEMoid oid = { plan->pool->uuid, offset };

	action_store(planned(plan, place) ?: &plan->actions[plan->count++], place, &oid,
		     sizeof(oid));
}

static PMEMoid *link_of(struct plan *plan, struct list list, u64 element, enum link which)
{
	const struct obj_pool *pool = plan->pool;

	if (element < pool->size && list.links < pool->size &&
	    heap_holds(pool->heap, element + list.links, 2 * sizeof(PMEMoid)) && element)
		return (PMEMoid *)(pool->base + element + list.links) + which;
	plan->err = pm_fail(-EINVAL, "the list has no element at offset %#jx with links at %zu",
			    (uintmax_t)element, list.links);
	return &plan->nowhere;
}

static u64 follow(struct plan *plan, struct list list, u64 element, enum link which)
{
	return get(plan, link_of(plan, list, element, which));
}

static void join(struct plan *plan, struct list list, u64 element, u64 next)
{
	set(plan, link_of(plan, list, element, NEXT), next);
	set(plan, link_of(plan, list, next, PREVIOUS), element);
}

/* With no @neighbour, at the start if @before and else at the end. */
static void insert(struct plan *plan, struct list list, u64 neighbour, bool before, u64 element)
{
	u64 first = get(plan, &list.head->first), next, previous;

	if (!first) {
		join(plan, list, element, element);
		set(plan, &list.head->first, element);
		return;
	}
	next = !neighbour ? first : before ? neighbour : follow(plan, list, neighbour, NEXT);
	previous = follow(plan, list, next, PREVIOUS);
	join(plan, list, previous, element);
	join(plan, list, element, next);
	if (before && next == first)
		set(plan, &list.head->first, element);
}

static void take_out(struct plan *plan, struct list list, u64 element)
{
	u64 next = follow(plan, list, element, NEXT);

	if (next != element)
		join(plan, list, follow(plan, list, element, PREVIOUS), next);
	if (get(plan, &list.head->first) == element)
		set(plan, &list.head->first, next == element ? 0 : next);
}

/* Gives 0, or sets errno and gives -1. */
static int start(struct plan *plan, PMEMobjpool *pop, struct list_head *head)
{
	plan->pool = pool_of(pop);
	plan->count = 0;
	plan->nowhere = OID_NULL;
	plan->err = owner_hold(plan->pool, &plan->hold);
	if (!plan->err)
		pmemobj_mutex_lock(pop, &head->lock);
	return obj_result(plan->err);
}

static int finish(struct plan *plan, struct list_head *head, struct list_head *other)
{
	if (plan->err)
		actions_cancel(plan->pool, plan->actions, plan->count);
	else
		plan->err = actions_run(plan->pool, plan->actions, plan->count);
	if (other != head)
		pmemobj_mutex_unlock(pop_of(plan->pool), &other->lock);
	pmemobj_mutex_unlock(pop_of(plan->pool), &head->lock);
	return actions_end(plan->pool, &plan->hold, plan->err);
}

int pmemobj_list_insert(PMEMobjpool *pop, size_t links, void *head, PMEMoid neighbour, int before,
			PMEMoid oid)
{
	struct plan plan;

	if (start(&plan, pop, head))
		return -1;
	insert(&plan, (struct list){ head, links }, neighbour.off, before, oid.off);
	return finish(&plan, head, head);
}

PMEMoid pmemobj_list_insert_new(PMEMobjpool *pop, size_t links, void *head, PMEMoid neighbour,
				int before, size_t size, uint64_t type, pmemobj_constr constructor,
				void *argument)
{
	struct plan plan;
	u64 element = 0;

	if (start(&plan, pop, head))
		return OID_NULL;
	/* An object that is too small for its links would have them in the next one. */
	if (links < plan.pool->size)
		size = max_t(size_t, size, links + 2 * sizeof(PMEMoid));
	plan.err = action_construct(plan.pool, plan.actions, size, type, 0, constructor, argument);
	if (!plan.err) {
		/* What is flushed with the object needs no log. */
		if (links < LINKS_NEARBY)
			plan.actions[0].filled = links + 2 * sizeof(PMEMoid);
		element = plan.actions[plan.count++].new.offset;
		insert(&plan, (struct list){ head, links }, neighbour.off, before, element);
	}
	return finish(&plan, head, head) ? OID_NULL : oid_at(plan.pool, element);
}

int pmemobj_list_remove(PMEMobjpool *pop, size_t links, void *head, PMEMoid oid, int frees)
{
	const struct list list = { head, links };
	struct plan plan;

	if (start(&plan, pop, head))
		return -1;
	take_out(&plan, list, oid.off);
	if (frees) {
		action_free(&plan.actions[plan.count++], oid);
	} else {
		set(&plan, link_of(&plan, list, oid.off, NEXT), 0);
		set(&plan, link_of(&plan, list, oid.off, PREVIOUS), 0);
	}
	return finish(&plan, head, head);
}

int pmemobj_list_move(PMEMobjpool *pop, size_t old_links, void *old_head, size_t links, void *head,
		      PMEMoid neighbour, int before, PMEMoid oid)
{
	/* The lower head is locked first. */
	struct list_head *lower = (uintptr_t)head < (uintptr_t)old_head ? head : old_head;
	struct list_head *higher = lower == head ? old_head : head;
	struct plan plan;

	if (start(&plan, pop, lower))
		return -1;
	if (lower != higher)
		pmemobj_mutex_lock(pop, &higher->lock);
	if (head != old_head || neighbour.off != oid.off) {
		take_out(&plan, (struct list){ old_head, old_links }, oid.off);
		insert(&plan, (struct list){ head, links }, neighbour.off, before, oid.off);
	}
	return finish(&plan, lower, higher);
}
