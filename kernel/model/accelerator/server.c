// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * See server.h.
 */
#include "model/accelerator/server.h"

#define LINES_IN_ROW (NVDC_ROW_BYTES >> NVDC_L2_LINE_SHIFT)
#define WHOLE_ROW ((1u << LINES_IN_ROW) - 1)
#define GOLDEN_RATIO 0x9e3779b9u

/* One line of the host's cache. Tags are one more than the row, so that 0 is none. */
struct nvdc_row_set {
	u32 tags[NVDC_L2_WAYS];
	u64 ready_ns[NVDC_L2_WAYS];
	u8 valid[NVDC_L2_WAYS]; /* a bit for each line */
	u8 dirty[NVDC_L2_WAYS]; /* the same */
	u8 cause[NVDC_L2_WAYS]; /* of its lateness */
	u8 ahead; /* a bit for each way that is prefetched and not yet used */
	u8 oldest;
};

/* A row's place in the cache, and the row that had to leave it, if that was dirty. */
struct place {
	struct nvdc_row_set *set;
	u32 way;
	u32 victim;
	u32 victim_lines;
};

static size_t count_sets(const struct nvdc_ledger *ledger)
{
	return (ledger->parameters.l2_kib << 10) / NVDC_ROW_BYTES / NVDC_L2_WAYS;
}

size_t nvdc_server_size(const struct nvdc_ledger *ledger)
{
	return count_sets(ledger) * sizeof(struct nvdc_row_set);
}

void nvdc_server_init(struct nvdc_server *server, struct nvdc_storage *storage,
		      struct nvdc_buffer *buffer, void *memory)
{
	server->ledger = storage->ledger;
	server->storage = storage;
	server->buffer = buffer;
	server->sets = memory;
	server->set_bits = __fls(count_sets(server->ledger));
	server->rows = DIV_ROUND_UP(server->ledger->data_bytes, NVDC_ROW_BYTES);
}

/* Higher bits are hashed in, or agents with equal shares of an array would fight for one set. */
static struct nvdc_row_set *set_of(const struct nvdc_server *server, u32 row)
{
	const u32 turn = (u64)((row >> server->set_bits) * GOLDEN_RATIO) << server->set_bits >> 32;

	return &server->sets[(row + turn) & ((1u << server->set_bits) - 1)];
}

/* Gives NVDC_L2_WAYS if the row is absent. */
static u32 way_of(const struct nvdc_row_set *set, u32 row)
{
	u32 way;

#pragma GCC unroll 4
	for (way = 0; way < NVDC_L2_WAYS; way++)
		if (set->tags[way] == row + 1)
			break;
	return way;
}

static bool is_cached(const struct nvdc_server *server, u32 row)
{
	return way_of(set_of(server, row), row) < NVDC_L2_WAYS;
}

/* Finds @row, or gives it a place with no valid line. */
static struct place place_row(struct nvdc_server *server, u32 row)
{
	struct nvdc_row_set *set = set_of(server, row);
	struct place at = { .set = set, .way = way_of(set, row) };

	if (at.way < NVDC_L2_WAYS)
		return at;
	at.way = set->oldest++ % NVDC_L2_WAYS;
	at.victim = set->tags[at.way] - 1;
	at.victim_lines = set->dirty[at.way];
	set->tags[at.way] = row + 1;
	set->ready_ns[at.way] = 0;
	set->valid[at.way] = set->dirty[at.way] = 0;
	set->ahead &= ~(1 << at.way);
	return at;
}

static u32 bytes_in(u32 lines)
{
	static const u8 bits[WHOLE_ROW + 1] = { 0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4 };

	return bits[lines] << NVDC_L2_LINE_SHIFT;
}

/* Starts writing a row's dirty @lines at @ns, and makes @trip wait until the memory has them. */
static void write_row(struct nvdc_server *server, struct nvdc_trip *trip, u32 row, u32 lines,
		      u64 ns)
{
	struct nvdc_trip write = nvdc_trip_aside(server->ledger, ns);

	if (server->buffer)
		nvdc_buffer_access(server->buffer, &write, row, true);
	else
		nvdc_storage_write_row(server->storage, &write, row, bytes_in(lines));
	nvdc_trip_wait(server->ledger, trip, write.cause, write.ns);
}

/* The read goes first, so that it does not queue behind its own victim. */
static void fill_row(struct nvdc_server *server, struct nvdc_trip *trip, u32 row, struct place at)
{
	const u64 start_ns = trip->ns;

	if (server->buffer)
		nvdc_buffer_access(server->buffer, trip, row, false);
	else
		nvdc_storage_read_row(server->storage, trip, row);
	if (at.victim_lines)
		write_row(server, trip, at.victim, at.victim_lines, start_ns);
	at.set->valid[at.way] = WHOLE_ROW;
	at.set->ready_ns[at.way] = trip->ns;
	at.set->cause[at.way] = trip->cause;
}

/* A prefetch never causes a page fault. */
static void prefetch(struct nvdc_server *server, u32 row, u64 ns)
{
	struct nvdc_trip trip = nvdc_trip_aside(server->ledger, ns);
	struct place at;

	if (row >= server->rows || is_cached(server, row) ||
	    (server->buffer && !nvdc_buffer_holds(server->buffer, row)))
		return;
	server->ledger->counts.prefetches++;
	at = place_row(server, row);
	at.set->ahead |= 1 << at.way;
	fill_row(server, &trip, row, at);
}

/* A miss just after a cached row starts a sequence, and each use of it adds one row. */
static void read_line(struct nvdc_server *server, struct nvdc_trip *trip, u32 line)
{
	const u32 row = line / LINES_IN_ROW, depth = server->ledger->parameters.prefetch_rows;
	const struct place at = place_row(server, row);
	const u64 start_ns = trip->ns;
	u32 i;

	if (at.set->valid[at.way] >> line % LINES_IN_ROW & 1) {
		nvdc_trip_wait(server->ledger, trip, at.set->cause[at.way],
			       at.set->ready_ns[at.way]);
		if (at.set->ahead >> at.way & 1) {
			at.set->ahead &= ~(1 << at.way);
			prefetch(server, row + depth, start_ns);
		}
		return;
	}
	server->ledger->counts.server_misses++;
	fill_row(server, trip, row, at);
	if (row && is_cached(server, row - 1))
		for (i = 1; i <= depth; i++)
			prefetch(server, row + i, start_ns);
}

/* Packages can be written apart, so the rest of the row is not read. */
static void write_line(struct nvdc_server *server, struct nvdc_trip *trip, u32 line, u64 ns)
{
	const struct place at = place_row(server, line / LINES_IN_ROW);

	at.set->valid[at.way] |= 1 << line % LINES_IN_ROW;
	at.set->dirty[at.way] |= 1 << line % LINES_IN_ROW;
	if (at.victim_lines)
		write_row(server, trip, at.victim, at.victim_lines, ns);
}

nvdc_flatten void nvdc_server_serve(struct nvdc_server *server, struct nvdc_trip *trip,
				    const struct nvdc_miss *miss)
{
	const u64 start_ns = trip->ns;

	if (miss->wanted)
		read_line(server, trip, NVDC_TAG_LINE(miss->wanted));
	if (miss->victim & NVDC_TAG_DIRTY)
		write_line(server, trip, NVDC_TAG_LINE(miss->victim), start_ns);
}

void nvdc_server_store_image(struct nvdc_server *server, struct nvdc_trip *trip, u64 bytes)
{
	struct nvdc_ledger *ledger = server->ledger;
	u32 i;

	if (server->buffer) {
		ledger->counts.dram_bytes += bytes;
		nvdc_trip_spend(ledger, trip, NVDC_PART_dram,
				nvdc_transfer_ns(bytes, ledger->parameters.dram_mb_s));
		return;
	}
	for (i = 0; i < DIV_ROUND_UP(bytes, NVDC_ROW_BYTES); i++)
		nvdc_storage_write_row(server->storage, trip, server->rows + i, NVDC_ROW_BYTES);
	nvdc_storage_drain(server->storage, trip);
}

void nvdc_server_flush(struct nvdc_server *server, struct nvdc_trip *trip)
{
	const u64 start_ns = trip->ns;
	struct nvdc_row_set *set;
	u32 way;

	for (set = server->sets; set < server->sets + count_sets(server->ledger); set++) {
		for (way = 0; way < NVDC_L2_WAYS; way++) {
			if (set->dirty[way])
				write_row(server, trip, set->tags[way] - 1, set->dirty[way],
					  start_ns);
			set->dirty[way] = 0;
		}
	}
	if (server->buffer)
		nvdc_buffer_flush(server->buffer, trip);
	nvdc_storage_drain(server->storage, trip);
}
