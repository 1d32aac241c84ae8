/* SPDX-License-Identifier: MIT */
/* Turns a thread's flushes, fences and syncs into events of the trace. */
#ifndef EXPLORE_PERSIST_H
#define EXPLORE_PERSIST_H

#include "explore/code/instruction.h"
#include "explore/trace/trace.h"
#include "task.h"

/* The thread is at an instruction with this @effect on the bytes in @span. */
void persist_instruction(struct task *task, enum effect effect, struct span span);
/* It has called the preloaded library; see request.h. */
void persist_request(struct task *task, u64 request, struct span span);
void persist_msync(struct task *task, struct span span);
/* NO_FILE stands for all. */
void persist_fsync(struct task *task, u32 file);

/* It may have changed the workload's standard output. */
void persist_note_output(const struct task *task);
/* A crash point for this moment, which the caller may add to the trace. */
struct event persist_point(const struct task *task, struct stack *stack, const char *when);
void persist_last_point(void);

#endif /* EXPLORE_PERSIST_H */
