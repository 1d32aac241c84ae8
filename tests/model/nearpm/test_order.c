// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * What the dispatcher lets run, and when. The invariants are those of partitioned
 * persist ordering; tests/lib/nearpm/test_persist_order.c has the second and the fourth.
 */
#include "model/nearpm/dispatch.h"
#include "../random.h"

#define SLOTS 64
#define PAGE NEARPM_PAGE

static struct nearpm_dispatcher dispatcher;
static struct nearpm_request requests[SLOTS];
static u64 ring_words[NEARPM_RING_BYTES(SLOTS) / sizeof(u64)];
static struct nearpm_ring *const ring = (struct nearpm_ring *)ring_words;
static u64 next_ticket;

static void set_up(u32 devices, u32 units, u32 fifo_depth)
{
	const struct nearpm_setup setup = { NEARPM_RING_VERSION, SLOTS,	      devices, PAGE, units,
					    fifo_depth,		 .threads = 2 };

	ck_assert(nearpm_setup_valid(&setup));
	nearpm_dispatch_init(&dispatcher, &setup, ring, requests);
}

static void post(struct nearpm_command command)
{
	ring->slots[next_ticket % SLOTS].command = command;
	ring->slots[next_ticket % SLOTS].turn = NEARPM_TURN_POSTED(next_ticket);
	next_ticket++;
}

#define POST(op, ...) post((struct nearpm_command){ .opcode = NEARPM_OP_##op, __VA_ARGS__ })

/* Starts all that can start, and gives their tickets as digits. */
static const char *start_all(void)
{
	static char started[SLOTS + 1];
	const struct nearpm_request *request;
	size_t count = 0;

	while ((request = nearpm_dispatch_take(&dispatcher)))
		started[count++] = '0' + request->ticket;
	started[count] = '\0';
	return started;
}

static void finish(u64 ticket)
{
	ck_assert(!nearpm_ring_done(ring, SLOTS, ticket));
	nearpm_dispatch_finish(&dispatcher, &requests[ticket % SLOTS], 0);
	ck_assert(nearpm_ring_done(ring, SLOTS, ticket));
}

TEST(each_device_has_its_units_and_its_fifo)
{
	set_up(2, 2, 1);
	for (u32 i = 0; i < 5; i++)
		POST(PERSIST, .offset = i == 2 ? PAGE : 0, .size = 1);
	POST(PERSIST, .offset = PAGE, .size = 1);
	/* 3 waits in device 0's FIFO, 4 finds that full, and 5 is behind 4 in the ring. */
	ck_assert_str_eq(start_all(), "012");
	finish(1);
	ck_assert_str_eq(start_all(), "35");
}

TEST(invariant_1_conflicts_stall_and_the_rest_overtake)
{
	set_up(1, 8, 32);
	POST(APPLY_LOG, .offset = 100, .size = 100);
	POST(UNDO_LOG, .log = 1, .offset = 199, .size = 1);
	POST(UNDO_LOG, .log = 1, .offset = 200, .size = 8, .position = 64);
	POST(SHADOW_COPY, .log = 2, .offset = PAGE, .size = 64, .source = 128);
	POST(APPLY_LOG, .pool = 1, .offset = 100, .size = 100);
	POST(APPLY_LOG, .log = 3, .offset = 207, .size = 1);
	POST(PERSIST, .log = 3, .offset = PAGE, .size = 1);
	ck_assert_str_eq(start_all(), "024");
	finish(0);
	ck_assert_str_eq(start_all(), "13");
	finish(2);
	finish(3);
	ck_assert_str_eq(start_all(), "56");
}

TEST(invariant_3_deletion_waits_for_every_device)
{
	set_up(3, 4, 32);
	POST(PERSIST, .offset = PAGE, .size = 1);
	POST(PERSIST, .offset = 2 * PAGE, .size = 1);
	POST(DELETE_LOG, .log = 0);
	POST(UNDO_LOG, .offset = 4 * PAGE, .size = 1);
	POST(DELETE_LOG, .log = 1);
	ck_assert_str_eq(start_all(), "014");
	finish(0);
	ck_assert_str_eq(start_all(), "");
	finish(1);
	ck_assert_str_eq(start_all(), "2");
	finish(2);
	ck_assert_str_eq(start_all(), "3");
}

/* Each command reads and writes a small memory of bytes, as its opcode says. */
struct cells {
	u64 data[64], entries[2][4], heads[2], flushed[64];
};

static void act(struct cells *cells, const struct nearpm_command *command, u64 ticket)
{
	u64 *data = &cells->data[command->offset / 512],
	    *entry = &cells->entries[command->log][command->position / 1024];

	switch (command->opcode) {
	case NEARPM_OP_UNDO_LOG:
	case NEARPM_OP_CHECKPOINT:
		*entry = *data * 3 + cells->heads[command->log] + ticket;
		break;
	case NEARPM_OP_APPLY_LOG:
		*data = *data * 5 + *entry + 1;
		break;
	case NEARPM_OP_SHADOW_COPY:
		*data = *data * 7 + cells->data[command->source / 512] + 1;
		break;
	case NEARPM_OP_PERSIST:
		cells->flushed[command->offset / 512] += *data * (cells->heads[command->log] + 1);
		break;
	default:
		cells->heads[command->log] = cells->heads[command->log] * 11 + *entry + 1;
	}
}

static struct nearpm_command random_command(void)
{
	struct nearpm_command command = { .opcode = 1 + random_below(6), .log = random_below(2) };

	if (command.opcode == NEARPM_OP_DELETE_LOG)
		return command;
	command.offset = random_below(64) * 512;
	command.size = 512;
	command.position = random_below(4) * 1024;
	command.source = random_below(64) * 512;
	return command;
}

LOOP_TEST(any_allowed_order_gives_the_result_of_program_order, 0, 4)
{
	struct cells in_order = { 0 }, dispatched = { 0 };
	unsigned int overtook = 0;

	set_up(1 + _i, 1 + random_below(4), 1 + random_below(32));
	while (next_ticket < 20000 || dispatcher.oldest || nearpm_dispatch_posted(&dispatcher)) {
		struct nearpm_request *request = nearpm_dispatch_ready(&dispatcher, NULL),
				      *running = &requests[random_below(SLOTS)];

		if (next_ticket < 20000 &&
		    (next_ticket < SLOTS || nearpm_ring_done(ring, SLOTS, next_ticket - SLOTS))) {
			struct nearpm_command command = random_command();

			act(&in_order, &command, next_ticket);
			post(command);
		}
		while (request && random_below(2))
			request = nearpm_dispatch_ready(&dispatcher, request);
		if (request)
			nearpm_dispatch_start(&dispatcher, request);
		if (running->running) {
			overtook += running != dispatcher.oldest;
			act(&dispatched, &running->command, running->ticket);
			finish(running->ticket);
		}
	}
	ck_assert_mem_eq(&in_order, &dispatched, sizeof(in_order));
	ck_assert_uint_gt(overtook, 100);
}

TEST(threads_wake_only_for_work)
{
	set_up(1, 4, 32);
	ck_assert(ring->asleep && !nearpm_dispatch_should_wake(&dispatcher));
	POST(PERSIST, .size = 1);
	POST(PERSIST, .size = 1);
	ck_assert(nearpm_dispatch_should_wake(&dispatcher));
	nearpm_dispatch_resume(&dispatcher);
	ck_assert(!ring->asleep && !nearpm_dispatch_should_wake(&dispatcher));
	ck_assert(nearpm_dispatch_take(&dispatcher) && nearpm_dispatch_should_wake(&dispatcher));
	ck_assert(nearpm_dispatch_take(&dispatcher) && !nearpm_dispatch_should_wake(&dispatcher));
}
