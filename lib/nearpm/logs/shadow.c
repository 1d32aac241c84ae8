// SPDX-License-Identifier: MIT
/*
 * Shadow paging. A table gives the frame that holds each page of the caller's
 * area, and each log has a list of spare frames. A shadow is made in a spare one.
 * The switch trades the two frames, in table and list at once, by a redo log.
 *
 * A word of either names a frame as a head does a generation, so that it has a
 * check. A zero stands for the frame that it had when the pool was made.
 */
#include <stdlib.h>

#include "nearpm/logs/redo.h"
#include "nearpm/logs/shadow.h"

static int read_frame(const struct pool *pool, u64 word_offset, u64 first_frame, u64 *frame)
{
	u64 word = *(const u64 *)pool_at(pool, word_offset);
	u64 number = word & NEARPM_GENERATION_MASK;
	const struct nearpm_geometry *geometry = pool_geometry(pool);

	*frame = word ? number * NEARPM_PAGE : first_frame;
	if (!word || (word == nearpm_head_encode(number) &&
		      nearpm_range_is_data(geometry, *frame, NEARPM_PAGE) &&
		      (*frame < pool->layout.epochs || *frame >= pool->layout.user)))
		return 0;
	return pm_fail(-EUCLEAN,
		       "pool %d is damaged: the page table's word at byte %ju fails its check",
		       pool->id, (uintmax_t)word_offset);
}

static u64 table_word(const struct pool *pool, u64 page)
{
	return pool->layout.table + (page - pool->layout.user) / NEARPM_PAGE * sizeof(u64);
}

static int current_frame(const struct pool *pool, u64 page, u64 *frame)
{
	return read_frame(pool, table_word(pool, page), page, frame);
}

static u64 spare_number(const struct call *call, size_t index)
{
	return (u64)call->log->index * call->pool->layout.shadow_pages + index;
}

static u64 spare_word(const struct call *call, size_t index)
{
	return call->pool->layout.spares + spare_number(call, index) * sizeof(u64);
}

static int spare_frame(const struct call *call, size_t index, u64 *frame)
{
	return read_frame(call->pool, spare_word(call, index),
			  pool_geometry(call->pool)->data_offset +
				  spare_number(call, index) * NEARPM_PAGE,
			  frame);
}

/* The whole pages around the call's range. */
static int pages_of(const struct call *call, u64 *first, u64 *end)
{
	const struct pool *pool = call->pool;
	u64 offset;
	int err = call_offset(call, &offset);

	*first = offset - offset % NEARPM_PAGE;
	*end = call->size ? (offset + call->size + NEARPM_PAGE - 1) / NEARPM_PAGE * NEARPM_PAGE :
			    *first;
	if (!err && (offset < pool->layout.user || *end > pool_geometry(pool)->size))
		return pm_fail(
			-ERANGE,
			"%p is not in a whole page of the data of pool %d; name a page by its place in nearpm_pool_data()",
			call->pointer, pool->id);
	return err;
}

static int prepare_claims(struct pool *pool, struct log *log)
{
	bool *flags = smp_load_acquire(&pool->logs->shadowed), *none = NULL;

	if (!flags) {
		flags = calloc(pool_geometry(pool)->size / NEARPM_PAGE, sizeof(*flags));
		if (flags &&
		    !__atomic_compare_exchange_n(&pool->logs->shadowed, &none, flags, false,
						 __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE))
			free(flags);
	}
	if (!log->claimed_pages)
		log->claimed_pages = calloc(pool->layout.shadow_pages, sizeof(*log->claimed_pages));
	return smp_load_acquire(&pool->logs->shadowed) && log->claimed_pages ?
		       0 :
		       pm_fail(-ENOMEM, "no memory to track shadow pages");
}

/* Of two shadows of a page, one's updates would be lost, and both could take its old frame. */
static int claim_pages(const struct call *call, u64 first, u64 end)
{
	struct log *log = call->log;

	for (u64 page = first; page < end; page += NEARPM_PAGE) {
		if (offset_map_get(&log->seen, page))
			continue;
		if (__atomic_exchange_n(&call->pool->logs->shadowed[page / NEARPM_PAGE], true,
					__ATOMIC_ACQUIRE)) {
			log_release_pages(call->pool, log, log->range_count);
			return pm_fail(
				-EBUSY,
				"another log has a shadow of the page at %p; try again after its commit",
				pool_at(call->pool, page));
		}
		log->claimed_pages[log->claimed_count++] = page / NEARPM_PAGE;
	}
	return 0;
}

/* Range N of the log is the frame that shadows its claimed page N. */
static int copy_page(struct call *call, u64 page)
{
	struct log *log = call->log;
	struct nearpm_command command = { .opcode = NEARPM_OP_SHADOW_COPY,
					  .log = log->index,
					  .size = NEARPM_PAGE };
	u64 from, to;
	int err =
		current_frame(call->pool, page, &from) ?: spare_frame(call, log->range_count, &to);

	if (err)
		return err;
	command.offset = to;
	command.source = from;
	err = device_submit(&call->pool->binding, &log->stream, &command,
			    log_route(call->pool, call->async, NEARPM_PAGE));
	log->ranges[log->range_count++] =
		(struct logged_range){ to, NEARPM_PAGE, 0, stream_mark(&log->stream) };
	offset_map_put(&log->seen, page, log->range_count);
	log->state = LOG_SHADOW;
	return err;
}

static int copy(struct call *call)
{
	struct log *log = call->log;
	u32 spare = call->pool->layout.shadow_pages - log->range_count;
	u64 first, end, needed = 0;
	int err = pages_of(call, &first, &end) ?: call_join(call, LOG_SHADOW);

	if (err)
		return err;
	for (u64 page = first; page < end && needed <= spare; page += NEARPM_PAGE)
		needed += !offset_map_get(&log->seen, page);
	if (needed > spare)
		return pm_fail(
			-ENOSPC,
			"log %u has spare frames for %u more pages; commit sooner, or create the pool with more shadow_pages",
			log->index, spare);
	/* The switch tracks two entries for each page, behind the pages themselves. */
	err = log_make_room(log, 2 * log->range_count + 3 * needed) ?:
		      offset_map_reserve(&log->seen, needed);
	if (!err && needed)
		err = prepare_claims(call->pool, log) ?: claim_pages(call, first, end);
	if (err)
		return err;

	call->begun = true;
	for (u64 page = first; page < end && !err; page += NEARPM_PAGE)
		if (!offset_map_get(&log->seen, page))
			err = copy_page(call, page);
	return err || call->async ? err : log_wait(call->pool, log);
}

int NearPM_shadowcpy(int pool_id, int thread_id, const void *page_ptr, size_t size)
{
	return call_run(pool_id, thread_id, copy,
			&(struct call){ .pointer = page_ptr, .size = size });
}

int nearpm_shadowcpy_async(int pool_id, int thread_id, const void *page_ptr, size_t size)
{
	return call_run(pool_id, thread_id, copy,
			&(struct call){ .pointer = page_ptr, .size = size, .async = true });
}

static int locate(struct call *call)
{
	struct log *log = call->log;
	u64 page, end, frame, index;
	int err = pages_of(call, &page, &end);

	if (err)
		return err;
	index = log->state == LOG_SHADOW ? offset_map_get(&log->seen, page) : 0;
	if (index) {
		call->begun = true;
		frame = log->ranges[index - 1].offset;
		err = device_wait_until(&call->pool->binding, &log->stream,
					log->ranges[index - 1].mark);
	} else {
		err = current_frame(call->pool, page, &frame);
	}
	call->answer = pool_at(call->pool, frame + (uintptr_t)call->pointer % NEARPM_PAGE);
	return err;
}

void *nearpm_shadow_ptr(int pool_id, int thread_id, const void *data_ptr)
{
	struct call call = { .pointer = data_ptr, .size = 1 };

	return call_run(pool_id, thread_id, locate, &call) ? NULL : call.answer;
}

static int append_frame(struct call *call, u64 word_offset, u64 frame)
{
	u64 word = nearpm_head_encode(frame / NEARPM_PAGE);

	return redo_append(call->pool, call->log, word_offset, &word, sizeof(word));
}

int shadow_commit(struct call *call)
{
	struct log *log = call->log;
	size_t count = log->range_count;
	struct logged_range *shadows = log->ranges + 2 * count;
	enum route route;
	int err;

	/* The shadows are durable before the seal. The caller flushes only what has been copied. */
	err = log_wait(call->pool, log) ?: log_persist_ranges(call->pool, log, call->async, &route);
	if (!err)
		err = log_wait(call->pool, log) ?: log_sync_ranges(call->pool, log);

	memcpy(shadows, log->ranges, count * sizeof(*shadows));
	log->range_count = 0;
	for (size_t i = 0; i < count && !err; i++) {
		u64 page = (u64)log->claimed_pages[i] * NEARPM_PAGE, old;

		err = current_frame(call->pool, page, &old);
		if (!err)
			err = append_frame(call, table_word(call->pool, page), shadows[i].offset) ?:
				      append_frame(call, spare_word(call, i), old);
	}
	return err ?: redo_commit(call);
}
