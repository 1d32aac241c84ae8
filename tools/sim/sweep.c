// SPDX-License-Identifier: MIT
/*
 * See sweep.h. The simulations run side by side as the trace arrives. If they must know its end
 * first, or would need too much memory together, the trace is set aside and they take turns.
 */
#include <err.h>
#include <stdlib.h>

#include "base/option.h"
#include "sweep.h"

#define SIDE_BY_SIDE_BYTES (1ull << 30)

/* The capacity shapes flash and PRAM, and ends a prefetch. */
static bool capacity_matters(const struct sim_setup *setups, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (setups[i].timing.media != NVDC_MEDIUM_FIXED || setups[i].timing.prefetch_pages)
			return true;
	return false;
}

static bool fit_side_by_side(const struct sim_setup *setups, size_t count)
{
	u64 bytes = 0;

	for (size_t i = 0; i < count; i++)
		bytes += sim_memory(&setups[i]);
	return count == 1 || bytes <= SIDE_BY_SIDE_BYTES;
}

static void check_capacity(struct trace_stream *stream, const char *path, u64 pages)
{
	if (trace_pages(stream) <= pages)
		return;
	while (trace_next(stream))
		;
	errx(1, "%s needs a capacity of %s", path,
	     size_text(trace_pages(stream) * NVDC_PAGE_SIZE).text);
}

static void run_side_by_side(struct trace_stream *stream, const char *path,
			     const struct sim_setup *setups, struct sim_result *results,
			     size_t count)
{
	struct sim **sims = calloc(count, sizeof(*sims));

	if (!sims)
		errx(1, "no memory for %zu simulations", count);
	for (size_t i = 0; i < count; i++)
		sims[i] = sim_start(&setups[i], &results[i]);
	for (const struct trace_batch *batch; (batch = trace_next(stream));) {
		check_capacity(stream, path, setups->pages);
		for (size_t i = 0; i < count; i++)
			sim_replay(sims[i], batch->steps, batch->length);
	}
	for (size_t i = 0; i < count; i++)
		sim_finish(sims[i]);
	free(sims);
}

void sim_sweep(const struct trace_source *source, struct sim_setup *setups,
	       struct sim_result *results, size_t count)
{
	struct trace_stream *stream = trace_open(source);
	u64 pages = setups->pages ?: NVDC_MAX_PAGES;
	const bool measures = !setups->pages && capacity_matters(setups, count);

	if (measures) {
		trace_rewind(stream);
		pages = trace_pages(stream);
	}
	for (size_t i = 0; i < count; i++)
		setups[i].pages = pages;

	if (!measures && fit_side_by_side(setups, count)) {
		run_side_by_side(stream, source->path, setups, results, count);
	} else {
		for (size_t i = 0; i < count; i++) {
			trace_rewind(stream);
			run_side_by_side(stream, source->path, &setups[i], &results[i], 1);
		}
	}
	trace_close(stream);
}
