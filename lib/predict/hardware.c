// SPDX-License-Identifier: MIT
/* See hardware.h. */
#include "hardware.h"
#include "model/nearpm/log.h"

/* From the paper, and from its authors' programs. */
#define PM_NS 436.0
#define BUS_BYTES_PER_NS 4.0
#define STORES_TO_POST 7
#define SPEEDUP_AT_64_B 1.13
#define SPEEDUP_AT_16_KIB 5.57

/* A copy is a read and a write, on the device's one bus. */
#define BUS_NS(bytes) (2.0 * (bytes) / BUS_BYTES_PER_NS)

/* Fitted to those two speed-ups: an uncached store, and each line after the first of a transfer. */
#define STORE_NS ((2 * PM_NS / SPEEDUP_AT_64_B - PM_NS - BUS_NS(64)) / STORES_TO_POST)
#define POST_NS (STORES_TO_POST * STORE_NS)
#define LINE_NS                                                                \
	((SPEEDUP_AT_16_KIB * (POST_NS + PM_NS + BUS_NS(16384)) - 2 * PM_NS) / \
	 (2 * (16384 / HARDWARE_LINE - 1)))

static double later(double a, double b)
{
	return a > b ? a : b;
}

static double read_ns(u64 lines)
{
	return lines ? PM_NS + (lines - 1) * LINE_NS : 0;
}

static void work(struct replay *replay, double *account, double ns)
{
	replay->cost->overlap += min_t(double, ns, later(replay->all_done - replay->now, 0));
	replay->now += ns;
	*account += ns;
}

static void stall_until(struct replay *replay, double time)
{
	if (time <= replay->now)
		return;
	replay->cost->parts[COST_STALL] += time - replay->now;
	replay->now = time;
}

void replay_compute(struct replay *replay, double busy, double idle)
{
	work(replay, &replay->cost->own, busy);
	replay->now += idle;
}

/* Writes follow one another over the link, and a fence waits for the last. */
static void write_lines(struct replay *replay, enum cost_part part, u64 lines)
{
	work(replay, &replay->cost->parts[part], lines * LINE_NS);
	replay->unfenced |= lines > 0;
	replay->unfenced_part = part;
}

static void fence(struct replay *replay)
{
	if (replay->unfenced)
		work(replay, &replay->cost->parts[replay->unfenced_part], PM_NS - LINE_NS);
	replay->unfenced = false;
	stall_until(replay, replay->readable);
}

/* When no copy is at work on the step's range any more. */
static double range_free(const struct replay *replay, const struct step *step)
{
	double time = replay->now;

	for (u64 back = 1; back <= min_t(u64, replay->copy_count, HARDWARE_TRACKED); back++) {
		const struct copy_in_flight *copy =
			&replay->copies[(replay->copy_count - back) % HARDWARE_TRACKED];

		if (copy->all_done <= time)
			break;
		if (copy->start < step->address + step->size && step->address < copy->end)
			time = later(time, copy->done);
	}
	return time;
}

/* Enters a command in a device's FIFO, to start no sooner than @ready. Gives when it is done. */
static double run_on_unit(struct replay *replay, struct modelled_device *device, double ready,
			  u64 bytes)
{
	double *oldest = &device->starts[device->commands++ % HARDWARE_FIFO], *unit = device->units;

	for (unsigned int i = 1; i < replay->hardware.units; i++)
		if (device->units[i] < *unit)
			unit = &device->units[i];
	stall_until(replay, *oldest);
	*oldest = later(later(replay->now, ready), *unit);
	device->bus = later(device->bus, *oldest) + BUS_NS(bytes);
	*unit = device->bus + PM_NS;

	replay->cost->bus += BUS_NS(bytes);
	replay->cost->units += BUS_NS(bytes) + PM_NS;
	replay->all_done = later(replay->all_done, *unit);
	return *unit;
}

/* Of the bytes below @address, those in even pages. */
static u64 even_bytes(u64 address)
{
	return address / (2 * NEARPM_PAGE) * NEARPM_PAGE +
	       min_t(u64, address % (2 * NEARPM_PAGE), NEARPM_PAGE);
}

/* Pages alternate between two devices, and the memory controller repeats a command to both. */
static double copy_on_units(struct replay *replay, const struct step *step, u64 header)
{
	const u64 end = step->address + step->size;
	const u64 first = replay->hardware.devices == 1 ?
				  step->size :
				  even_bytes(end) - even_bytes(step->address);
	const u64 shares[HARDWARE_MAX_DEVICES] = { first, step->size - first };
	double ready, done = 0;

	work(replay, &replay->cost->parts[COST_COPY], POST_NS);
	ready = range_free(replay, step);
	for (int i = 0; i < HARDWARE_MAX_DEVICES; i++)
		if (shares[i])
			done = later(done, run_on_unit(replay, &replay->devices[i], ready,
						       shares[i] + header));
	replay->copies[replay->copy_count++ % HARDWARE_TRACKED] =
		(struct copy_in_flight){ step->address, end, done, replay->all_done };
	return done;
}

static void copy(struct replay *replay, const struct step *step)
{
	const bool saves = step->kind == PM_SAVE;
	const u64 lines = lines_of(step->address, step->size);
	const u64 bytes = saves ? nearpm_entry_bytes(step->size) : step->size;

	replay->copy_reads += read_ns(lines);
	if (replay->hardware.devices) {
		const double done = copy_on_units(replay, step, bytes - step->size);

		if (!saves)
			replay->readable = later(replay->readable, done);
		return;
	}
	work(replay, &replay->cost->parts[COST_COPY], read_ns(lines));
	write_lines(replay, COST_COPY, saves ? bytes / HARDWARE_LINE : lines);
	replay->cost->bus += BUS_NS(bytes);
}

/*
 * The program had to fetch the lines that it changed. Where the CPU has made the copy, that
 * read served both, and becomes the program's own.
 */
static void fetch_changed(struct replay *replay, u64 lines)
{
	const double ns = min_t(double, read_ns(lines), replay->copy_reads);
	struct cost *cost = replay->cost;

	replay->copy_reads -= ns;
	if (replay->hardware.devices) {
		work(replay, &cost->own, ns);
	} else {
		cost->own += ns;
		cost->parts[COST_COPY] = later(cost->parts[COST_COPY] - ns, 0);
	}
}

/* A cached store reaches the device when it is flushed, and is held there behind a copy. */
static void write_back(struct replay *replay, const struct step *step, u64 lines)
{
	stall_until(replay, range_free(replay, step));
	write_lines(replay, COST_FLUSH, lines);
}

static void delete_log(struct replay *replay)
{
	const struct hardware *hardware = &replay->hardware;
	double *account = &replay->cost->parts[COST_COMMIT];

	replay->copy_reads = 0;
	if (!hardware->devices) {
		write_lines(replay, COST_COMMIT, 1);
		return;
	}
	if (hardware->polled) {
		stall_until(replay, replay->all_done);
		work(replay, account, hardware->devices * PM_NS);
	}
	/* Otherwise the devices agree among themselves, and nobody waits for that. */
	work(replay, account, POST_NS);
	for (unsigned int i = 0; i < hardware->devices; i++)
		run_on_unit(replay, &replay->devices[i], 0, HARDWARE_LINE);
}

void replay_step(struct replay *replay, const struct step *step)
{
	switch (step->kind) {
	case PM_SAVE:
	case PM_COPY:
		copy(replay, step);
		break;
	case PM_DELETE:
		delete_log(replay);
		break;
	case PM_WRITE:
		write_back(replay, step, lines_of(step->address, step->size));
		break;
	case PM_FLUSH:
		fetch_changed(replay, step->changed_lines);
		write_back(replay, step, step->changed_lines);
		break;
	case PM_FENCE:
		fence(replay);
		break;
	case PM_MSYNC:
		break;
	}
}

static double copy_ns(struct hardware hardware, size_t bytes)
{
	struct cost cost = { 0 };
	struct replay replay = { .hardware = hardware, .cost = &cost };

	replay_step(&replay, &(struct step){ .kind = PM_COPY, .size = bytes });
	fence(&replay);
	return replay.now;
}

double copy_speedup(size_t bytes)
{
	return copy_ns((struct hardware){ 0 }, bytes) /
	       copy_ns((struct hardware){ .devices = 1, .units = 1 }, bytes);
}
