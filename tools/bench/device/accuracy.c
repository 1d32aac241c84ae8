// SPDX-License-Identifier: MIT
/* How closely the live device follows its model, and the simulator the live device. */
#include "loop.h"
#include "parts.h"
#include "sim/simulator.h"

#define CACHE (2 * MIB)
#define SPAN (16 * MIB)
#define ACCESSES 2000
#define SINGLE_ACCESSES 100

/* Those that the caller's own clock shows as shorter than the model's time for them. */
static unsigned int count_early(struct loop *loop)
{
	unsigned int early = 0;

	for (int i = 0; i < SINGLE_ACCESSES; i++) {
		const u64 before = device_counter(COUNTER_modelled_ns);
		const double ns = loop_run(loop, 1);

		early += ns < device_counter(COUNTER_modelled_ns) - before;
	}
	return early;
}

static void time_profile(const char *profile, enum way way)
{
	double ns, late, p99, scale;
	struct loop loop;

	load(CACHE, "lrc");
	loop_open(&loop, way, DEVICE, SPAN);
	loop_run(&loop, CACHE / PAGE);
	set_profile(profile);
	ns = loop_run(&loop, ACCESSES);
	late = 100.0 * device_counter(COUNTER_late_ns) / device_counter(COUNTER_modelled_ns);
	p99 = histogram_p99("late_permille") / 10;
	scale = device_counter(COUNTER_time_scale_needed);
	table_row(VALUES(ns / 1000, late, p99, count_early(&loop), scale), "%s %s", profile,
		  way == WAY_RAW_READ ? "read" : "write");
	loop_close(&loop);
	unload();
}

void bench_accuracy(void)
{
	static const char *const profiles[] = { "poc", "ideal", "asic", "znand", "tlc", "pram" };

	begin_measured("accuracy", "Uncached accesses, and how late their commands end",
		       COLUMNS("us each", "mean late %", "p99 late %", "early", "scale needed"));
	for (size_t i = 0; i < ARRAY_SIZE(profiles); i++) {
		time_profile(profiles[i], WAY_RAW_READ);
		time_profile(profiles[i], WAY_RAW_WRITE);
	}
	if (!is_icount())
		time_profile("poc,time_scale=20", WAY_RAW_READ);
	table_end();
}

static double replay(const struct trace *trace)
{
	struct loop loop;
	u64 ns;

	loop_open(&loop, WAY_RAW_READ, DEVICE, PAGE);
	ns = now_ns();
	for (size_t i = 0; i < trace->length; i++)
		loop_access(&loop, trace->steps[i].page, trace->steps[i].action == TRACE_WRITE);
	ns = now_ns() - ns;
	loop_close(&loop);
	return ns;
}

/* The host's own time for a request is the one input that the simulator cannot know. */
static u64 time_a_hit(void)
{
	struct loop loop;
	double ns;

	load(CACHE, "lrc");
	loop_open(&loop, WAY_RAW_READ, DEVICE, CACHE / 2);
	loop_run(&loop, loop.pages);
	ns = loop_run(&loop, ACCESSES);
	loop_close(&loop);
	unload();
	return ns;
}

static void compare(const struct trace *trace, const char *profile, const char *policy, u64 host_ns)
{
	struct nvdc_complaint why = { 0 };
	const struct sim_setup setup = { .timing = profile_load(profile).timing,
					 .policy = nvdc_policy_find(policy, &why),
					 .slots = CACHE / PAGE,
					 .pages = 1024 * MIB / PAGE,
					 .jobs = 1,
					 .host_ns = host_ns };
	struct sim_result result;
	double ns;

	simulate(&setup, trace, &result);
	load(CACHE, policy);
	set_profile(profile);
	ns = replay(trace);
	table_row(VALUES(device_counter(COUNTER_hits), result.hits,
			 device_counter(COUNTER_writebacks), result.writebacks, ns / 1e6,
			 100 * result.elapsed_ns / ns),
		  "%s %s", profile, policy);
	unload();
}

void bench_agreement(void)
{
	const u64 host_ns = time_a_hit();
	struct trace trace = { 0 };

	/* Half go to a hot set, and a third are writes. */
	for (int i = 0; i < 2 * ACCESSES; i++)
		trace_add(&trace, random_below(3) ? TRACE_READ : TRACE_WRITE,
			  random_below((i % 2 ? CACHE / 2 : SPAN) / PAGE), 1, 0);

	begin_measured("agreement", "One trace on the live device, and modelled in the simulator",
		       COLUMNS("hits", "simulated hits", "writebacks", "simulated writebacks", "ms",
			       "simulated time %"));
	compare(&trace, "poc", "lrc", host_ns);
	compare(&trace, "ideal", "clock", host_ns);
	compare(&trace, "asic", "lru", host_ns);
	compare(&trace, "tlc", "s3fifo", host_ns);
	compare(&trace, "pram", "lrc", host_ns);
	table_end();
	trace_free(&trace);
}
