// SPDX-License-Identifier: MIT
/* See forecast.h. */
#include <math.h>

#include "forecast.h"

/* The address-translation paper's core, from its Table 4. */
#define CYCLES_PER_NS 2.66
#define ISSUE_WIDTH 4
#define CLWB_CYCLES 100
/* Its Table 2: 17 instructions for the same pool as before, and 97.3 where 87.2% are not. */
#define SAME_POOL_INSTRUCTIONS 17.0
#define OTHER_POOL_INSTRUCTIONS ((97.3 - (1 - 0.872) * SAME_POOL_INSTRUCTIONS) / 0.872)

double threads_at_once(const struct tally *tally)
{
	return fmax(tally->seen / fmax(tally->last_time - tally->first_time, 1), 1);
}

/* Each thread is replayed alone. Together they can go no faster than the buses and the units. */
static double least_total(const struct cost *cost, const struct hardware *hardware, double threads)
{
	if (!hardware->devices)
		return threads * cost->bus / HARDWARE_MAX_DEVICES;
	return threads * fmax(cost->bus, cost->units / hardware->units) / hardware->devices;
}

static struct forecast times_on(const struct tally *tally, enum system system, double threads)
{
	const struct cost *cost = &tally->costs[system];
	/* One value for all systems, even if a kill came between their sums. */
	struct forecast times = { .own = tally->costs[SYSTEM_CPU].own };
	double queueing;

	times.total = times.own;
	for (int i = 0; i < COST_PARTS; i++)
		times.total += times.parts[i] = cost->parts[i];
	queueing = fmax(least_total(cost, &systems[system], threads) - times.total, 0);
	times.parts[COST_STALL] += queueing;
	times.total += queueing;
	return times;
}

static double consistency_ns(const struct forecast *times)
{
	return times->total - times->own;
}

static double offloaded_ns(const struct forecast *times)
{
	return times->parts[COST_COPY] + times->parts[COST_COMMIT] + times->parts[COST_STALL];
}

static double ratio(double before, double after)
{
	return after > 0 ? before / after : 1;
}

struct forecast forecast_system(const struct tally *tally, enum system system, double threads)
{
	const struct forecast base = times_on(tally, SYSTEM_CPU, threads);
	struct forecast forecast = times_on(tally, system, threads);

	if (forecast.total > 0) {
		forecast.share = consistency_ns(&forecast) / forecast.total;
		forecast.overlap = tally->costs[system].overlap / forecast.total;
	}
	forecast.speedup = ratio(base.total, forecast.total);
	forecast.consistency_speedup = ratio(consistency_ns(&base), consistency_ns(&forecast));
	forecast.offloaded_speedup = ratio(offloaded_ns(&base), offloaded_ns(&forecast));
	return forecast;
}

/* The measured time stands for the out-of-order core at its full width. */
static double translation_speedup(const struct translations *seen, enum nearpm_polb_design design,
				  double width)
{
	const double instructions = seen->compute * CYCLES_PER_NS * ISSUE_WIDTH;
	const double rest = instructions / width + seen->written_lines * CLWB_CYCLES;
	const double software = (seen->count - seen->pool_changes) * SAME_POOL_INSTRUCTIONS +
				seen->pool_changes * OTHER_POOL_INSTRUCTIONS;

	return ratio(rest + software / width, rest + seen->cycles[design]);
}

struct translation_forecast forecast_translation(const struct translations *seen)
{
	struct translation_forecast forecast = {
		.out_of_order = translation_speedup(seen, NEARPM_POLB_PIPELINED, ISSUE_WIDTH),
	};

	for (int design = 0; design < POLB_DESIGNS; design++) {
		forecast.miss_rate[design] = (double)seen->misses[design] / seen->count;
		forecast.in_order[design] = translation_speedup(seen, design, 1);
	}
	return forecast;
}

/* Never 1, for which there would be no bound. */
double round_share(double share, int digits)
{
	const double scale = pow(10, digits);

	return fmin(round(share * scale), scale - 1) / scale;
}

double round_speedup(double speedup, double share, int digits)
{
	const double scale = pow(10, digits), bound = 1 / (1 - round_share(share, digits));
	double units = fmin(round(speedup * scale), floor(bound * scale));

	return (units - (units / scale > bound)) / scale;
}
