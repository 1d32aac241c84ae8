/* SPDX-License-Identifier: MIT */
/*
 * The shared memory in which a program's processes leave their tallies for nvdcctl predict. A
 * thread adds to its tally at every step, so a kill loses nothing.
 */
#ifndef PREDICT_LEDGER_H
#define PREDICT_LEDGER_H

#include "tally.h"

#define PREDICT_LIBRARY "libnearpm-predict.so"
#define PREDICT_ENV "NEARPM_PREDICT_LEDGER" /* the id of the System V segment */
#define PREDICT_MAGIC (0x4e504d5000000000 + sizeof(struct predict_ledger))
#define PREDICT_THREADS 4096 /* alive at once */
#define PREDICT_MESSAGE 1024

/* A thread that has ended leaves its place to another, which adds to the same tally. */
struct predict_place {
	int thread;
	struct tally tally;
} __attribute__((aligned(HARDWARE_LINE)));

struct predict_ledger {
	u64 magic;
	u64 processes; /* that loaded the library */
	u64 pools; /* that were opened */
	u64 threads; /* that asked for a place */
	u64 threads_left_out;
	char last_error[PREDICT_MESSAGE]; /* of the library, until a pool is opened */
	char refusal[PREDICT_MESSAGE]; /* of a pool in PMDK's format */
	struct predict_place places[PREDICT_THREADS];
};

#endif /* PREDICT_LEDGER_H */
