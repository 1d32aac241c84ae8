// SPDX-License-Identifier: MIT
/*
 * Recovery at open: read every log, and only if all are sound, roll each back
 * or forward. It needs nothing but the pool file, and can itself crash at any point.
 */
#include "common/crc32c.h"
#include "common/persist.h"
#include "nearpm/logs/extent.h"
#include "nearpm/logs/recover.h"

static const char *log_bytes(const struct pool *pool, const struct log *log, u32 position)
{
	return pool_at(pool, log_place(pool, log, position));
}

/* Of the log's own place, and of the extents that have been found. */
static u32 log_end(const struct pool *pool, const struct log *log)
{
	return pool_geometry(pool)->log_size + log->extent_count * EXTENT_BYTES;
}

static bool checksum_matches(const struct pool *pool, const struct log *log, u32 position,
			     const struct nearpm_entry *entry)
{
	const char *stored = log_bytes(pool, log, position);
	u32 crc = log_seed(pool, log, position);
	u32 covered;

	if (entry->size > NEARPM_COMMAND_MAX_BYTES ||
	    nearpm_entry_bytes(entry->size) > log_end(pool, log) - position)
		return false;
	covered = nearpm_entry_bytes(entry->size) - sizeof(crc);
	crc = pm_crc32c(crc, entry, sizeof(*entry));
	crc = pm_crc32c(crc, stored + sizeof(*entry), covered - sizeof(*entry));
	return !memcmp(&crc, stored + covered, sizeof(crc));
}

static bool read_live_entry(const struct pool *pool, const struct log *log, u32 position,
			    struct nearpm_entry *entry)
{
	memcpy(entry, log_bytes(pool, log, position), sizeof(*entry));
	return entry->generation == log->generation && checksum_matches(pool, log, position, entry);
}

/* Whether a transaction had begun, even if one field of its first entry is wrong. */
static bool was_in_use(const struct pool *pool, const struct log *log)
{
	struct nearpm_entry first;

	memcpy(&first, log_bytes(pool, log, 0), sizeof(first));
	if (first.generation == log->generation)
		return true;
	first.generation = log->generation;
	return checksum_matches(pool, log, 0, &first);
}

/* Whether the line at @position may be a link, and one more extent follow it. */
static bool can_link(const struct pool *pool, const struct log *log, u32 position)
{
	return position == log_end(pool, log) - NEARPM_LINE &&
	       log->extent_count < pool->logs->lendable && extents_possible(pool, log);
}

static bool is_link(const struct pool *pool, const struct log *log, u32 position,
		    const struct nearpm_entry *entry)
{
	u64 past_first = entry->offset - pool->logs->first_extent;

	return entry->type == NEARPM_ENTRY_LINK && !entry->size && can_link(pool, log, position) &&
	       past_first % EXTENT_BYTES == 0 && past_first / EXTENT_BYTES < pool->logs->lendable;
}

static int add_extent(struct log *log, u64 offset)
{
	int err = extents_make_room(log, 1);

	if (!err)
		log->extents[log->extent_count++] = offset;
	return err;
}

/* Where a link may have been lost, tries each unit for the entry that would come next. */
static int find_lost_extent(const struct pool *pool, struct log *log)
{
	struct nearpm_entry entry;

	for (u64 unit = 0; unit < pool->logs->lendable; unit++) {
		int err = add_extent(log, pool->logs->first_extent + unit * EXTENT_BYTES);

		if (err || read_live_entry(pool, log, log->tail + NEARPM_LINE, &entry))
			return err;
		log->extent_count--;
	}
	return 0;
}

/*
 * A log ends at its first bad entry. If a crash tore that entry, its range was
 * still untouched. But if a later entry vouches that it had been durable, it
 * was damaged afterwards, and undoing only the rest would leave wrong data.
 */
static int check_end(const struct pool *pool, struct log *log, const char *path)
{
	struct nearpm_entry entry;
	int err;

	if (!was_in_use(pool, log))
		return 0;
	err = can_link(pool, log, log->tail) ? find_lost_extent(pool, log) : 0;
	for (u32 at = log->tail + NEARPM_LINE; at < log_end(pool, log) && !err; at += NEARPM_LINE) {
		if (!read_live_entry(pool, log, at, &entry))
			continue;
		if (entry.settled > log->tail)
			return pm_fail(
				-EUCLEAN,
				"%s is damaged: the entry at byte %u of log %u fails its checksum",
				path, log->tail, log->index);
		if (is_link(pool, log, at, &entry))
			err = add_extent(log, entry.offset);
	}
	return err;
}

/* The state that @entry leaves a log in, or LOG_IDLE if it cannot follow in @state. */
static enum log_state state_after(const struct pool *pool, enum log_state state,
				  const struct nearpm_entry *entry)
{
	static const enum log_state kinds[] = {
		[NEARPM_ENTRY_UNDO] = LOG_UNDO,
		[NEARPM_ENTRY_CHECKPOINT] = LOG_CHECKPOINT,
		[NEARPM_ENTRY_REDO] = LOG_REDO,
	};
	enum log_state kind = entry->type < ARRAY_SIZE(kinds) ? kinds[entry->type] : LOG_IDLE;

	if (entry->type == NEARPM_ENTRY_SEAL)
		return state == LOG_REDO && !entry->size ? LOG_APPLIED : LOG_IDLE;
	if (!entry->size || !nearpm_range_is_data(pool_geometry(pool), entry->offset, entry->size))
		return LOG_IDLE;
	return state == LOG_IDLE || state == kind ? kind : LOG_IDLE;
}

/* A rollback would write over entries that it has yet to apply. */
static int check_extents(struct log *log, const char *path)
{
	int err = range_set_reserve(&log->saved, log->extent_count);

	for (u32 i = 0; i < log->extent_count && !err; i++)
		range_set_add(&log->saved, log->extents[i], log->extents[i] + EXTENT_BYTES);
	for (const struct logged_range *range = log->ranges;
	     range < log->ranges + log->range_count && !err; range++)
		if (range_set_overlaps(&log->saved, range->offset, range->offset + range->size))
			err = pm_fail(-EUCLEAN, "%s is damaged: log %u has saved a part of itself",
				      path, log->index);
	return err;
}

static int read_log(const struct pool *pool, struct log *log, const char *path)
{
	const struct nearpm_geometry *geometry = pool_geometry(pool);
	struct nearpm_entry entry;
	u64 head;

	memcpy(&head, pool->mapping.base + nearpm_head_offset(geometry, log->index), sizeof(head));
	log->generation = head & NEARPM_GENERATION_MASK;
	if (head != nearpm_head_encode(log->generation))
		return pm_fail(-EUCLEAN, "%s is damaged: the head of log %u fails its check", path,
			       log->index);

	while (log->tail < log_end(pool, log) && read_live_entry(pool, log, log->tail, &entry)) {
		bool links = log->state == LOG_UNDO && is_link(pool, log, log->tail, &entry);
		int err = links ? add_extent(log, entry.offset) : log_make_room(log, 1);

		if (err)
			return err;
		if (!links)
			log->state = state_after(pool, log->state, &entry);
		if (log->state == LOG_IDLE)
			return pm_fail(-EUCLEAN,
				       "%s is damaged: log %u has an impossible entry at byte %u",
				       path, log->index, log->tail);
		if (entry.size)
			log_add_range(log, entry.offset, entry.size);
		else
			log->tail += nearpm_entry_bytes(0);
	}
	return (log->extent_count ? check_extents(log, path) : 0) ?: check_end(pool, log, path);
}

static int make_log_durable(const struct pool *pool, const struct log *log)
{
	u64 head = nearpm_head_offset(pool_geometry(pool), log->index);

	pm_flush(pool_at(pool, head), NEARPM_LINE);
	for (u32 at = 0, end; at < log->tail; at = end) {
		end = min_t(u32, log->tail, extent_link_position(pool, at) + NEARPM_LINE);
		pm_flush(log_bytes(pool, log, at), end - at);
	}
	pm_drain();
	return pm_mapping_sync(&pool->mapping, head, NEARPM_LINE) ?:
								    log_sync(pool, log, 0, log->tail);
}

/* Even a log that looks empty is deleted: whole entries may lie behind a torn one. */
static int recover_log(struct pool *pool, struct log *log)
{
	bool is_empty = log->state == LOG_IDLE;
	int err;

	pool->logs->replayed += log->state == LOG_APPLIED;
	pool->logs->rolled_back += log->state != LOG_APPLIED && log->state != LOG_IDLE;
	if (log->state == LOG_REDO)
		log->range_count = 0;
	/* After a kill, entries can be whole in the CPU's caches and not yet durable. */
	err = log->range_count ? make_log_durable(pool, log) : 0;
	if (!err)
		err = log_copy_out(pool, log, ROUTE_CPU, log->state != LOG_APPLIED) ?:
			      log_close(pool, log, ROUTE_CPU);
	log_reset(log);
	log->extent_count = 0;
	/* Empty logs share one fence. */
	return err || is_empty ? err : device_finish(&pool->binding, &log->stream);
}

int logs_recover(struct pool *pool, const char *path)
{
	const struct nearpm_geometry *geometry = pool_geometry(pool);
	int err = 0;

	for (u32 i = 0; i < geometry->log_count && !err; i++)
		err = read_log(pool, &pool->logs->log[i], path);
	for (u32 i = 0; i < geometry->log_count && !err; i++) {
		err = recover_log(pool, &pool->logs->log[i]);
		pool->logs->log[i].stream.cpu_commands = 0;
		pool->logs->log[i].stream.undrained = false;
	}
	pm_drain();
	return err   ?:
		       pm_mapping_sync(&pool->mapping, geometry->heads_offset,
				       geometry->log_count * NEARPM_LINE);
}
