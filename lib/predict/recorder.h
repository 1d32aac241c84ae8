/* SPDX-License-Identifier: MIT */
/*
 * Takes each thread's steps from the library, measures the compute time between them, and
 * replays both on the modelled systems at once. So it keeps no trace, however long the run.
 */
#ifndef PREDICT_RECORDER_H
#define PREDICT_RECORDER_H

#include "tally.h"

/* For each process. After these, translations go at full speed again. */
#define RECORDED_IDS (1 << 24)
#define POLB_ENTRIES 32

struct recording {
	unsigned int system_count; /* the first so many */
	/* Gives a thread the tally that it alone is to add to, or NULL. */
	struct tally *(*claim)(void);
};

void recorder_start(const struct recording *recording);
/* No other thread that has been recorded may still be running. */
void recorder_stop(void);

/* For a struct pm_observer. They do nothing while there is no recording. */
void recorder_begin(enum pm_step kind, const void *address, size_t size, const void *source);
void recorder_end(void);
bool recorder_translated(uint64_t oid, void (*again)(const void *argument), const void *argument);
void recorder_failed(const char *message);
/* Brings the calling thread's tally up to date. */
void recorder_catch_up(void);

#endif /* PREDICT_RECORDER_H */
