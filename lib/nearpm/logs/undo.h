/* SPDX-License-Identifier: MIT */
/* The steps of undo logging, on which checkpoints and heaps build. */
#ifndef NEARPM_UNDO_H
#define NEARPM_UNDO_H

#include "nearpm/logs/call.h"

int undo_save(struct call *call, enum nearpm_opcode opcode, u64 offset, size_t size);
int undo_commit(struct call *call);
int undo_roll_back(const struct pool *pool, struct log *log);
/* The same, but for a line's worth of bytes at each of @offsets, which rise. */
int undo_roll_back_sparing(const struct pool *pool, struct log *log, const u64 *offsets,
			   size_t count);

#endif /* NEARPM_UNDO_H */
