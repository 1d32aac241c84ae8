// SPDX-License-Identifier: MIT
/* pmemobj_ctl_*: settings, classes of allocation, arenas and statistics. */
#include "calls.h"

static void toggle(PMEMobjpool *of, const char *name)
{
	int value = -1;

	SAY("%s:", name);
	STATUS(pmemobj_ctl_get(of, name, &value));
	for (int wanted = 1; wanted >= 0; wanted--) {
		STATUS(pmemobj_ctl_set(of, name, &wanted));
		STATUS(pmemobj_ctl_get(of, name, &value));
		VALUE(value);
	}
}

static void settings(void)
{
	long long size = 4096;

	toggle(NULL, "prefault.at_create");
	toggle(pool, "prefault.at_open");
	toggle(NULL, "sds.at_create");
	toggle(pool, "tx.debug.skip_expensive_checks");
	toggle(pool, "tx.debug.verify_user_buffers");
	toggle(pool, "stats.enabled");
	STATUS(pmemobj_ctl_set(pool, "tx.cache.size", &size));
	size = 0;
	STATUS(pmemobj_ctl_get(pool, "tx.cache.size", &size));
	VALUE(size);
	size = -1;
	STATUS(pmemobj_ctl_set(pool, "tx.cache.size", &size));
}

static void bad_queries(void)
{
	uint64_t value = 0;

	STATUS(pmemobj_ctl_get(pool, "no.such.name", &value));
	STATUS(pmemobj_ctl_get(pool, "", &value));
	STATUS(pmemobj_ctl_get(pool, NULL, &value));
	STATUS(pmemobj_ctl_get(pool, "prefault", &value));
	STATUS(pmemobj_ctl_get(pool, "prefault.at_open", NULL));
	STATUS(pmemobj_ctl_set(pool, "prefault.at_open", NULL));
	STATUS(pmemobj_ctl_exec(pool, "prefault.at_open", &value));
	STATUS(pmemobj_ctl_get(NULL, "stats.enabled", &value));
	STATUS(pmemobj_ctl_set(pool, "stats.heap.curr_allocated", &value));
}

static void use_class(struct pobj_alloc_class_desc class)
{
	struct pobj_alloc_class_desc found = { 0 };
	size_t size = class.unit_size - (class.header_type == POBJ_HEADER_COMPACT ? 16 : 0);
	char name[64];
	PMEMoid oid;

	if (STATUS(pmemobj_ctl_set(pool, "heap.alloc_class.new.desc", &class)))
		return;
	snprintf(name, sizeof(name), "heap.alloc_class.%u.desc", class.class_id);
	STATUS(pmemobj_ctl_get(pool, name, &found));
	SAY("unit %zu, alignment %zu, header %d", found.unit_size, found.alignment,
	    found.header_type);
	for (int i = 0; i < 3; i++) {
		if (STATUS(pmemobj_xalloc(pool, &oid, size, 0, POBJ_CLASS_ID(class.class_id), NULL,
					  NULL)))
			return;
		VALUE(pmemobj_alloc_usable_size(oid));
		VALUE((uintptr_t)pmemobj_direct(oid) % (class.alignment ?: 1));
	}
	pmemobj_free(&oid);
	VALUE(count_objects(pool));
}

static void classes(void)
{
	struct pobj_alloc_class_desc class = { 128, 0, 100, POBJ_HEADER_NONE, 0 };

	STATUS(pmemobj_ctl_get(pool, "heap.alloc_class.200.desc", &class));
	STATUS(pmemobj_ctl_set(pool, "heap.alloc_class.200.desc", &class));
	VALUE(class.class_id);
	STATUS(pmemobj_ctl_set(pool, "heap.alloc_class.200.desc", &class));
	STATUS(pmemobj_ctl_set(pool, "heap.alloc_class.300.desc", &class));
	use_class((struct pobj_alloc_class_desc){ 104, 0, 1000, POBJ_HEADER_NONE, 0 });
	use_class((struct pobj_alloc_class_desc){ 528, 0, 1000, POBJ_HEADER_COMPACT, 0 });
	use_class((struct pobj_alloc_class_desc){ 0, 0, 1000, POBJ_HEADER_NONE, 0 });
	use_class((struct pobj_alloc_class_desc){ 100, 64, 1000, POBJ_HEADER_NONE, 0 });
}

static void aligned_classes(void)
{
	use_class((struct pobj_alloc_class_desc){ 256, 64, 1000, POBJ_HEADER_NONE, 0 });
	use_class((struct pobj_alloc_class_desc){ 8192, 4096, 50, POBJ_HEADER_COMPACT, 0 });
}

static void arenas(void)
{
	unsigned int before = 0, after = 0, arena = 0, mine = 0;

	STATUS(pmemobj_ctl_get(pool, "heap.narenas.total", &before));
	STATUS(pmemobj_ctl_exec(pool, "heap.arena.create", &arena));
	STATUS(pmemobj_ctl_get(pool, "heap.narenas.total", &after));
	VALUE(after - before);
	STATUS(pmemobj_ctl_set(pool, "heap.thread.arena_id", &arena));
	STATUS(pmemobj_ctl_get(pool, "heap.thread.arena_id", &mine));
	VALUE(mine == arena);
	STATUS(pmemobj_xalloc(pool, NULL, 8, 1, POBJ_ARENA_ID(arena), NULL, NULL));
	arena += 100;
	STATUS(pmemobj_ctl_set(pool, "heap.thread.arena_id", &arena));
}

static uint64_t allocated(void)
{
	uint64_t bytes = 0;

	STATUS(pmemobj_ctl_get(pool, "stats.heap.curr_allocated", &bytes));
	return bytes;
}

static void statistics(void)
{
	int enabled = POBJ_STATS_ENABLED_BOTH;
	uint64_t before, growth;
	PMEMoid oid;

	STATUS(pmemobj_ctl_set(pool, "stats.enabled", &enabled));
	before = allocated();
	STATUS(pmemobj_zalloc(pool, &oid, 10000, 1));
	growth = allocated() - before;
	VALUE(growth >= 10000 && growth < 20000);
	pmemobj_free(&oid);
	VALUE(allocated() - before);
}

const struct script ctl_scripts[] = {
	{ "settings", settings },
	{ "bad_queries", bad_queries },
	{ "classes", classes },
	{ "aligned_classes", aligned_classes },
	{ "arenas", arenas },
	{ "statistics", statistics },
	{ 0 },
};
