/* SPDX-License-Identifier: MIT */
/* Measures and saves the parts of a range that a log lacks. Inline, since most ranges are one small gap. */
#ifndef NEARPM_GAPS_H
#define NEARPM_GAPS_H

#include "nearpm/logs/undo.h"

/* Fewer saved bytes than this between two gaps can take less log than a second entry does. */
#define GAPS_APART (3 * NEARPM_LINE)

/* The first part of a range that is not among the log's saved ones. */
static inline struct gap log_first_gap(struct log *log, u64 offset, size_t size)
{
	struct gap gap = { offset, 0, offset + size };

	range_set_next_gap(&log->saved, &gap, GAPS_APART);
	return gap;
}

static inline bool log_next_gap(struct log *log, struct gap *gap)
{
	if (gap->offset + gap->size == gap->end)
		return false;
	range_set_next_gap(&log->saved, gap, GAPS_APART);
	return gap->size;
}

/* For @gap and all later ones. It also makes room for undo_save_gaps() to note them. */
static inline int log_measure_gaps(const struct call *call, struct gap gap, struct log_need *need)
{
	do
		log_measure(call->pool, gap.offset, gap.size, need);
	while (log_next_gap(call->log, &gap));
	return range_set_reserve(&call->log->saved, 1);
}

static inline int undo_save_gaps(struct call *call, enum nearpm_opcode opcode, struct gap gap)
{
	u64 start = gap.offset;
	int err;

	do
		err = undo_save(call, opcode, gap.offset, gap.size);
	while (!err && log_next_gap(call->log, &gap));
	range_set_add(&call->log->saved, start, gap.end);
	return err;
}

#endif /* NEARPM_GAPS_H */
