/* SPDX-License-Identifier: MIT */
/*
 * One thread's time on the NearPM prototype, step by step. All times are modelled ns.
 * docs/predict.md gives the parameters' sources.
 */
#ifndef PREDICT_HARDWARE_H
#define PREDICT_HARDWARE_H

#include "common/observer.h"
#include "model/base/shim.h"

#define HARDWARE_LINE 64
#define HARDWARE_MAX_DEVICES 2
#define HARDWARE_MAX_UNITS 8
#define HARDWARE_FIFO 32
/* More than can be in the FIFOs and the units at once. */
#define HARDWARE_TRACKED 128

struct hardware {
	unsigned int devices; /* 0: the CPU does it all */
	unsigned int units; /* in each */
	bool polled;
};

/* What the CPU spends on crash consistency. */
enum cost_part {
	COST_COPY, /* copying to and from logs and shadows, or posting that */
	COST_COMMIT, /* deleting logs, or posting that and polling the devices */
	COST_STALL, /* waiting for a device */
	COST_FLUSH, /* writing out new data, which no device can take over */
	COST_PARTS
};

struct cost {
	double own; /* the program's work, which is the same on any hardware */
	double parts[COST_PARTS];
	double overlap; /* of the CPU's work with a device's */
	double bus; /* the time for which buses were in use, added up */
	double units;
};

struct step {
	enum pm_step kind;
	u64 address;
	u64 size;
	u64 changed_lines; /* of a flush */
};

/* When each part of a device is next free. */
struct modelled_device {
	double units[HARDWARE_MAX_UNITS];
	double bus;
	double starts[HARDWARE_FIFO]; /* of its last commands */
	u64 commands;
};

struct copy_in_flight {
	u64 start, end;
	double done;
	double all_done; /* with every earlier command */
};

/* Starts zeroed, but for the first two. */
struct replay {
	struct hardware hardware;
	struct cost *cost; /* is added to */
	double now;
	double all_done; /* every command so far */
	double readable; /* the copies whose destination the program may load */
	double copy_reads; /* what this transaction's copies would take the CPU to read */
	bool unfenced;
	enum cost_part unfenced_part;
	struct modelled_device devices[HARDWARE_MAX_DEVICES];
	struct copy_in_flight copies[HARDWARE_TRACKED];
	u64 copy_count;
};

static inline u64 lines_of(u64 address, u64 size)
{
	return size ? (address + size - 1) / HARDWARE_LINE - address / HARDWARE_LINE + 1 : 0;
}

/* The thread has run for @busy, and been off its CPU for @idle, which is no cost. */
void replay_compute(struct replay *replay, double busy, double idle);
void replay_step(struct replay *replay, const struct step *step);

/* The paper's microbenchmark, to which two parameters are fitted. */
double copy_speedup(size_t bytes);

#endif /* PREDICT_HARDWARE_H */
