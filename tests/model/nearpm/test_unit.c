// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The address table and a unit, driven through a ring, on a pool in ordinary memory. */
#include "../../suite.h"
#include "common/crc32c.h"
#include "model/nearpm/dispatch.h"

#define SLOTS 4
#define BASE 0x100000
#define HEADS 4096
#define LOGS 8192
#define LOG_SIZE 16384
#define DATA (LOGS + 2 * LOG_SIZE)
#define SIZE (DATA + 81920)

static const struct nearpm_target good_target = {
	.base = BASE,
	.geometry = { SIZE, HEADS, LOGS, DATA, .log_count = 2, .log_size = LOG_SIZE, .salt = 5 },
};

static const struct nearpm_setup good_setup = { NEARPM_RING_VERSION, SLOTS, 1, 4096, 4, 32,
						.threads = 1 };

static u8 pool[SIZE];
static u64 first_written, end_written;
static bool undrained, unreachable;

static u8 *place(u64 address, u32 size)
{
	if (address < BASE || address - BASE > SIZE || size > SIZE - (address - BASE))
		ck_abort_msg("the unit left its pool");
	return pool + (address - BASE);
}

static int fake_read(void *buffer, u64 address, u32 size)
{
	memcpy(buffer, place(address, size), size);
	return unreachable ? -EFAULT : 0;
}

static int fake_flush(u64 address, u32 size)
{
	place(address, size);
	undrained = true;
	return unreachable ? -EFAULT : 0;
}

static int fake_write(u64 address, const void *buffer, u32 size)
{
	memcpy(place(address, size), buffer, size);
	if (address - BASE < first_written)
		first_written = address - BASE;
	if (address - BASE + size > end_written)
		end_written = address - BASE + size;
	return fake_flush(address, size);
}

static int fake_publish(u64 address, u64 word)
{
	return fake_write(address, &word, sizeof(word));
}

static int fake_copy(u64 to, u64 from, u32 size, void *buffer __always_unused)
{
	return fake_write(to, place(from, size), size);
}

static void fake_drain(void)
{
	undrained = false;
}

static const struct nearpm_memory_ops fake_memory = {
	fake_read, fake_write, fake_copy, fake_publish, fake_flush, fake_drain, pm_crc32c,
};

static struct nearpm_unit unit = { .memory = &fake_memory };
static struct nearpm_dispatcher dispatcher;
static struct nearpm_table table;
static struct nearpm_request requests[SLOTS];
static struct nearpm_attachment attachment;
static struct nearpm_ring *ring;
static u64 ticket;

static void set_up(void)
{
	for (size_t i = DATA; i < SIZE; i++)
		pool[i] = i % 251;
	ring = calloc(1, NEARPM_RING_BYTES(SLOTS));
	nearpm_dispatch_init(&dispatcher, &good_setup, ring, requests);
	attachment.target = good_target;
	ck_assert_int_eq(nearpm_table_attach(&table, &attachment), 0);
}

static void tear_down(void)
{
	free(ring);
}

static int run(struct nearpm_command command)
{
	struct nearpm_slot *slot = &ring->slots[ticket % SLOTS];
	struct nearpm_request *request;

	first_written = U64_MAX;
	end_written = 0;
	slot->command = command;
	ck_assert(!nearpm_dispatch_posted(&dispatcher));
	slot->turn = NEARPM_TURN_POSTED(ticket);
	ck_assert(nearpm_dispatch_posted(&dispatcher) && !nearpm_ring_done(ring, SLOTS, ticket));
	request = nearpm_dispatch_take(&dispatcher);
	/* The host may rewrite the slot by now. */
	memset(&slot->command, 0xff, sizeof(slot->command));
	nearpm_dispatch_finish(&dispatcher, request,
			       nearpm_dispatch_run(&dispatcher, &table, &unit, request));
	ck_assert(nearpm_ring_done(ring, SLOTS, ticket) && !undrained);
	ticket++;
	return slot->result;
}

#define RUN(op, ...) run((struct nearpm_command){ .opcode = NEARPM_OP_##op, __VA_ARGS__ })

AROUND_EACH_TEST(set_up, tear_down)

TEST(entry_holds_the_old_bytes_and_their_checksum)
{
	const u8 *stored = pool + LOGS + LOG_SIZE + 128;

	for (u32 size = 1; size < 9000; size += size < 200 || size % 4096 > 4000 ? 1 : 67) {
		const struct nearpm_entry header = { 9, DATA + 3, size, 64, NEARPM_ENTRY_UNDO, 0 };
		u32 bytes = nearpm_entry_bytes(size);
		u32 crc;

		ck_assert_int_eq(RUN(UNDO_LOG, .log = 1, .offset = DATA + 3, .size = size,
				     .position = 128, .generation = 9, .settled = 64),
				 0);
		ck_assert_uint_eq(first_written, stored - pool);
		ck_assert_uint_eq(end_written, first_written + bytes);
		ck_assert(!memcmp(stored, &header, sizeof(header)));
		ck_assert(!memcmp(stored + sizeof(header), pool + DATA + 3, size));
		crc = pm_crc32c(5 + LOG_SIZE + 128, stored, bytes - sizeof(crc));
		ck_assert(!memcmp(stored + bytes - sizeof(crc), &crc, sizeof(crc)));
	}
}

TEST(deletion_is_one_word_and_generations_wrap)
{
	u64 head;

	ck_assert_int_eq(RUN(DELETE_LOG, .log = 1, .generation = NEARPM_GENERATION_MASK), 0);
	ck_assert_uint_eq(first_written, HEADS + NEARPM_LINE);
	ck_assert_uint_eq(end_written, first_written + sizeof(head));
	memcpy(&head, pool + first_written, sizeof(head));
	ck_assert_uint_eq(head, 0xffffULL << 48);
}

TEST(no_deletion_after_a_failed_persist)
{
	unreachable = true;
	ck_assert_int_eq(RUN(PERSIST, .offset = DATA, .size = 64), -EFAULT);
	unreachable = false;
	ck_assert_int_eq(RUN(DELETE_LOG, .generation = 1), -ECANCELED);
	ck_assert_uint_eq(end_written, 0);

	ck_assert_ptr_eq(nearpm_table_detach(&table, 0), &attachment);
	ck_assert_int_eq(RUN(DELETE_LOG, .generation = 1), -EBADF);
	ck_assert_int_eq(nearpm_table_attach(&table, &attachment), 0);
	ck_assert_int_eq(RUN(DELETE_LOG, .generation = 1), 0);
}

static const struct {
	struct nearpm_command command;
	int result;
} refusals[] = {
	{ { .opcode = 0 }, -EOPNOTSUPP },
	{ { NEARPM_OP_DELETE_LOG, .pool = U32_MAX }, -EBADF },
	{ { NEARPM_OP_DELETE_LOG, .log = 2 }, -EINVAL },
	{ { NEARPM_OP_DELETE_LOG, .reserved = 1 }, -EINVAL },
	{ { NEARPM_OP_APPLY_LOG, .offset = LOGS, .size = 1 }, -ERANGE },
	{ { NEARPM_OP_APPLY_LOG, .offset = DATA, .size = LOG_SIZE }, -ENOSPC },
	{ { NEARPM_OP_SHADOW_COPY, .offset = DATA, .size = 8, .source = SIZE - 7 }, -ERANGE },
	{ { NEARPM_OP_SHADOW_COPY, .offset = DATA, .size = 8, .source = DATA + 7 }, -EINVAL },
	{ { NEARPM_OP_PERSIST, .offset = DATA - 1, .size = 1 }, -ERANGE },
	{ { NEARPM_OP_PERSIST, .offset = U64_MAX, .size = 2 }, -ERANGE },
	{ { NEARPM_OP_PERSIST, .offset = DATA, .size = NEARPM_COMMAND_MAX_BYTES + 1 }, -ERANGE },
	{ { NEARPM_OP_UNDO_LOG, .offset = SIZE - 1, .size = 2 }, -ERANGE },
	{ { NEARPM_OP_UNDO_LOG, .offset = DATA, .size = 1, .position = 8 }, -EINVAL },
	{ { NEARPM_OP_UNDO_LOG, .offset = DATA, .size = 29, .position = LOG_SIZE - 64 }, -ENOSPC },
	{ { NEARPM_OP_UNDO_LOG, .offset = DATA, .size = 1, .position = U32_MAX - 63 }, -ENOSPC },
};

LOOP_TEST(bad_command_writes_nothing, 0, ARRAY_SIZE(refusals))
{
	ck_assert_int_eq(run(refusals[_i].command), refusals[_i].result);
	ck_assert_uint_eq(end_written, 0);
}

static u64 near_an_edge(unsigned int *seed)
{
	static const u64 edges[] = { 0, 64, 4096, LOG_SIZE, DATA, SIZE, 65536, 1ULL << 32 };
	static const int steps[] = { 0, 0, 0, -64, 64, -1, 1 };
	u64 edge = edges[rand_r(seed) % ARRAY_SIZE(edges)];

	return edge + steps[rand_r(seed) % ARRAY_SIZE(steps)];
}

TEST(random_commands_stay_in_their_log)
{
	unsigned int seed = 1, accepted = 0;

	for (int i = 0; i < 20000; i++) {
		struct nearpm_command command = { .opcode = NEARPM_OP_UNDO_LOG };
		u64 log_start;

		command.log = rand_r(&seed) % 3;
		command.offset = near_an_edge(&seed);
		command.size = near_an_edge(&seed);
		command.position = near_an_edge(&seed);
		log_start = LOGS + command.log * LOG_SIZE;
		attachment.failed = false;
		if (run(command)) {
			ck_assert_uint_eq(end_written, 0);
			continue;
		}
		accepted++;
		ck_assert(first_written >= log_start && end_written <= log_start + LOG_SIZE);
		ck_assert(end_written <= DATA && command.offset >= DATA);
	}
	ck_assert_uint_gt(accepted, 100);
}

#define ASSERT_REFUSED(field, value)                                          \
	do {                                                                  \
		struct nearpm_attachment bad = { .target = good_target };     \
		bad.target.field = (value);                                   \
		ck_assert_int_eq(nearpm_table_attach(&table, &bad), -EINVAL); \
	} while (0)

TEST(bad_geometry_is_refused)
{
	ASSERT_REFUSED(base, BASE + 8);
	ASSERT_REFUSED(base, U64_MAX - 4095);
	ASSERT_REFUSED(geometry.size, DATA);
	ASSERT_REFUSED(geometry.size, NEARPM_MAX_POOL_SIZE + 1);
	ASSERT_REFUSED(geometry.heads_offset, 0);
	ASSERT_REFUSED(geometry.logs_offset, U64_MAX - 4095);
	ASSERT_REFUSED(geometry.log_count, 3);
	ASSERT_REFUSED(geometry.log_size, 0);
	ASSERT_REFUSED(geometry.reserved[4], 1);
}

TEST(table_has_a_limit)
{
	for (int handle = 1; handle < NEARPM_RING_MAX_POOLS; handle++)
		ck_assert_int_eq(nearpm_table_attach(&table, &attachment), handle);
	ck_assert_int_eq(nearpm_table_attach(&table, &attachment), -EMFILE);
	ck_assert_ptr_null(nearpm_table_detach(&table, NEARPM_RING_MAX_POOLS));
}

#define ASSERT_BAD_SETUP(field, value)                \
	do {                                          \
		struct nearpm_setup bad = good_setup; \
		bad.field = (value);                  \
		ck_assert(!nearpm_setup_valid(&bad)); \
	} while (0)

TEST(bad_setup_is_refused)
{
	ck_assert(nearpm_setup_valid(&good_setup));
	ASSERT_BAD_SETUP(slot_count, 2048);
	ASSERT_BAD_SETUP(slot_count, 3);
	ASSERT_BAD_SETUP(slot_count, 0);
	ASSERT_BAD_SETUP(devices, 0);
	ASSERT_BAD_SETUP(devices, NEARPM_MAX_DEVICES + 1);
	ASSERT_BAD_SETUP(interleave, 0);
	ASSERT_BAD_SETUP(threads, NEARPM_MAX_THREADS + 1);
	ASSERT_BAD_SETUP(node, -2);
}

TEST(range_on_two_devices_is_refused)
{
	dispatcher.setup.devices = 2;
	ck_assert_int_eq(RUN(PERSIST, .offset = DATA, .size = 4096), 0);
	ck_assert_int_eq(RUN(PERSIST, .offset = DATA + 1, .size = 4096), -ERANGE);
}
