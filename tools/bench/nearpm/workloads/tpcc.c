// SPDX-License-Identifier: MIT
/*
 * TPC-C's new-order and payment, half and half, on one warehouse. It has the tables
 * and the updates of those two, with a tenth of the customers and items, and no text
 * but padding. It is no audited TPC-C. Orders are indexed by a B+ tree.
 */
#include "workload.h"

#define DISTRICTS 10
#define CUSTOMERS 300 /* in each district */
#define ITEMS 10000
#define MAX_LINES 15

struct district {
	uint64_t paid;
	uint64_t orders;
	char padding[112];
};

struct customer {
	int64_t balance;
	uint64_t paid;
	uint64_t payments;
	char padding[488];
};

struct stock {
	uint64_t quantity;
	uint64_t sold;
	uint64_t orders;
	char padding[232];
};

struct order {
	uint64_t customer;
	uint64_t line_count;
	struct line {
		uint64_t item, quantity, amount;
	} lines[MAX_LINES];
};

struct history {
	ref previous;
	uint64_t customer, amount;
};

struct warehouse {
	ref orders; /* the tree's anchor */
	uint64_t paid;
	ref history, districts, customers, stock;
};

#define ROW(type, table, number) (GET(struct warehouse, run->root, table) + (number) * sizeof(type))
/* Only the counters at the start of a row change. */
#define EDIT_COUNTERS(type, row) ((type *)store.edit(row, offsetof(type, padding)))

/* The specification's non-uniform choice. */
static uint64_t uneven(uint64_t number, unsigned int which, uint64_t spread, uint64_t bound)
{
	return (draw(number, which, spread + 1) | draw(number, which + 1, bound)) % bound;
}

static bool is_payment(uint64_t number)
{
	return draw(number, 0, 2);
}

static uint64_t customer_of(uint64_t number)
{
	return draw(number, 1, DISTRICTS) * CUSTOMERS + uneven(number, 2, 127, CUSTOMERS);
}

static uint64_t payment_of(uint64_t number)
{
	return 100 + draw(number, 4, 499901);
}

static struct order order_of(uint64_t number)
{
	struct order order = { customer_of(number), .line_count = 5 + draw(number, 5, 11) };

	for (unsigned int i = 0; i < order.line_count; i++) {
		struct line *line = &order.lines[i];

		line->item = uneven(number, 6 + 3 * i, 1023, ITEMS);
		line->quantity = 1 + draw(number, 8 + 3 * i, 10);
		line->amount = line->quantity * (100 + scramble(line->item) % 9901);
	}
	return order;
}

static size_t size_of(const struct order *order)
{
	return offsetof(struct order, lines) + order->line_count * sizeof(struct line);
}

static void sell(struct stock *stock, uint64_t quantity)
{
	stock->quantity += (stock->quantity < quantity + 10 ? 91 : 0) - quantity;
	stock->sold += quantity;
	stock->orders++;
}

static void charge(struct customer *customer, uint64_t amount)
{
	customer->balance -= amount;
	customer->paid += amount;
	customer->payments++;
}

static void prepare(const struct run *run)
{
	store.begin();
	SET(struct warehouse, run->root, districts,
	    store.alloc(DISTRICTS * sizeof(struct district), 0));
	SET(struct warehouse, run->root, customers,
	    store.alloc(DISTRICTS * CUSTOMERS * sizeof(struct customer), 0));
	SET(struct warehouse, run->root, stock, store.alloc(ITEMS * sizeof(struct stock), 0));
	store.commit();
}

static void new_order(const struct run *run, uint64_t number)
{
	const struct order order = order_of(number);
	uint64_t district = order.customer / CUSTOMERS;
	uint64_t key =
		district << 32 |
		EDIT_COUNTERS(struct district, ROW(struct district, districts, district))->orders++;
	ref row = store.alloc(size_of(&order), key);

	memcpy(store.edit(row, size_of(&order)), &order, size_of(&order));
	bplustree_map.insert(run->root, key, row);
	for (unsigned int i = 0; i < order.line_count; i++)
		sell(EDIT_COUNTERS(struct stock, ROW(struct stock, stock, order.lines[i].item)),
		     order.lines[i].quantity);
}

static void payment(const struct run *run, uint64_t number)
{
	const struct history history = { GET(struct warehouse, run->root, history),
					 customer_of(number), payment_of(number) };
	ref row = store.alloc(sizeof(history), number);
	struct warehouse *warehouse;

	*EDIT(struct history, row) = history;
	charge(EDIT_COUNTERS(struct customer, ROW(struct customer, customers, history.customer)),
	       history.amount);
	EDIT_COUNTERS(struct district,
		      ROW(struct district, districts, history.customer / CUSTOMERS))
		->paid += history.amount;
	warehouse = EDIT(struct warehouse, run->root);
	warehouse->paid += history.amount;
	warehouse->history = row;
}

static void operate(const struct run *run, uint64_t number)
{
	(is_payment(number) ? payment : new_order)(run, number);
}

struct reference {
	struct district districts[DISTRICTS];
	struct customer customers[DISTRICTS * CUSTOMERS];
	struct stock stock[ITEMS];
	uint64_t paid;
};

static void replay(const struct run *run, struct reference *reference, uint64_t number)
{
	const struct order order = order_of(number);
	struct district *district = &reference->districts[order.customer / CUSTOMERS];
	ref row;

	if (is_payment(number)) {
		charge(&reference->customers[order.customer], payment_of(number));
		district->paid += payment_of(number);
		reference->paid += payment_of(number);
		return;
	}
	row = bplustree_map.find(run->root, order.customer / CUSTOMERS << 32 | district->orders++);
	expect(row && !memcmp(store.peek(row, size_of(&order)), &order, size_of(&order)));
	for (unsigned int i = 0; i < order.line_count; i++)
		sell(&reference->stock[order.lines[i].item], order.lines[i].quantity);
}

#define EXPECT_TABLE(type, table)                                 \
	for (size_t i = 0; i < ARRAY_SIZE(reference->table); i++) \
	expect(!memcmp(AT(type, ROW(type, table, i)), &reference->table[i], sizeof(type)))

static uint64_t verify(const struct run *run, uint64_t done)
{
	struct reference *reference = zeroed(1, sizeof(*reference));
	struct census census = { 0 };
	uint64_t payments = 0, paid = 0;

	for (uint64_t number = 0; number < done; number++)
		replay(run, reference, number);
	EXPECT_TABLE(struct district, districts);
	EXPECT_TABLE(struct customer, customers);
	EXPECT_TABLE(struct stock, stock);
	for (ref row = GET(struct warehouse, run->root, history); row;
	     row = GET(struct history, row, previous)) {
		paid += GET(struct history, row, amount);
		payments++;
	}
	bplustree_map.verify(run->root, &census);
	expect(paid == reference->paid && paid == GET(struct warehouse, run->root, paid) &&
	       payments + census.keys == done);
	free(reference);
	return 3 + done + census.nodes;
}

const struct workload tpcc_work = { "tpcc", 20000, 512, 6 << 20, prepare, operate, verify, NULL };
