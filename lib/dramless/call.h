/* SPDX-License-Identifier: MIT */
/* One task for a server process: starting it, and following it to its end. */
#ifndef DRAMLESS_CALL_H
#define DRAMLESS_CALL_H

#include <dramless.h>

#include "base/board.h"

struct call {
	struct board *board; /* zeros at first */
	const char *const *lists[LISTS]; /* each may be NULL; no word is empty */
	int data_fd; /* the caller's, or -1 */
	const struct dramless_job *job; /* for its progress; may be NULL */

	int board_fd, code_fd;
};

/* The caller keeps cancellation out from the first of these to the last. */
int call_prepare(struct call *call, const void *code, size_t code_size);
int call_server(struct call *call);
void call_release(struct call *call);

/* Copies a struct that starts with its size, from a program of any age. */
int copy_options(void *ours, size_t our_size, const void *theirs, const char *name);

#endif /* DRAMLESS_CALL_H */
