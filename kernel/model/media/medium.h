/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Media models: how long the media takes, given what it has been asked so far. They hold no
 * data. Times are on the caller's clock, with time_scale applied. No method blocks, and the
 * caller serializes them.
 */
#ifndef NVDC_MODEL_MEDIUM_H
#define NVDC_MODEL_MEDIUM_H

#include "model/base/counters.h"
#include "model/base/histogram.h"
#include "model/timing/timing.h"

/* Flash and PRAM keep state for each page, so in the module they stop at 1 TiB. */
#define NVDC_MAX_MODELLED_PAGES (1ull << 28)

struct nvdc_medium_counts {
#define X(name) u64 name;
	NVDC_MEDIUM_COUNTS(X)
#undef X
};

/* A model's own state starts with this. */
struct nvdc_medium {
	const struct nvdc_medium_ops *ops;
	struct nvdc_timing timing; /* may be replaced by one that nvdc_medium_fits() */
	u64 pages;
	u64 idle_ns; /* when every write so far is in the cells */
	struct nvdc_medium_counts counts;
	u64 wear[NVDC_BUCKETS]; /* flash blocks, by how often each was erased */
};

struct nvdc_medium_ops {
	/* 0 if the geometry cannot hold @pages. */
	size_t (*size)(const struct nvdc_timing *timing, u64 pages);
	/* When the controller has the page, if it asks at @ns. */
	u64 (*read)(struct nvdc_medium *medium, u64 page, u64 ns);
	/* When the media has taken the page. It may go on programming after that. */
	u64 (*write)(struct nvdc_medium *medium, u64 page, u64 ns);

	/* The rest may be NULL. fill() makes a page start as written, at no cost. */
	void (*init)(struct nvdc_medium *medium);
	void (*fill)(struct nvdc_medium *medium, u64 page);
	void (*trim)(struct nvdc_medium *medium, u64 page);
};

extern const struct nvdc_medium_ops nvdc_medium_fixed, nvdc_medium_flash, nvdc_medium_pram;

/* The bytes that the model needs, or 0 with a complaint. */
size_t nvdc_medium_size(const struct nvdc_timing *timing, u64 pages, struct nvdc_complaint *why);
/* The same with no limit of 1 TiB, for memory that costs nothing until it is written. */
size_t nvdc_medium_sparse_size(const struct nvdc_timing *timing, u64 pages,
			       struct nvdc_complaint *why);
/* @medium is that many zeroed bytes. Takes time for each page that starts as written; may sleep. */
void nvdc_medium_init(struct nvdc_medium *medium, const struct nvdc_timing *timing, u64 pages);
/* Whether its state still makes sense under @timing. */
bool nvdc_medium_fits(const struct nvdc_medium *medium, const struct nvdc_timing *timing);
/* Takes no modelled time, but host time in proportion to @count. */
void nvdc_medium_trim(struct nvdc_medium *medium, u64 page, u64 count);

/*
 * PRAM a row at a time, for a caller that itself knows which rows need erasing. A write ends
 * when the program buffer has the row, and keeps that buffer for @program_ns more.
 */
u64 nvdc_pram_read_row(struct nvdc_medium *medium, u32 row, u64 ns);
u64 nvdc_pram_write_row(struct nvdc_medium *medium, u32 row, u64 ns, u64 program_ns);
u64 nvdc_pram_program_free_ns(struct nvdc_medium *medium, u32 channel);

/* For the path of a row, which runs for most accesses of a kernel that misses its caches. */
#define nvdc_flatten __attribute__((__flatten__))

/* Counts of channels and the like are mostly powers of two, and dividing is slow. */
static inline u32 nvdc_divide(u32 number, u32 count)
{
	return count & (count - 1) ? number / count : number >> __builtin_ctz(count);
}

/* For the models: one of the settings, scaled. */
#define nvdc_medium_ns(medium, setting) ((medium)->timing.setting * (medium)->timing.time_scale)

#endif /* NVDC_MODEL_MEDIUM_H */
