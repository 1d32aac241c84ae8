/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The buckets of a histogram: one for each value below 8, then four for each power of two.
 * The last takes all from about a minute of nanoseconds on.
 */
#ifndef NVDC_MODEL_HISTOGRAM_H
#define NVDC_MODEL_HISTOGRAM_H

#include "model/base/shim.h"

#define NVDC_BUCKETS 140

static inline unsigned int nvdc_bucket_of(u64 value)
{
	unsigned int shift = __fls(value | 4) - 2;

	return min_t(u64, 4 * shift + (value >> shift), NVDC_BUCKETS - 1);
}

/* The least value in @bucket. */
static inline u64 nvdc_bucket_start(unsigned int bucket)
{
	return bucket < 8 ? bucket : (4ull + bucket % 4) << (bucket / 4 - 1);
}

#endif /* NVDC_MODEL_HISTOGRAM_H */
