// SPDX-License-Identifier: MIT
/*
 * The address-translation paper's linked list, binary search tree and string swap.
 * The first two look for a random key, and remove it if it is there, else add it.
 */
#include "workload.h"

#define STRINGS 512
#define STRING_BYTES 64

struct node {
	uint64_t key;
	ref links[2]; /* the list uses the first */
};

static uint64_t key_of(const struct run *run, uint64_t number)
{
	return draw(number, 0, run->operations);
}

static ref link_of(ref node, bool right)
{
	return FIELD(struct node, node, links[right]);
}

static void add_node(ref link, uint64_t key)
{
	ref node = store.alloc(sizeof(struct node), key);

	SET(struct node, node, key, key);
	PUT(ref, link, node);
}

static void remove_node(ref link, ref node, bool heir_is_right)
{
	PUT(ref, link, *AT(ref, link_of(node, heir_is_right)));
	store.release(node, sizeof(struct node));
}

/* The link to the node with @key, or the null one where it would go. */
static ref search(ref link, uint64_t key, bool is_tree)
{
	ref at;

	while ((at = *AT(ref, link))) {
		uint64_t found = GET(struct node, at, key);

		if (found == key)
			break;
		link = link_of(at, is_tree && key > found);
	}
	return link;
}

static void toggle(const struct run *run, uint64_t number)
{
	uint64_t key = key_of(run, number);
	ref link = search(run->root, key, run->workload == &bst_work), node = *AT(ref, link), heir;

	if (!node) {
		add_node(link, key);
	} else if (!*AT(ref, link_of(node, false)) || !*AT(ref, link_of(node, true))) {
		remove_node(link, node, *AT(ref, link_of(node, true)));
	} else {
		/* The largest key on its left takes its place. */
		link = link_of(node, false);
		while (heir = *AT(ref, link), *AT(ref, link_of(heir, true)))
			link = link_of(heir, true);
		SET(struct node, node, key, GET(struct node, heir, key));
		remove_node(link, heir, false);
	}
}

static uint64_t count_nodes(ref node)
{
	uint64_t count = 0;

	for (; node; node = *AT(ref, link_of(node, false)))
		count += 1 + count_nodes(*AT(ref, link_of(node, true)));
	return count;
}

static uint64_t verify_keys(const struct run *run, uint64_t done)
{
	bool *present = zeroed(run->operations, sizeof(*present));
	uint64_t keys = 0;

	for (uint64_t number = 0; number < done; number++)
		present[key_of(run, number)] ^= true;
	for (uint64_t key = 0; key < run->operations; key++) {
		expect(!*AT(ref, search(run->root, key, run->workload == &bst_work)) ==
		       !present[key]);
		keys += present[key];
	}
	free(present);
	expect(count_nodes(*AT(ref, run->root)) == keys);
	return keys;
}

const struct workload list_work = { "list", 700, 64, 0, NULL, toggle, verify_keys, NULL };
const struct workload bst_work = { "bst", 5000, 64, 0, NULL, toggle, verify_keys, NULL };

struct string {
	uint64_t words[STRING_BYTES / 8];
};

static ref string_at(const struct run *run, uint64_t position)
{
	return *AT(ref, *AT(ref, run->root) + position * sizeof(ref));
}

static void make_strings(const struct run *run)
{
	store.begin();
	PUT(ref, run->root, store.alloc(STRINGS * sizeof(ref), 0));
	store.commit();
	for (uint64_t i = 0; i < STRINGS; i++) {
		ref string;

		store.begin();
		string = store.alloc(STRING_BYTES, i);
		SET(struct string, string, words[0], i);
		SET(struct string, string, words[STRING_BYTES / 8 - 1], ~i);
		PUT(ref, *AT(ref, run->root) + i * sizeof(ref), string);
		store.commit();
	}
}

static void swap(const struct run *run, uint64_t number)
{
	ref first = string_at(run, draw(number, 0, STRINGS)),
	    second = string_at(run, draw(number, 1, STRINGS));
	const struct string held = *AT(struct string, first);

	PUT(struct string, first, *AT(struct string, second));
	PUT(struct string, second, held);
}

static uint64_t verify_strings(const struct run *run, uint64_t done)
{
	uint64_t order[STRINGS];

	for (uint64_t i = 0; i < STRINGS; i++)
		order[i] = i;
	for (uint64_t number = 0; number < done; number++) {
		uint64_t held = order[draw(number, 0, STRINGS)];

		order[draw(number, 0, STRINGS)] = order[draw(number, 1, STRINGS)];
		order[draw(number, 1, STRINGS)] = held;
	}
	for (uint64_t i = 0; i < STRINGS; i++) {
		const struct string *string = AT(struct string, string_at(run, i));

		expect(string->words[0] == order[i] &&
		       string->words[STRING_BYTES / 8 - 1] == ~order[i]);
	}
	return STRINGS + 1;
}

const struct workload swap_work = { "swap", 10000,	    0,	 128 << 10, make_strings,
				    swap,   verify_strings, NULL };
