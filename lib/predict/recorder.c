// SPDX-License-Identifier: MIT
/*
 * See recorder.h. A thread's time is in laps: one of the program's, then one from pause_program()
 * to resume_program(), which holds the step and the recorder's work and is dropped.
 */
#include <pthread.h>
#include <stdlib.h>

#include "changes.h"
#include "nearpm/heap/polb.h"
#include "recorder.h"
#include "stopwatch.h"

/* A translation is too quick to be timed alone. */
#define ID_BATCH 1024
#define TRIAL_IDS 64

struct meter {
	struct tally *tally;
	unsigned int depth; /* of steps */
	enum pm_step kind; /* of the outermost */
	struct stopwatch watch;
	u64 counted_cpu;

	double id_ns; /* what it costs to observe one */
	unsigned int ids_until_trial;
	unsigned int id_count;
	u64 last_pool;
	struct polb *polbs[POLB_DESIGNS];
	u64 ids[ID_BATCH];

	struct replay replays[SYSTEMS];
	struct changes changes;
};

static const struct recording *recording;
static u64 process_ids;
static pthread_key_t exit_key;
static _Thread_local struct meter *own __attribute__((tls_model("initial-exec")));
static _Thread_local bool is_left_out __attribute__((tls_model("initial-exec")));

static bool wants_ids(void)
{
	return READ_ONCE(process_ids) < RECORDED_IDS;
}

static void drop_meter(void)
{
	for (int i = 0; own && i < POLB_DESIGNS; i++)
		free(own->polbs[i]);
	free(own);
	own = NULL;
}

static struct meter *new_meter(void)
{
	struct stopwatch watch;
	const u64 cpu = stopwatch_start(&watch);
	struct meter *meter = calloc(1, sizeof(*meter));

	for (int i = 0; meter && i < POLB_DESIGNS; i++)
		meter->polbs[i] = polb_new(i, POLB_ENTRIES);
	own = meter;
	if (!meter || !meter->polbs[0] || !meter->polbs[1] ||
	    !(meter->tally = recording->claim())) {
		drop_meter();
		is_left_out = true;
		return NULL;
	}
	for (int i = 0; i < SYSTEMS; i++) {
		meter->replays[i].hardware = systems[i];
		meter->replays[i].cost = &meter->tally->costs[i];
	}
	meter->tally->first_time = meter->tally->first_time ?: watch.now;
	meter->tally->last_time = watch.now;
	meter->counted_cpu = cpu;
	meter->watch = watch;
	pthread_setspecific(exit_key, meter);
	stopwatch_lap(&meter->watch);
	return meter;
}

static struct meter *own_meter(void)
{
	if (__builtin_expect(!own, 0) && recording && !is_left_out) {
		const int error = errno;

		new_meter();
		errno = error;
	}
	return own;
}

static void replay_ids(struct meter *meter)
{
	struct translations *seen = &meter->tally->translations;

	for (int design = 0; design < POLB_DESIGNS; design++) {
		struct polb *polb = meter->polbs[design];
		const struct nearpm_polb_stats before = polb_stats(polb);

		for (unsigned int i = 0; i < meter->id_count; i++)
			polb_translate(polb, meter->ids[i]);
		seen->misses[design] += polb_stats(polb).misses - before.misses;
		seen->cycles[design] += polb_stats(polb).cycles - before.cycles;
	}
	for (unsigned int i = 0; i < meter->id_count; i++) {
		seen->pool_changes += meter->ids[i] >> 32 != meter->last_pool;
		meter->last_pool = meter->ids[i] >> 32;
	}
	seen->count += meter->id_count;
	if (__atomic_add_fetch(&process_ids, meter->id_count, __ATOMIC_RELAXED) >= RECORDED_IDS)
		seen->were_cut_short = true;
	meter->id_count = 0;
}

static void pause_program(struct meter *meter)
{
	const struct lap lap = stopwatch_lap(&meter->watch);
	const double busy = max_t(double, lap.busy - meter->id_count * meter->id_ns, 0);

	meter->tally->compute += busy;
	if (wants_ids())
		meter->tally->translations.compute += busy;
	for (unsigned int i = 0; i < recording->system_count; i++)
		replay_compute(&meter->replays[i], busy, lap.idle);
	if (meter->id_count)
		replay_ids(meter);
}

static void resume_program(struct meter *meter)
{
	u64 cpu;

	stopwatch_lap(&meter->watch);
	cpu = stopwatch_cpu(&meter->watch);
	meter->tally->seen += (s64)(cpu - meter->counted_cpu);
	meter->tally->last_time = meter->watch.now;
	meter->counted_cpu = cpu;
}

/* What the paper's software would flush for it. */
static u64 written_lines(const struct step *step)
{
	if (step->kind == PM_FLUSH)
		return step->changed_lines;
	return step->kind == PM_DELETE ? 1 :
	       step->kind == PM_MSYNC  ? 0 :
					 lines_of(step->address, step->size);
}

void recorder_begin(enum pm_step kind, const void *address, size_t size, const void *source)
{
	struct step step = { kind, (uintptr_t)address, size, 0 };
	struct meter *meter = own_meter();

	if (!meter || meter->depth++)
		return;
	pause_program(meter);
	meter->kind = kind;
	meter->tally->steps[kind]++;
	if (kind == PM_SAVE || kind == PM_COPY)
		meter->tally->copied_bytes += size;
	if (kind == PM_SAVE || source)
		changes_note(&meter->changes, address, size, source ?: address);
	if (kind == PM_FLUSH)
		step.changed_lines = changes_count(&meter->changes, address, size);
	if (wants_ids())
		meter->tally->translations.written_lines += written_lines(&step);
	for (unsigned int i = 0; i < recording->system_count; i++)
		replay_step(&meter->replays[i], &step);
}

void recorder_end(void)
{
	if (!own || !own->depth || --own->depth)
		return;
#ifdef __x86_64__
	/* The CPU runs on past an sfence, so this host's flushes would end in the program's time. */
	if (own->kind == PM_FENCE)
		__builtin_ia32_mfence();
#endif
	resume_program(own);
}

void recorder_failed(const char *message __always_unused)
{
	if (own && own->depth) {
		own->depth = 1;
		recorder_end();
	}
}

/* A running mean follows the host as it gets busier. An interrupt counts for little in it. */
static void time_translation(struct meter *meter, void (*again)(const void *argument),
			     const void *argument)
{
	double ns;

	again(argument);
	stopwatch_lap(&meter->watch);
	for (int i = 0; i < TRIAL_IDS; i++)
		again(argument);
	ns = stopwatch_lap(&meter->watch).busy / TRIAL_IDS;
	if (meter->id_ns)
		ns = (3 * meter->id_ns + min_t(double, ns, 2 * meter->id_ns)) / 4;
	meter->id_ns = ns;
	meter->id_count = 0;
}

bool recorder_translated(uint64_t oid, void (*again)(const void *argument), const void *argument)
{
	struct meter *meter = own_meter();

	if (!meter || meter->id_count == ID_BATCH)
		return true;
	meter->ids[meter->id_count++] = oid;
	if (meter->depth || meter->ids_until_trial--)
		return true;
	meter->ids_until_trial = ID_BATCH - 1;
	meter->depth++;
	pause_program(meter);
	time_translation(meter, again, argument);
	meter->depth--;
	resume_program(meter);
	return wants_ids();
}

void recorder_catch_up(void)
{
	if (own && !own->depth) {
		pause_program(own);
		resume_program(own);
	}
}

static void end_thread(void *meter __always_unused)
{
	recorder_catch_up();
	drop_meter();
}

/* The tally is the parent's. */
static void start_child(void)
{
	drop_meter();
	process_ids = 0;
}

static void watch_threads(void)
{
	pthread_key_create(&exit_key, end_thread);
	pthread_atfork(NULL, NULL, start_child);
}

void recorder_start(const struct recording *new)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, watch_threads);
	process_ids = 0;
	recording = new;
}

void recorder_stop(void)
{
	end_thread(own);
	recording = NULL;
}
