// SPDX-License-Identifier: MIT
/*
 * TATP's writing transactions, in their standard proportions: update location (14),
 * update subscriber data (2), and insert and delete call forwarding (2 each). Its
 * reads are left out, since they have no crash consistency to offload.
 */
#include "workload.h"

#define SUBSCRIBERS 20000
#define FACILITIES 4
#define START_TIMES 3

struct subscriber {
	uint64_t location;
	uint64_t bits;
	uint64_t facility_data[FACILITIES];
	ref forwardings[FACILITIES * START_TIMES]; /* in the reference, what each holds */
	char padding[112];
};

struct forwarding {
	uint64_t number;
	char padding[24];
};

enum kind {
	UPDATE_LOCATION,
	UPDATE_DATA,
	INSERT_FORWARDING,
	DELETE_FORWARDING
};

struct transaction {
	enum kind kind;
	uint64_t subscriber, forwarding, value;
};

static struct transaction transaction_of(uint64_t number)
{
	uint64_t share = draw(number, 0, 10);

	return (struct transaction){
		share < 7 ? UPDATE_LOCATION : share - 6,
		(draw(number, 1, 65536) | draw(number, 2, SUBSCRIBERS)) % SUBSCRIBERS,
		draw(number, 3, FACILITIES * START_TIMES),
		number + 1,
	};
}

static ref row_of(const struct run *run, uint64_t subscriber)
{
	return *AT(ref, run->root) + subscriber * sizeof(struct subscriber);
}

static void prepare(const struct run *run)
{
	store.begin();
	PUT(ref, run->root, store.alloc(SUBSCRIBERS * sizeof(struct subscriber), 0));
	store.commit();
}

static void operate(const struct run *run, uint64_t number)
{
	const struct transaction work = transaction_of(number);
	ref row = row_of(run, work.subscriber),
	    link = FIELD(struct subscriber, row, forwardings[work.forwarding]);

	if (work.kind == UPDATE_LOCATION) {
		SET(struct subscriber, row, location, work.value);
	} else if (work.kind == UPDATE_DATA) {
		SET(struct subscriber, row, bits, work.value % 2);
		SET(struct subscriber, row, facility_data[work.forwarding / START_TIMES],
		    work.value);
	} else if (work.kind == INSERT_FORWARDING && !*AT(ref, link)) {
		ref forwarding = store.alloc(sizeof(struct forwarding), number);

		SET(struct forwarding, forwarding, number, work.value);
		PUT(ref, link, forwarding);
	} else if (work.kind == DELETE_FORWARDING && *AT(ref, link)) {
		store.release(*AT(ref, link), sizeof(struct forwarding));
		PUT(ref, link, 0);
	}
}

static void replay(struct subscriber *rows, struct transaction work)
{
	struct subscriber *row = &rows[work.subscriber];
	uint64_t *forwarding = &row->forwardings[work.forwarding];

	if (work.kind == UPDATE_LOCATION) {
		row->location = work.value;
	} else if (work.kind == UPDATE_DATA) {
		row->bits = work.value % 2;
		row->facility_data[work.forwarding / START_TIMES] = work.value;
	} else {
		*forwarding = work.kind == INSERT_FORWARDING ? *forwarding ?: work.value : 0;
	}
}

static uint64_t verify(const struct run *run, uint64_t done)
{
	struct subscriber *rows = zeroed(SUBSCRIBERS, sizeof(*rows));
	uint64_t objects = 1;

	for (uint64_t number = 0; number < done; number++)
		replay(rows, transaction_of(number));
	for (uint64_t i = 0; i < SUBSCRIBERS; i++) {
		struct subscriber found = *AT(struct subscriber, row_of(run, i));

		for (ref *forwarding = found.forwardings;
		     forwarding < found.forwardings + ARRAY_SIZE(found.forwardings); forwarding++) {
			objects += !!*forwarding;
			*forwarding = *forwarding ? GET(struct forwarding, *forwarding, number) : 0;
		}
		expect(!memcmp(&found, &rows[i], sizeof(found)));
	}
	free(rows);
	return objects;
}

const struct workload tatp_work = { "tatp", 100000, 16, 6 << 20, prepare, operate, verify, NULL };
