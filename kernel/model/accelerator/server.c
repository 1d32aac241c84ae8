// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * See server.h.
 */
#include "model/accelerator/server.h"

#define LINES_IN_ROW (NVDC_ROW_BYTES >> NVDC_L2_LINE_SHIFT)
#define WHOLE_ROW ((1u << LINES_IN_ROW) - 1)

static size_t count_ways(const struct nvdc_ledger *ledger)
{
	return (ledger->parameters.l2_kib << 10) / NVDC_ROW_BYTES;
}

size_t nvdc_server_size(const struct nvdc_ledger *ledger)
{
	return count_ways(ledger) * sizeof(struct nvdc_cached_row);
}

void nvdc_server_init(struct nvdc_server *server, struct nvdc_storage *storage,
		      struct nvdc_buffer *buffer, void *memory)
{
	server->ledger = storage->ledger;
	server->storage = storage;
	server->buffer = buffer;
	server->cache = memory;
	server->set_bits = __fls(count_ways(server->ledger) / NVDC_L2_WAYS);
	server->rows = DIV_ROUND_UP(server->ledger->data_bytes, NVDC_ROW_BYTES);
}

/* Higher bits are folded in, or agents with equal shares of an array would fight for one set. */
static struct nvdc_cached_row *set_of(const struct nvdc_server *server, u32 row)
{
	const u32 set = (row ^ row >> server->set_bits) & ((1u << server->set_bits) - 1);

	return server->cache + (size_t)set * NVDC_L2_WAYS;
}

static bool is_cached(const struct nvdc_server *server, u32 row)
{
	const struct nvdc_cached_row *set = set_of(server, row);
	bool found = false;
	u32 way;

	for (way = 0; way < NVDC_L2_WAYS; way++)
		found |= set[way].row == row + 1;
	return found;
}

/* Makes @row the latest of its set, with no valid line if it is new. */
static inline struct nvdc_cached_row *use_row(struct nvdc_server *server, u32 row,
					      struct nvdc_cached_row *victim)
{
	struct nvdc_cached_row *set = set_of(server, row);
	struct nvdc_cached_row moved = { .row = row + 1 };
	u32 way;

	victim->dirty = 0;
	if (set->row == row + 1)
		return set;
	for (way = 0; way < NVDC_L2_WAYS; way++) {
		const struct nvdc_cached_row found = set[way];

		set[way] = moved;
		if (found.row == row + 1) {
			set[0] = found;
			return set;
		}
		moved = found;
	}
	*victim = moved;
	return set;
}

/* Starts writing a dirty row at @ns, and makes @trip wait until the memory has taken it. */
static void write_row(struct nvdc_server *server, struct nvdc_trip *trip,
		      const struct nvdc_cached_row *cached, u64 ns)
{
	struct nvdc_trip write = nvdc_trip_aside(server->ledger, ns);

	if (server->buffer)
		nvdc_buffer_access(server->buffer, &write, cached->row - 1, true);
	else
		nvdc_storage_write_row(server->storage, &write, cached->row - 1,
				       __builtin_popcount(cached->dirty) << NVDC_L2_LINE_SHIFT);
	nvdc_trip_wait(server->ledger, trip, write.cause, write.ns);
}

/* The read goes first, so that it does not queue behind its own victim. */
static void fill_row(struct nvdc_server *server, struct nvdc_trip *trip,
		     struct nvdc_cached_row *cached, const struct nvdc_cached_row *victim)
{
	const u64 start_ns = trip->ns;

	if (server->buffer)
		nvdc_buffer_access(server->buffer, trip, cached->row - 1, false);
	else
		nvdc_storage_read_row(server->storage, trip, cached->row - 1);
	if (victim->dirty)
		write_row(server, trip, victim, start_ns);
	cached->valid = WHOLE_ROW;
	cached->ready_ns = trip->ns;
	cached->cause = trip->cause;
}

/* A prefetch never causes a page fault. */
static void prefetch(struct nvdc_server *server, u32 row, u64 ns)
{
	struct nvdc_trip trip = nvdc_trip_aside(server->ledger, ns);
	struct nvdc_cached_row *cached, victim;

	if (row >= server->rows || is_cached(server, row) ||
	    (server->buffer && !nvdc_buffer_holds(server->buffer, row)))
		return;
	server->ledger->counts.prefetches++;
	cached = use_row(server, row, &victim);
	cached->ahead = true;
	fill_row(server, &trip, cached, &victim);
}

/* A miss just after a cached row starts a sequence, and each use of it adds one row. */
static void read_line(struct nvdc_server *server, struct nvdc_trip *trip, u32 line)
{
	const u32 row = line / LINES_IN_ROW, depth = server->ledger->parameters.prefetch_rows;
	struct nvdc_cached_row victim, *cached = use_row(server, row, &victim);
	const u64 start_ns = trip->ns;
	u32 i;

	if (cached->valid >> line % LINES_IN_ROW & 1) {
		nvdc_trip_wait(server->ledger, trip, cached->cause, cached->ready_ns);
		if (cached->ahead) {
			cached->ahead = false;
			prefetch(server, row + depth, start_ns);
		}
		return;
	}
	server->ledger->counts.server_misses++;
	fill_row(server, trip, cached, &victim);
	if (row && is_cached(server, row - 1))
		for (i = 1; i <= depth; i++)
			prefetch(server, row + i, start_ns);
}

/* Packages can be written apart, so the rest of the row is not read. */
static void write_line(struct nvdc_server *server, struct nvdc_trip *trip, u32 line)
{
	struct nvdc_cached_row victim, *cached = use_row(server, line / LINES_IN_ROW, &victim);

	cached->valid |= 1 << line % LINES_IN_ROW;
	cached->dirty |= 1 << line % LINES_IN_ROW;
	if (victim.dirty)
		write_row(server, trip, &victim, trip->ns);
}

void nvdc_server_serve(struct nvdc_server *server, struct nvdc_trip *trip,
		       const struct nvdc_miss *miss)
{
	struct nvdc_trip write = nvdc_trip_aside(server->ledger, trip->ns);

	if (miss->wanted)
		read_line(server, trip, NVDC_TAG_LINE(miss->wanted));
	if (miss->victim & NVDC_TAG_DIRTY) {
		write_line(server, &write, NVDC_TAG_LINE(miss->victim));
		nvdc_trip_wait(server->ledger, trip, write.cause, write.ns);
	}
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
	size_t i;

	for (i = 0; i < count_ways(server->ledger); i++) {
		if (server->cache[i].dirty)
			write_row(server, trip, &server->cache[i], start_ns);
		server->cache[i].dirty = 0;
	}
	if (server->buffer)
		nvdc_buffer_flush(server->buffer, trip);
	nvdc_storage_drain(server->storage, trip);
}
