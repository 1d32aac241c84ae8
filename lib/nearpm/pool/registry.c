// SPDX-License-Identifier: MIT
/* What a process has open: its device on each node, and its pools by id. A child of fork() has neither. */
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/cancel.h"
#include "nearpm/base/node.h"
#include "nearpm/pool/registry.h"

#define DEFAULT_DEVICE "/dev/nearpm0"
#define TABLE_SLOTS (2 * NEARPM_RING_MAX_POOLS)
#define MAX_LARGE_HEAPS 64

struct table_slot {
	int id; /* 0 if free; stored after @pool */
	struct pool *pool;
};

/*
 * @lock covers everything here, and is taken before any lock of a device.
 * Lookups go without it: a pool lies at most @longest_probe slots past the one
 * that its id selects, and never moves.
 */
static struct {
	struct pm_slow_lock lock;
	char device_name[PATH_MAX]; /* outlives fork(), so that a child opens the same device */
	struct device *devices[1 + MAX_NODES]; /* the first is for any node */
	struct pool *inherited; /* listed so that leak checkers stay quiet */
	unsigned int pool_count;
	unsigned int longest_probe;
	struct table_slot table[TABLE_SLOTS];
	u64 id_runs[MAX_LARGE_HEAPS]; /* of pools with several ids: see id_run(); 0 if free */
} registry;

void registry_lock(void)
{
	pm_slow_lock(&registry.lock);
}

void registry_unlock(void)
{
	pm_slow_unlock(&registry.lock);
}

static void close_devices(bool inherited)
{
	for (size_t i = 0; i < ARRAY_SIZE(registry.devices); i++) {
		if (registry.devices[i])
			device_close(registry.devices[i], inherited);
		registry.devices[i] = NULL;
	}
}

static void forget_in_child(void)
{
	for (struct table_slot *slot = registry.table; registry.pool_count; slot++) {
		if (slot->id) {
			slot->pool->withdraw(slot->pool);
			/* libpmemobj lets a child read a pool, so one with a label stays mapped. */
			if (slot->pool->has_label)
				pm_mapping_inherit(&slot->pool->mapping);
			else
				pm_mapping_disown(&slot->pool->mapping);
			/* Another thread may have been growing its arrays, so they cannot be freed. */
			slot->pool->next_inherited = registry.inherited;
			registry.inherited = slot->pool;
			*slot = (struct table_slot){ 0 };
			registry.pool_count--;
		}
	}
	memset(registry.id_runs, 0, sizeof(registry.id_runs));
	close_devices(true);
	registry_unlock();
}

/* Before the constructors of a statically linked program, which may open pools. */
__attribute__((constructor(101))) static void registry_init(void)
{
	pthread_mutex_init(&registry.lock.mutex, NULL);
	pthread_atfork(registry_lock, registry_unlock, forget_in_child);
}

static struct table_slot *slot_at(int pool_id, unsigned int probe)
{
	return &registry.table[((unsigned int)pool_id + probe) % TABLE_SLOTS];
}

static struct table_slot *find_slot(int pool_id)
{
	unsigned int longest_probe = READ_ONCE(registry.longest_probe);

	for (unsigned int probe = 0; pool_id > 0 && probe <= longest_probe; probe++) {
		struct table_slot *slot = slot_at(pool_id, probe);

		/* Pairs with the release in registry_add(). */
		if (smp_load_acquire(&slot->id) == pool_id)
			return slot;
	}
	return NULL;
}

struct pool *registry_find(int pool_id)
{
	const struct table_slot *slot = find_slot(pool_id);

	return slot ? slot->pool : NULL;
}

/* One word, since a lookup may not touch a pool that another thread could be closing. */
static u64 id_run(const struct pool *pool)
{
	return (u64)pool->id << 32 | pool->more_ids;
}

static u64 *find_id_run(u64 run)
{
	for (size_t i = 0; i < MAX_LARGE_HEAPS; i++)
		if (registry.id_runs[i] == run)
			return &registry.id_runs[i];
	return NULL;
}

struct pool *registry_find_owner(u32 id)
{
	struct pool *pool = registry_find(id);

	for (size_t i = 0; !pool && id && i < MAX_LARGE_HEAPS; i++) {
		u64 run = READ_ONCE(registry.id_runs[i]);

		if (id - (u32)(run >> 32) <= (u32)run)
			pool = registry_find(run >> 32);
	}
	return pool;
}

u32 registry_taken_id(const struct pool *pool)
{
	for (u32 id = pool->id; pool_has_id(pool, id); id++)
		if (registry_find_owner(id))
			return id;
	return 0;
}

int registry_admit(const struct pool *pool, const char *path)
{
	u32 taken = registry_taken_id(pool);

	if (taken)
		return pm_fail(-EEXIST, "%s has id %u, and so has a pool that is already open",
			       path, taken);
	if (pool->more_ids && !find_id_run(0))
		return pm_fail(-EMFILE, "cannot open %s: the limit is %d open heaps of over 4 GiB",
			       path, MAX_LARGE_HEAPS);
	if (registry.pool_count == NEARPM_RING_MAX_POOLS)
		return pm_fail(-EMFILE, "cannot open %s: the limit is %d open pools", path,
			       NEARPM_RING_MAX_POOLS);
	return 0;
}

void registry_for_each(void (*visit)(const struct pool *pool))
{
	for (size_t i = 0; i < TABLE_SLOTS; i++)
		if (registry.table[i].id)
			visit(registry.table[i].pool);
}

void registry_add(struct pool *pool, void (*withdraw)(const struct pool *pool))
{
	unsigned int probe = 0;

	for (struct pool **link = &registry.inherited; *link; link = &(*link)->next_inherited) {
		if (*link == pool) {
			*link = pool->next_inherited;
			break;
		}
	}
	pool->withdraw = withdraw;
	while (slot_at(pool->id, probe)->id)
		probe++;
	if (probe > registry.longest_probe)
		WRITE_ONCE(registry.longest_probe, probe);
	slot_at(pool->id, probe)->pool = pool;
	/* A lookup that sees the id sees the whole pool. */
	smp_store_release(&slot_at(pool->id, probe)->id, pool->id);
	if (pool->more_ids)
		WRITE_ONCE(*find_id_run(0), id_run(pool));
	registry.pool_count++;
}

void registry_remove(const struct pool *pool)
{
	struct table_slot *slot = find_slot(pool->id);

	pool->withdraw(pool);
	if (pool->more_ids)
		WRITE_ONCE(*find_id_run(id_run(pool)), 0);
	WRITE_ONCE(slot->id, 0);
	slot->pool = NULL;
	registry.pool_count--;
}

static const char *default_device(void)
{
	const char *name = secure_getenv("NEARPM_DEVICE");

	if (name && *name)
		return name;
	return access(DEFAULT_DEVICE, F_OK) ? "embedded" : DEFAULT_DEVICE;
}

static int choose_device(const char *name)
{
	struct device *device;
	int err;

	if (strlen(name) >= sizeof(registry.device_name))
		return pm_fail(-ENAMETOOLONG, "the device's name is too long");
	if (!strcmp(name, registry.device_name) && (registry.devices[0] || registry.pool_count))
		return 0;
	if (registry.pool_count)
		return pm_fail(-EBUSY, "close every pool before changing the device from %s to %s",
			       registry.device_name, name);

	err = device_open(&device, name, -1);
	if (err)
		return err;
	close_devices(false);
	registry.devices[0] = device;
	/* @name may be what nearpm_device_name() returned. */
	memmove(registry.device_name, name, strlen(name) + 1);
	return 0;
}

int registry_device(int node, struct device **device)
{
	struct device **place = &registry.devices[1 + node];
	int err = registry.device_name[0] ? 0 : choose_device(default_device());

	/* Once its pools are closed, a device that is beyond use can be opened anew. */
	if (*place && !registry.pool_count && device_is_lost(*place))
		close_devices(false);
	if (!err && !*place)
		err = device_open(place, registry.device_name, node);
	*device = *place;
	return err;
}

int registry_open_device(int node, struct device **device)
{
	int err;

	registry_lock();
	err = device_open(device, nearpm_device_name() ?: default_device(), node);
	registry_unlock();
	return err;
}

void registry_close_device(struct device *device, bool inherited)
{
	registry_lock();
	device_close(device, inherited);
	registry_unlock();
}

int NearPM_init_device(const char *device_path)
{
	int err;

	registry_lock();
	err = choose_device(device_path ?: default_device());
	registry_unlock();
	return err;
}

const char *nearpm_device_name(void)
{
	return registry.device_name[0] ? registry.device_name : NULL;
}
