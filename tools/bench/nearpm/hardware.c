// SPDX-License-Identifier: MIT
/* Traces a workload by standing between it and its store, and replays that history. */
#include <math.h>

#include "hardware.h"

/* From the paper. */
#define PM_NS 436.0
#define BUS_BYTES_PER_NS 4.0
#define FIFO_DEPTH 32
#define SPEEDUP_AT_64_B 1.13
#define SPEEDUP_AT_16_KIB 5.57

/* Assumed. */
#define CACHED_ACCESS_NS 10.0
#define CACHE_LINES ((16 << 20) / LINE)

#define LINE 64
#define MAX_RANGES 128

/* A copy is a read and a write, on the device's one bus. */
static double bus_ns(size_t bytes)
{
	return 2 * bytes / BUS_BYTES_PER_NS;
}

/* Fitted: what a command takes beside its bus time. */
static double command_ns(void)
{
	return 2 * PM_NS / SPEEDUP_AT_64_B - bus_ns(64);
}

double unit_copy_ns(size_t bytes)
{
	return command_ns() + bus_ns(bytes);
}

/* Fitted: the CPU's time to read or write each further line across the link. */
static double line_ns(void)
{
	return (SPEEDUP_AT_16_KIB * unit_copy_ns(16384) - 2 * PM_NS) / (2 * (16384 / LINE - 1));
}

static double cpu_transfer_ns(size_t bytes)
{
	return bytes ? PM_NS + (bytes - 1) / LINE * line_ns() : 0;
}

double cpu_copy_ns(size_t bytes)
{
	return 2 * cpu_transfer_ns(bytes);
}

struct range {
	ref place;
	size_t size;
};

/* One operation. */
struct step {
	double own_ns; /* the workload's loads */
	size_t changed_lines;
	unsigned int copy_count;
	struct range *copies;
};

struct history {
	bool by_pages;
	bool shadow;
	uint64_t step_count;
	struct step steps[];
};

/* The tracer's state. A flush evicts its line, as on the prototype's CPU. */
static struct {
	const struct store_ops *inner;
	struct history *history;
	struct step step;
	struct range copies[MAX_RANGES], fresh[MAX_RANGES], changed[MAX_RANGES];
	unsigned int fresh_count, changed_count;
	uint64_t cache[CACHE_LINES];
} tracer;

static bool covers(const struct range *ranges, unsigned int count, struct range range)
{
	while (count--)
		if (range.place >= ranges[count].place &&
		    range.place + range.size <= ranges[count].place + ranges[count].size)
			return true;
	return false;
}

static void note(struct range *ranges, unsigned int *count, struct range range)
{
	if (covers(ranges, *count, range))
		return;
	expect(*count < MAX_RANGES);
	ranges[(*count)++] = range;
}

/* Gives how many of the range's lines were not as @cached says, and makes them so. */
static size_t set_cached(struct range range, bool cached)
{
	size_t count = 0;

	for (uint64_t line = range.place / LINE; line * LINE < range.place + range.size; line++) {
		uint64_t *tag = &tracer.cache[line % CACHE_LINES];

		if ((*tag == line + 1) != cached) {
			*tag = cached ? line + 1 : 0;
			count++;
		}
	}
	return count;
}

static const void *traced_peek(ref place, size_t size)
{
	tracer.step.own_ns +=
		CACHED_ACCESS_NS +
		cpu_transfer_ns(LINE * set_cached((struct range){ place, size }, true));
	return tracer.inner->peek(place, size);
}

static void *traced_edit(ref place, size_t size)
{
	struct range range = { place, size };

	traced_peek(place, size);
	note(tracer.changed, &tracer.changed_count, range);
	if (tracer.history->by_pages)
		range = (struct range){ place - place % PAGE, PAGE };
	if (!covers(tracer.fresh, tracer.fresh_count, range))
		note(tracer.copies, &tracer.step.copy_count, range);
	return tracer.inner->edit(place, size);
}

/* The paged stores' allocator edits through us by itself. The heap's logs one byte. */
static ref traced_alloc(size_t size, uint64_t key)
{
	ref object = tracer.inner->alloc(size, key);

	if (!tracer.history->by_pages) {
		note(tracer.copies, &tracer.step.copy_count, (struct range){ object, 1 });
		note(tracer.fresh, &tracer.fresh_count, (struct range){ object, size });
		tracer.step.changed_lines++;
	}
	return object;
}

static void traced_commit(void)
{
	struct step *step = &tracer.history->steps[tracer.history->step_count++];

	*step = tracer.step;
	while (tracer.changed_count)
		step->changed_lines += set_cached(tracer.changed[--tracer.changed_count], false);
	step->copies = zeroed(step->copy_count, sizeof(struct range));
	memcpy(step->copies, tracer.copies, step->copy_count * sizeof(struct range));
	tracer.step = (struct step){ 0 };
	tracer.fresh_count = 0;
	tracer.inner->commit();
}

struct history *history_record(const struct workload *workload, const struct store_ops *ops,
			       uint64_t operations)
{
	struct run run = run_start(workload, ops, operations);

	memset(&tracer, 0, sizeof(tracer));
	tracer.inner = ops;
	tracer.history = zeroed(1, sizeof(struct history) + operations * sizeof(struct step));
	tracer.history->by_pages = ops != &heap_store;
	tracer.history->shadow = ops == &shadow_store;
	store.peek = traced_peek;
	store.edit = traced_edit;
	store.alloc = traced_alloc;
	store.commit = traced_commit;
	run_operations(&run, 0, operations);
	store = *ops;
	run_finish(&run);
	return tracer.history;
}

void history_free(struct history *history)
{
	while (history->step_count--)
		free(history->steps[history->step_count].copies);
	free(history);
}

/* When each part of a device is next free. */
struct device {
	double units[HARDWARE_MAX_UNITS];
	double bus;
	double starts[FIFO_DEPTH]; /* of its last commands */
	uint64_t commands;
};

static double *earliest(double *times, unsigned int count)
{
	double *first = times;

	while (--count)
		if (times[count] < *first)
			first = &times[count];
	return first;
}

/*
 * Steps are replayed whole, in order of their starts. So each books the bus and the
 * units from its @start: booking them later would keep other threads off them until then.
 */
static double book(double *resource, double start, double ns)
{
	return *resource = fmax(*resource, start) + ns;
}

/* Posting is one line to the device. Gives when the command is done. */
static double post(struct device *device, unsigned int units, double start, double *cpu,
		   size_t bytes)
{
	double *oldest = &device->starts[device->commands++ % FIFO_DEPTH],
	       *unit = earliest(device->units, units);
	double after_bus = command_ns() - line_ns(), done;

	*cpu = fmax(*cpu, *oldest) + line_ns();
	done = fmax(book(&device->bus, start, bus_ns(bytes)), *cpu + bus_ns(bytes)) + after_bus;
	done = fmax(done, book(unit, start, bus_ns(bytes) + after_bus));
	*oldest = fmax(*unit, device->bus + after_bus) - after_bus - bus_ns(bytes);
	return done;
}

/* The CPU's copies use the buses too, which matters once there are many threads. */
static double copy_by_cpu(struct device *device, double start, double cpu, size_t bytes)
{
	return fmax(cpu + cpu_copy_ns(bytes), book(&device->bus, start, bus_ns(bytes)));
}

/* A log entry has a line of its own beside the old bytes. */
static size_t copied_bytes(const struct history *history, struct range range)
{
	return range.size + (history->shadow ? 0 : LINE);
}

/* Gives the time after the step's crash-consistency work, which starts at @cpu. */
static double replay_step(const struct history *history, const struct step *step,
			  const struct hardware *hardware, struct device *devices, double cpu)
{
	double flush = cpu_transfer_ns(step->changed_lines * LINE), start = cpu, done = 0;

	if (!step->copy_count)
		return cpu;
	for (const struct range *copy = step->copies; copy < step->copies + step->copy_count;
	     copy++) {
		if (hardware->devices)
			done = fmax(done, post(&devices[copy->place / PAGE % hardware->devices],
					       hardware->units, start, &cpu,
					       copied_bytes(history, *copy)));
		else
			cpu = copy_by_cpu(&devices[copy->place / PAGE % 2], start, cpu,
					  copied_bytes(history, *copy));
	}
	if (!hardware->devices)
		return cpu + flush + PM_NS;

	/* A store in place waits in the device's queue, but a shadow must exist before the CPU uses it. */
	cpu = (history->shadow ? fmax(cpu, done) : cpu) + flush;
	if (hardware->polled)
		cpu = fmax(cpu, done) + hardware->devices * PM_NS;
	for (unsigned int i = 0; i < hardware->devices; i++) {
		/* The memory controller repeats the deletion to each device. Nobody waits for it. */
		double posted = cpu;

		post(&devices[i], hardware->units, start, &posted, LINE);
		cpu = i + 1 == hardware->devices ? posted : cpu;
	}
	return cpu;
}

/* Threads take the operations in turn as they come free, and never wait for a lock. */
struct modelled history_replay(const struct history *history, struct hardware hardware)
{
	double threads[HARDWARE_MAX_THREADS] = { 0 };
	struct device devices[2] = { 0 };
	struct modelled total = { 0 };

	for (const struct step *step = history->steps; step < history->steps + history->step_count;
	     step++) {
		double *thread = earliest(threads, hardware.threads), start = *thread;

		*thread = replay_step(history, step, &hardware, devices, start);
		total.consistency += (*thread - start) / history->step_count;
		*thread += step->own_ns;
		total.overall = fmax(total.overall, *thread / history->step_count);
	}
	return total;
}
