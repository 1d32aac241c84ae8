/* SPDX-License-Identifier: MIT */
/*
 * Seeded transactions on a region of a pool, by any mechanism, and the same on a
 * plain copy. A region counts its own transactions, so a copy can catch up with it
 * and be compared. The guest's programs use this too, so it does not depend on check.
 */
#ifndef TESTS_WORKLOAD_H
#define TESTS_WORKLOAD_H

#include <nearpm.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define WORKLOAD_MAX_RANGES 4
#define WORKLOAD_PAGE 4096

enum mechanism {
	UNDO,
	REDO,
	CHECKPOINT,
	SHADOW,
	MECHANISMS
};

struct workload {
	uint64_t seed;
	size_t size; /* of the region, in whole pages */
	size_t max_range;
	int pool; /* 0 for a plain copy */
	int thread_id;
	char *region; /* starts with the count of transactions */
	enum mechanism mechanism;
};

struct workload_range {
	size_t offset;
	size_t size;
	int byte;
};

/* MECHANISMS if there is none of that name. */
static inline enum mechanism mechanism_named(const char *name)
{
	static const char *const names[] = { "undo", "redo", "checkpoint", "shadow" };
	enum mechanism mechanism = UNDO;

	while (mechanism < MECHANISMS && strcmp(name, names[mechanism]))
		mechanism++;
	return mechanism;
}

static inline uint64_t workload_random(uint64_t *state)
{
	*state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
	return *state >> 24;
}

/* Good to the end of its page. */
static inline char *workload_at(const struct workload *work, size_t offset)
{
	char *place = work->region + offset;

	if (work->pool && work->mechanism == SHADOW)
		place = nearpm_shadow_ptr(work->pool, work->thread_id, place);
	if (!place)
		abort();
	return place;
}

static inline uint64_t workload_count(const struct workload *work)
{
	return *(const uint64_t *)workload_at(work, 0);
}

static inline int workload_announce(const struct workload *work, const struct workload_range *range,
				    bool async)
{
	static int (*const calls[MECHANISMS][2])(int, int, const void *, size_t) = {
		[UNDO] = { NearPM_undolog_create, nearpm_undolog_create_async },
		[CHECKPOINT] = { NearPM_ckpoint_create, nearpm_ckpoint_create_async },
		[SHADOW] = { NearPM_shadowcpy, nearpm_shadowcpy_async },
	};

	if (!work->pool || work->mechanism == REDO)
		return 0;
	return calls[work->mechanism][async](work->pool, work->thread_id,
					     work->region + range->offset, range->size);
}

static inline int workload_store(const struct workload *work, size_t offset, const void *bytes,
				 size_t size, bool async)
{
	int err = 0;

	if (work->pool && work->mechanism == REDO)
		return nearpm_redolog_add(work->pool, work->thread_id, work->region + offset, bytes,
					  size);
	if (work->pool && work->mechanism != SHADOW && async)
		err = nearpm_wait_range(work->pool, work->thread_id, work->region + offset, size);
	for (size_t done = 0, piece; done < size && !err; done += piece) {
		piece = WORKLOAD_PAGE - (offset + done) % WORKLOAD_PAGE;
		piece = piece < size - done ? piece : size - done;
		memcpy(workload_at(work, offset + done), (const char *)bytes + done, piece);
	}
	return err;
}

/*
 * The next transaction, short of its commit. Ranges are small or large, and may
 * overlap. One transaction in three announces them all first, asynchronously.
 */
static inline int workload_update(const struct workload *work)
{
	uint64_t count = workload_count(work) + 1;
	uint64_t state = work->seed << 32 ^ count * 0x9e3779b97f4a7c15ULL;
	struct workload_range ranges[1 + WORKLOAD_MAX_RANGES] = { { 0, sizeof(count), 0 } };
	int used = 2 + workload_random(&state) % WORKLOAD_MAX_RANGES, err = 0;
	char *bytes = malloc(work->max_range + 200);
	bool async = count % 3 == 0;

	for (int i = 1; i < used; i++) {
		size_t limit = workload_random(&state) % 2 ? work->max_range : 200;

		ranges[i].size = 1 + workload_random(&state) % limit;
		ranges[i].offset =
			sizeof(count) +
			workload_random(&state) % (work->size - sizeof(count) - ranges[i].size + 1);
		ranges[i].byte = workload_random(&state);
	}
	for (int i = 0; i < used && async && !err; i++)
		err = workload_announce(work, &ranges[i], true);
	for (int i = 0; i < used && !err; i++) {
		memset(bytes, ranges[i].byte, ranges[i].size);
		err = async ? 0 : workload_announce(work, &ranges[i], false);
		err = err   ?:
			      workload_store(work, ranges[i].offset, i ? (void *)bytes : &count,
					     ranges[i].size, async);
	}
	free(bytes);
	return err;
}

/* Takes turns at the ways there are to commit. */
static inline int workload_commit(const struct workload *work, uint64_t turn)
{
	if (work->mechanism == REDO && turn % 2) {
		size_t size;
		const void *log = nearpm_redolog_get(work->pool, work->thread_id, &size);
		int err = NearPM_applylog(work->pool, work->thread_id, log, size);

		if (err)
			return err;
	}
	if (turn % 5 < 2)
		return nearpm_commit_log_async(work->pool, work->thread_id) ?:
			       nearpm_wait(work->pool, work->thread_id);
	return NearPM_commit_log(work->pool, work->thread_id);
}

static inline int workload_transact(const struct workload *work)
{
	uint64_t turn = workload_count(work);

	return workload_update(work) ?: workload_commit(work, turn);
}

/* Whether @work has had exactly @at_least transactions or one more. Advances @copy. */
static inline bool workload_matches(const struct workload *copy, const struct workload *work,
				    uint64_t at_least)
{
	uint64_t count = workload_count(work), epoch = count;

	if (work->mechanism == CHECKPOINT &&
	    nearpm_ckpoint_epoch(work->pool, work->thread_id, &epoch))
		return false;
	if ((count != at_least && count != at_least + 1) || epoch != count)
		return false;
	while (workload_count(copy) < count)
		workload_update(copy);
	for (size_t at = 0; at < copy->size; at += WORKLOAD_PAGE)
		if (memcmp(copy->region + at, workload_at(work, at), WORKLOAD_PAGE))
			return false;
	return true;
}

#endif /* TESTS_WORKLOAD_H */
