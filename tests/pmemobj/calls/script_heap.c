// SPDX-License-Identifier: MIT
/* The edges of the heap: bad arguments, a full pool, large batches, and defragmenting. */
#include "calls.h"

static int refuse(PMEMobjpool *in, void *bytes, void *argument)
{
	(void)in, (void)bytes, (void)argument;
	return 1;
}

static void bad_arguments(void)
{
	struct pobj_action action;
	PMEMoid oid = OID_NULL;

	STATUS(pmemobj_alloc(pool, &oid, 0, 1, NULL, NULL));
	STATUS(pmemobj_alloc(pool, &oid, SIZE_MAX, 1, NULL, NULL));
	STATUS(pmemobj_alloc(pool, &oid, PMEMOBJ_MAX_ALLOC_SIZE, 1, NULL, NULL));
	STATUS(pmemobj_xalloc(pool, &oid, 8, 1, POBJ_CLASS_ID(200), NULL, NULL));
	STATUS(pmemobj_strdup(pool, &oid, NULL, 1));
	STATUS(pmemobj_wcsdup(pool, &oid, NULL, 1));
	STATUS(pmemobj_realloc(pool, &oid, 0, 1));
	STATUS(pmemobj_zrealloc(pool, &oid, 0, 1));
	pmemobj_free(&oid);
	VALUE(OID_IS_NULL(oid));
	OBJECT(pmemobj_reserve(pool, &action, 64 * MIB, 1));
	OBJECT(pmemobj_xreserve(pool, &action, 8, 1, BAD_FLAG));
	OBJECT(pmemobj_xreserve(pool, &action, 8, 1, POBJ_XALLOC_NO_FLUSH));
	STATUS(pmemobj_publish(pool, &action, 0));
	pmemobj_cancel(pool, &action, 0);
	OBJECT(pmemobj_list_insert_new(pool, 8, root->heads, OID_NULL, 0, 64 * MIB, 1, NULL, NULL));
	OBJECT(pmemobj_list_insert_new(pool, 8, root->heads, OID_NULL, 0, SIZE_MAX, 1, NULL, NULL));
	VALUE(count_objects(pool));
	STATUS(pmemobj_alloc(pool, NULL, 8, 1, refuse, NULL));
	STATUS(pmemobj_alloc(pool, NULL, 8, 1, NULL, NULL));
	STATUS(pmemobj_strdup(pool, NULL, "", 1));
	VALUE(count_objects(pool));
}

static void free_all(void)
{
	for (PMEMoid oid = pmemobj_first(pool), next; !OID_IS_NULL(oid); oid = next) {
		next = pmemobj_next(oid);
		pmemobj_free(&oid);
	}
}

static size_t fill_pool(size_t size)
{
	size_t count = 0;

	while (!pmemobj_alloc(pool, NULL, size, 1, NULL, NULL))
		count++;
	SAY("full of %zu bytes: errno %d, over half used %d, all found %d", size, errno,
	    count * size > 16 * MIB, count_objects(pool) == (long)count);
	return count;
}

/* Room that one size has given back serves any other. */
static void full_pool(void)
{
	static const size_t sizes[] = { 1000, MIB, 20000, 20 * MIB, 3000 };

	for (size_t i = 0; i < COUNT(sizes); i++) {
		fill_pool(sizes[i]);
		pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE);
		OBJECT(pmemobj_tx_alloc(sizes[i], 1));
		VALUE(pmemobj_tx_end());
		free_all();
		VALUE(count_objects(pool));
	}
}

/* A program must be able to work its way out of a pool with no room at all. */
static void freeing_when_full(void)
{
	PMEMoid oid;

	for (size_t size = 4 * MIB; size; size /= 4)
		while (!pmemobj_alloc(pool, NULL, size, 1, NULL, NULL))
			;
	close_world();
	open_world();
	oid = pmemobj_first(pool);
	STATUS(pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE));
	STATUS(pmemobj_tx_add_range_direct(root->words, sizeof(root->words)));
	STATUS(pmemobj_tx_free(oid));
	pmemobj_tx_process();
	VALUE(pmemobj_tx_end());
	free_all();
	STATUS(pmemobj_zalloc(pool, NULL, 8 * MIB, 1));
}

/* Each round would fill the pool if the one before had leaked. */
static void nothing_leaks(void)
{
	struct pobj_action action;

	for (int round = 0; round < 3; round++) {
		STATUS(pmemobj_alloc(pool, NULL, 18 * MIB, 1, refuse, NULL));
		OBJECT(pmemobj_reserve(pool, &action, 18 * MIB, 1));
		VALUE(count_objects(pool));
		pmemobj_cancel(pool, &action, 1);
		pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE);
		OBJECT(pmemobj_tx_alloc(18 * MIB, 1));
		VALUE(count_objects(pool));
		pmemobj_tx_abort(0);
		pmemobj_tx_end();
		OBJECT(pmemobj_reserve(pool, &action, 18 * MIB, 1));
		close_world();
		open_world();
	}
}

static void large_batch(void)
{
	static struct pobj_action actions[6000];
	const size_t count = COUNT(actions) / 2;
	uint64_t *offsets;
	PMEMoid table;

	STATUS(pmemobj_zalloc(pool, &table, count * sizeof(*offsets), 1));
	offsets = pmemobj_direct(table);
	for (size_t i = 0; i < count; i++)
		pmemobj_set_value(pool, &actions[count + i], &offsets[i],
				  pmemobj_reserve(pool, &actions[i], 40, 2).off);
	STATUS(pmemobj_publish(pool, actions, 2 * count));
	VALUE(count_objects(pool));
	for (size_t i = 0; i < count; i++)
		pmemobj_defer_free(pool, (PMEMoid){ table.pool_uuid_lo, offsets[i] }, &actions[i]);
	STATUS(pmemobj_publish(pool, actions, count));
	VALUE(count_objects(pool));
}

/* Programs sort and copy actions, and publish them in other groups than they made them. */
static void moved_actions(void)
{
	struct pobj_action made[3], moved[3];

	for (int i = 0; i < 3; i++) {
		OBJECT(pmemobj_reserve(pool, &made[i], 100, i));
		moved[2 - i] = made[i];
	}
	memset(made, 0xff, sizeof(made));
	pmemobj_cancel(pool, &moved[1], 1);
	STATUS(pmemobj_publish(pool, &moved[0], 1));
	VALUE(pmemobj_type_num(pmemobj_first(pool)));
	STATUS(pmemobj_publish(pool, &moved[2], 1));
	VALUE(count_objects(pool));
}

static void defragmenting(void)
{
	struct pobj_defrag_result result = { 0 };
	static PMEMoid oids[500], *kept[COUNT(oids) / 5];
	size_t right = 0;

	for (size_t i = 0; i < COUNT(oids); i++) {
		pmemobj_alloc(pool, &oids[i], 2000, i, NULL, NULL);
		pmemobj_memset_persist(pool, pmemobj_direct(oids[i]), i / 5, 2000);
	}
	for (size_t i = 0; i < COUNT(oids); i++) {
		if (i % 5)
			pmemobj_free(&oids[i]);
		else
			kept[i / 5] = &oids[i];
	}
	STATUS(pmemobj_defrag(pool, kept, COUNT(kept), &result));
	VALUE(result.total);
	for (size_t i = 0; i < COUNT(oids); i += 5)
		right += pmemobj_type_num(oids[i]) == i &&
			 is_filled(pmemobj_direct(oids[i]), i / 5, 2000);
	VALUE(right);
	VALUE(count_objects(pool));
	STATUS(pmemobj_defrag(pool, NULL, 0, NULL));
	VALUE(pmemobj_defrag(other_pool, kept, 1, NULL));
}

const struct script heap_scripts[] = {
	{ "bad_arguments", bad_arguments },
	{ "full_pool", full_pool },
	{ "freeing_when_full", freeing_when_full },
	{ "nothing_leaks", nothing_leaks },
	{ "large_batch", large_batch },
	{ "moved_actions", moved_actions },
	{ "defragmenting", defragmenting },
	{ 0 },
};
