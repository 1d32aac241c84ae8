/* SPDX-License-Identifier: MIT */
/* A call on one log, and the checks that all mechanisms share. */
#ifndef NEARPM_CALL_H
#define NEARPM_CALL_H

#include "nearpm/logs/log.h"

/* A call of the API, with its pool and log found. */
struct call {
	struct pool *pool;
	struct log *log;
	const void *pointer;
	size_t size;
	const void *source;
	void *answer;
	bool async;
	/* Set once it has changed something. A failure after that leaves the log unknown. */
	bool begun;
};

int call_run(int pool_id, int thread_id, int (*operation)(struct call *call), struct call *call);
/* The same for a call that has its pool and its log. */
int call_on_log(int (*operation)(struct call *call), struct call *call);
/* Checks that the log is free for a transaction of this kind, or has one. */
int call_join(struct call *call, enum log_state kind);
/* The pool offset of the call's range, which must be the caller's own. */
int call_offset(const struct call *call, u64 *offset);

#endif /* NEARPM_CALL_H */
