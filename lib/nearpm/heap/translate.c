// SPDX-License-Identifier: MIT
/*
 * The table behind nearpm_direct(), and what happens when it has no answer. While a
 * POLB is modelled, or ids are observed, the table is empty, so neither costs anything when off.
 */
#include <stdlib.h>

#include "common/observer.h"
#include "nearpm/heap/heap.h"
#include "nearpm/heap/polb.h"
#include "nearpm/heap/translate.h"
#include "nearpm/pool/registry.h"

#define MAX_POLB_ENTRIES (1 << 24)

struct nearpm_translation nearpm_translations[NEARPM_TRANSLATIONS];

/* @polb changes under both this lock and the registry's, which comes first. */
static pthread_mutex_t polb_lock = PTHREAD_MUTEX_INITIALIZER;
static struct polb *polb;

/* Another thread may have been using it at the fork. */
static void end_polb_in_child(void)
{
	pthread_mutex_init(&polb_lock, NULL);
	polb = NULL;
}

__attribute__((constructor(101))) static void watch_forks(void)
{
	pthread_atfork(NULL, NULL, end_polb_in_child);
}

static struct nearpm_translation *slot_of(int pool_id)
{
	return &nearpm_translations[pool_id % NEARPM_TRANSLATIONS];
}

bool translation_slot_is_free(int pool_id)
{
	return !slot_of(pool_id)->size;
}

/* Each of a large heap's slots describes all of it. */
void translation_add(const struct pool *pool)
{
	if (!pool->heap || polb || pm_ids_are_observed())
		return;
	for (u32 id = pool->id; pool_has_id(pool, id); id++) {
		struct nearpm_translation *slot = slot_of(id);
		const struct pool *holder = registry_find_owner(slot->first >> 32);
		u64 start = pool->heap->space.records.first_unit;

		/* The slot stays its holder's through a POLB, or a slow reader could mix the two. */
		if (holder && holder != pool && holder->heap)
			continue;
		WRITE_ONCE(slot->first, heap_oid(pool->heap, start));
		WRITE_ONCE(slot->address, pool_at(pool, start));
		/* Whoever sees the size sees the rest. */
		smp_store_release(&slot->size, pool_geometry(pool)->size - start);
	}
}

void translation_remove(const struct pool *pool)
{
	for (u32 id = pool->id; pool_has_id(pool, id); id++)
		if (pool_has_id(pool, slot_of(id)->first >> 32))
			WRITE_ONCE(slot_of(id)->size, 0);
}

static void translate_again(const void *oid)
{
	nearpm_direct(*(const nearpm_oid *)oid);
}

static void observe(nearpm_oid oid)
{
	if (pm_observe_id(oid, translate_again, &oid))
		return;
	registry_lock();
	registry_for_each(translation_add);
	registry_unlock();
}

void *nearpm_direct_slow(nearpm_oid oid)
{
	const struct pool *pool = registry_find_owner(oid >> 32);

	if (!pool || !pool->heap || !heap_holds(pool->heap, heap_offset(pool->heap, oid), 1))
		return NULL;
	if (pm_ids_are_observed())
		observe(oid);
	if (READ_ONCE(polb)) {
		pthread_mutex_lock(&polb_lock);
		if (polb)
			polb_translate(polb, oid);
		pthread_mutex_unlock(&polb_lock);
	}
	return pool_at(pool, heap_offset(pool->heap, oid));
}

static struct polb *replace_polb(struct polb *new)
{
	struct polb *old;

	registry_lock();
	pthread_mutex_lock(&polb_lock);
	old = polb;
	WRITE_ONCE(polb, new);
	pthread_mutex_unlock(&polb_lock);
	registry_for_each(new ? translation_remove : translation_add);
	registry_unlock();
	return old;
}

int nearpm_polb_start(enum nearpm_polb_design design, unsigned int entries)
{
	struct polb *new;

	if ((unsigned int)design > NEARPM_POLB_PARALLEL || entries > MAX_POLB_ENTRIES)
		return pm_fail(-EINVAL, "a POLB is pipelined or parallel, with up to %d entries",
			       MAX_POLB_ENTRIES);
	new = polb_new(design, entries);
	if (!new)
		return pm_fail(-ENOMEM, "no memory for a POLB of %u entries", entries);
	free(replace_polb(new));
	return 0;
}

int nearpm_polb_stop(struct nearpm_polb_stats *stats)
{
	struct polb *old;

	if (!stats || stats->struct_size < sizeof(*stats))
		return pm_fail(-EINVAL, "set struct_size to sizeof(struct nearpm_polb_stats)");
	old = replace_polb(NULL);
	if (!old)
		return pm_fail(-EINVAL, "no POLB is being modelled: call nearpm_polb_start()");
	*stats = polb_stats(old);
	free(old);
	return 0;
}
