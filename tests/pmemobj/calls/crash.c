// SPDX-License-Identifier: MIT
/*
 * Work for kills and power cuts, in which each step is one call or transaction that must happen
 * whole or not at all. The check repeats the steps in a second pool, and compares the two.
 */
#include "calls.h"

#define LINKS offsetof(struct node, links)

/* An object's type number is its size, so that the two change together. */
static int construct(PMEMobjpool *in, void *bytes, void *size)
{
	fill(pmemobj_oid(bytes), 0, *(size_t *)size);
	pmemobj_persist(in, bytes, pmemobj_alloc_usable_size(pmemobj_oid(bytes)));
	return 0;
}

/* Few, since PMDK sets a block aside for each size, and the pool is small. */
static size_t modest_size(void)
{
	static const size_t sizes[] = { 8, 24, 50, 64, 100, 200, 1000, 5000, 40000 };

	return sizes[below(COUNT(sizes))];
}

static PMEMoid *random_slot(void)
{
	return &root->slots[0][below(SLOTS)].oid;
}

static void must(bool worked)
{
	if (!worked)
		errx(1, "a step failed: %s", pmemobj_errormsg());
}

static void atomic_change(void)
{
	PMEMoid *oid = random_slot();
	size_t size = modest_size();

	if (OID_IS_NULL(*oid)) {
		must(!pmemobj_alloc(pool, oid, size, size, construct, &size));
	} else if (size > pmemobj_type_num(*oid)) {
		must(!pmemobj_zrealloc(pool, oid, size, size));
	} else {
		pmemobj_free(oid);
	}
}

static void list_change(void)
{
	struct head *from = &root->heads[below(2)], *to = &root->heads[below(2)];
	size_t size = sizeof(struct node);
	int before = below(2);

	if (OID_IS_NULL(from->first) || !below(3))
		must(!OID_IS_NULL(pmemobj_list_insert_new(pool, LINKS, from, OID_NULL, before, size,
							  size, construct, &size)));
	else if (below(3))
		must(!pmemobj_list_remove(pool, LINKS, from, from->first, 1));
	else
		must(!pmemobj_list_move(pool, LINKS, from, LINKS, to, OID_NULL, before,
					from->first));
}

/* Replaces an object and sets a word. Gives the number of actions. */
static size_t prepare(struct pobj_action *actions)
{
	PMEMoid *oid = &root->slots[BY_ACTION][below(SLOTS)].oid, fresh;
	size_t size = modest_size();

	fresh = pmemobj_reserve(pool, &actions[0], size, size);
	must(!OID_IS_NULL(fresh));
	construct(pool, pmemobj_direct(fresh), &size);
	pmemobj_set_value(pool, &actions[1], &oid->pool_uuid_lo, fresh.pool_uuid_lo);
	pmemobj_set_value(pool, &actions[2], &oid->off, fresh.off);
	pmemobj_set_value(pool, &actions[3], &root->published[below(WORDS)], size);
	if (OID_IS_NULL(*oid))
		return 4;
	pmemobj_defer_free(pool, *oid, &actions[4]);
	return 5;
}

static void change_within_transaction(void)
{
	PMEMoid *oid = random_slot();
	size_t size = modest_size();

	must(!pmemobj_tx_add_range_direct(oid, sizeof(*oid)));
	if (OID_IS_NULL(*oid)) {
		*oid = pmemobj_tx_alloc(size, size);
		fill(*oid, 0, size);
	} else if (below(2)) {
		size_t start = below(pmemobj_type_num(*oid));

		size = 1 + below(pmemobj_type_num(*oid) - start);
		must(!pmemobj_tx_add_range(*oid, start, size));
		scribble((char *)pmemobj_direct(*oid) + start, size);
	} else if (below(2)) {
		*oid = pmemobj_tx_realloc(*oid, size, size);
		fill(*oid, 8, size);
	} else {
		must(!pmemobj_tx_free(*oid));
		*oid = OID_NULL;
	}
}

static void transactional_change(void)
{
	struct pobj_action actions[5];

	must(!pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE));
	for (int left = 1 + below(5); left; left--)
		change_within_transaction();
	if (!below(3))
		must(!pmemobj_tx_publish(actions, prepare(actions)));
	below(4) ? pmemobj_tx_commit() : pmemobj_tx_abort(0);
	pmemobj_tx_end();
}

static void take_step(uint64_t number)
{
	struct pobj_action actions[5];
	int kind;

	seed_random(number + 1);
	kind = below(40);
	if (kind < 12)
		atomic_change();
	else if (kind < 22)
		list_change();
	else if (kind < 27)
		must(!pmemobj_publish(pool, actions, prepare(actions)));
	else if (kind < 39)
		transactional_change();
	else
		root = pmemobj_direct(pmemobj_root(pool, sizeof(*root) + number % 2000));
	must(root);
}

static uint64_t mix(uint64_t sum, uint64_t value)
{
	return (sum ^ sum >> 29) * 0x9e3779b97f4a7c15 + value + 1;
}

static uint64_t number_of(PMEMoid node)
{
	return ((struct node *)pmemobj_direct(node))->number;
}

static uint64_t state(void)
{
	uint64_t sum = mix(count_objects(pool), pmemobj_root_size(pool));

	sum = mix(sum, digest(root->published, sizeof(root->published)));
	for (int i = 0; i < OWNERS * SLOTS; i++) {
		PMEMoid oid = root->slots[i / SLOTS][i % SLOTS].oid;
		size_t size = OID_IS_NULL(oid) ? 0 : pmemobj_type_num(oid);

		sum = mix(mix(sum, size), digest(pmemobj_direct(oid), size));
	}
	for (int list = 0; list < 2; list++) {
		PMEMoid first = root->heads[list].first;

		sum = mix(sum, list);
		for (PMEMoid at = first; !OID_IS_NULL(at);) {
			const struct links *links = ((struct node *)pmemobj_direct(at))->links;

			sum = mix(mix(sum, number_of(at)), number_of(links->previous));
			at = OID_EQUALS(links->next, first) ? OID_NULL : links->next;
		}
	}
	return sum;
}

static void open_pool(const char *path)
{
	pool = access(path, F_OK) ? pmemobj_create(path, LAYOUT, 16 * MIB, 0600) :
				    pmemobj_open(path, LAYOUT);
	must(pool);
	root = pmemobj_direct(pmemobj_root(pool, sizeof(*root)));
	must(root);
}

void crash_work(uint64_t from, uint64_t to)
{
	open_pool("pool");
	dprintf(STDOUT_FILENO, "%lu\n", from);
	while (from < to) {
		take_step(from++);
		dprintf(STDOUT_FILENO, "%lu\n", from);
	}
	pmemobj_close(pool);
}

void crash_check(uint64_t done)
{
	uint64_t found;

	while (scanf("%lu", &done) == 1)
		;
	open_pool("pool");
	found = state();
	pmemobj_close(pool);

	open_pool("twin");
	unlink("twin");
	for (uint64_t i = 0; i < done; i++)
		take_step(i);
	if (state() != found)
		take_step(done++);
	if (state() != found)
		errx(1, "the pool holds neither %lu steps nor one more", done - 1);
	SAY("%lu", done);
}
