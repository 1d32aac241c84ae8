// SPDX-License-Identifier: MIT
/* Random steps that need no transaction: allocation, copies, lists and actions. */
#include <wchar.h>

#include "calls.h"

struct order {
	size_t size;
	bool fails, wants_zeroes;
};

static int construct(PMEMobjpool *in, void *bytes, void *argument)
{
	const struct order *order = argument;

	SAY("constructor: pool %d, zeroes %d", in == pool,
	    order->wants_zeroes && is_filled(bytes, 0, order->size));
	pmemobj_memset_persist(in, bytes, 0xc5, order->size);
	return order->fails;
}

/* Gives the size that it asked for. */
static size_t allocate(PMEMoid *oid)
{
	struct order order = { .size = random_size() };
	uint64_t type = random_type();
	size_t size = order.size;

	order.fails = !below(5);
	switch (below(7)) {
	case 0:
		STATUS(pmemobj_alloc(pool, oid, size, type, construct, &order));
		return size;
	case 1:
		order.wants_zeroes = true;
		STATUS(pmemobj_xalloc(pool, oid, size, type, POBJ_XALLOC_ZERO, construct, &order));
		return size;
	case 2:
		STATUS(pmemobj_zalloc(pool, oid, size, type));
		return size;
	case 3:
		STATUS(pmemobj_zrealloc(pool, oid, size, type));
		return size;
	case 4:
		size = below(6);
		STATUS(pmemobj_strdup(pool, oid, &"words"[size], type));
		return 6 - size;
	case 5:
		size = below(5);
		STATUS(pmemobj_wcsdup(pool, oid, &L"wide"[size], type));
		return (5 - size) * sizeof(wchar_t);
	default:
		if (!STATUS(pmemobj_alloc(pool, oid, size, type, NULL, NULL)))
			fill(*oid, 0, size);
		return size;
	}
}

static void resize(struct slot *slot, PMEMoid *oid)
{
	size_t size = below(8) ? random_size() : slot->size;
	/* Against its manual, PMDK keeps the old type if the size is just what was usable. */
	uint64_t type = size % 16 && below(3) ? random_type() : pmemobj_type_num(*oid);

	SAY("from %lu to %zu bytes", slot->size, size);
	if (below(2)) {
		if (STATUS(pmemobj_zrealloc(pool, oid, size, type)))
			return;
	} else {
		if (STATUS(pmemobj_realloc(pool, oid, size, type)))
			return;
		fill(*oid, size < slot->size ? size : slot->size, size);
	}
	slot->size = size;
}

/* None of these may change the object. */
static void ask_too_much(PMEMoid *oid)
{
	size_t size = below(2) ? 64 * MIB : PMEMOBJ_MAX_ALLOC_SIZE + 1;

	switch (below(5)) {
	case 0:
		STATUS(pmemobj_alloc(pool, oid, size, 1, NULL, NULL));
		break;
	case 1:
		STATUS(pmemobj_realloc(pool, oid, size, 1));
		break;
	case 2:
		STATUS(pmemobj_zrealloc(pool, oid, size, 1));
		break;
	case 3:
		STATUS(pmemobj_zalloc(pool, oid, 0, 1));
		break;
	default:
		STATUS(pmemobj_xalloc(pool, oid, 8, 1, BAD_FLAG, NULL, NULL));
	}
}

void atomic_step(void)
{
	struct slot *slot = &root->slots[BY_ATOMIC][below(SLOTS)];
	/* The identifier may be in the pool or outside it. */
	PMEMoid outside = slot->oid, *oid = below(3) ? &slot->oid : &outside;

	if (!below(10))
		ask_too_much(oid);
	else if (OID_IS_NULL(*oid))
		slot->size = allocate(oid);
	else if (below(2))
		resize(slot, oid);
	else if (below(4))
		pmemobj_free(oid);
	else
		STATUS(pmemobj_realloc(pool, oid, 0, 1));
	slot->oid = *oid;
	show_slot(slot);
	if (!OID_IS_NULL(*oid))
		fill(*oid, slot->size / 2, slot->size);
}

void memory_step(void)
{
	static const unsigned int choices[] = {
		0,
		PMEMOBJ_F_RELAXED,
		PMEMOBJ_F_MEM_NODRAIN,
		PMEMOBJ_F_MEM_NONTEMPORAL,
		PMEMOBJ_F_MEM_TEMPORAL,
		PMEMOBJ_F_MEM_WC,
		PMEMOBJ_F_MEM_WB,
		PMEMOBJ_F_MEM_NOFLUSH,
	};
	const struct slot *slot = &root->slots[BY_ATOMIC][below(SLOTS)];
	unsigned int flags = choices[below(COUNT(choices))];
	char *bytes = pmemobj_direct(slot->oid), *to, *from;
	static char source[MIB];
	size_t size;

	if (!bytes)
		return;
	size = below(slot->size + 1);
	to = bytes + below(slot->size - size + 1);
	from = bytes + below(slot->size - size + 1);
	scribble(source, size);
	switch (below(7)) {
	case 0:
		VALUE(pmemobj_memcpy(pool, to, source, size, flags) == to);
		break;
	case 1:
		VALUE(pmemobj_memmove(pool, to, from, size, flags) == to);
		break;
	case 2:
		VALUE(pmemobj_memset(pool, to, below(256), size, flags) == to);
		break;
	case 3:
		VALUE(pmemobj_memcpy_persist(pool, to, source, size) == to);
		break;
	case 4:
		VALUE(pmemobj_memset_persist(pool, to, below(256), size) == to);
		break;
	case 5:
		STATUS(pmemobj_xpersist(pool, to, size, flags));
		pmemobj_persist(pool, to, size);
		break;
	default:
		STATUS(pmemobj_xflush(pool, to, size, flags));
		pmemobj_flush(pool, to, size);
	}
	pmemobj_drain(pool);
	show_slot(slot);
}

/* The last list uses the other pair of links. */
static size_t links_offset(int list)
{
	return offsetof(struct node, links[0]) + (list == LISTS - 1) * sizeof(struct links);
}

static void show_list(int list)
{
	PMEMoid first = root->heads[list].first, at = first;

	printf("list %d:", list);
	for (int left = NODES + 1; left && !OID_IS_NULL(at); left--) {
		const struct node *node = pmemobj_direct(at), *previous;
		const struct links *links = &node->links[list == LISTS - 1];

		previous = pmemobj_direct(links->previous);
		printf(" %ld<%lu", previous ? (long)previous->number : -1, node->number);
		at = OID_EQUALS(links->next, first) ? OID_NULL : links->next;
	}
	printf("\n");
}

/* One of the list's nodes, or none. */
static PMEMoid random_member(int list)
{
	for (int i = below(NODES); i < NODES; i++)
		if (root->list_of[i] == list + 1)
			return root->nodes[i];
	return OID_NULL;
}

static int construct_node(PMEMobjpool *in, void *bytes, void *number)
{
	struct node *node = bytes;

	node->number = *(int *)number;
	pmemobj_persist(in, &node->number, sizeof(node->number));
	return 0;
}

void list_step(void)
{
	int number = below(NODES), to = below(LISTS), before = below(2);
	int from = root->list_of[number] - 1;
	PMEMoid *node = &root->nodes[number], place = random_member(to);
	struct head *head = &root->heads[to];

	SAY("node %d from list %d to %d, before %d", number, from, to, before);
	if (OID_IS_NULL(*node)) {
		*node = OBJECT(pmemobj_list_insert_new(pool, links_offset(to), head, place, before,
						       sizeof(struct node), number, construct_node,
						       &number));
		VALUE(pmemobj_type_num(*node));
	} else if (from < 0) {
		STATUS(pmemobj_list_insert(pool, links_offset(to), head, place, before, *node));
	} else if (below(2)) {
		STATUS(pmemobj_list_move(pool, links_offset(from), &root->heads[from],
					 links_offset(to), head, place, before, *node));
	} else {
		int frees = below(2);

		STATUS(pmemobj_list_remove(pool, links_offset(from), &root->heads[from], *node,
					   frees));
		if (frees)
			*node = OID_NULL;
		to = -1;
	}
	root->list_of[number] = to + 1;
	for (int list = 0; list < LISTS; list++)
		show_list(list);
}

/* Empties a full slot or fills an empty one, in four actions. */
static void prepare(struct pobj_action *actions, struct slot *slot)
{
	PMEMoid oid = OID_NULL;
	size_t size = random_size();
	uint64_t type = random_type();

	if (!OID_IS_NULL(slot->oid)) {
		pmemobj_defer_free(pool, slot->oid, actions);
	} else {
		if (below(2)) {
			oid = OBJECT(pmemobj_reserve(pool, actions, size, type));
		} else {
			oid = OBJECT(pmemobj_xreserve(pool, actions, size, type, POBJ_XALLOC_ZERO));
			VALUE(is_filled(pmemobj_direct(oid), 0, size));
		}
		VALUE(actions->type == POBJ_ACTION_TYPE_HEAP && actions->heap.offset == oid.off);
		VALUE(actions->heap.usable_size >= size);
		fill(oid, 0, size);
		pmemobj_persist(pool, pmemobj_direct(oid), size);
	}
	pmemobj_set_value(pool, &actions[1], &slot->oid.pool_uuid_lo, oid.pool_uuid_lo);
	pmemobj_set_value(pool, &actions[2], &slot->oid.off, oid.off);
	pmemobj_set_value(pool, &actions[3], &slot->size, size);
}

void action_step(bool in_transaction)
{
	struct pobj_action actions[4 * SLOTS + WORDS];
	size_t count = 0;

	for (int i = below(SLOTS); i < SLOTS; i += 1 + below(6), count += 4)
		prepare(&actions[count], &root->slots[BY_ACTION][i]);
	for (int i = below(WORDS); i < WORDS; i += 1 + below(8))
		pmemobj_set_value(pool, &actions[count++], &root->published[i], below(1000));

	if (!below(4))
		pmemobj_cancel(pool, actions, count);
	else if (!in_transaction)
		STATUS(pmemobj_publish(pool, actions, count));
	else if (below(2))
		STATUS(pmemobj_tx_publish(actions, count));
	else
		STATUS(pmemobj_tx_xpublish(actions, count, POBJ_XPUBLISH_NO_ABORT));
	VALUE(digest(root->published, sizeof(root->published)));
}
