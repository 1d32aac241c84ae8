/* SPDX-License-Identifier: MIT */
/*
 * How the preloaded library speaks to the recorder: by a system call that the kernel does not
 * have. It needs no descriptor and no signal, and does nothing in a process that is not traced.
 */
#ifndef EXPLORE_REQUEST_H
#define EXPLORE_REQUEST_H

#define RECORDER_LIBRARY "libnearpm-record.so"
#define REQUEST_CALL 0x6e7064

/* The first argument. The next two are an address and a size. */
enum request {
	REQUEST_FLUSH = 1,
	REQUEST_FENCE = 2,
	REQUEST_WITH_STORE = 4, /* the flush is a part of a copy */
	REQUEST_UNIT =
		8, /* the thread works as the unit that the text names; with none, as itself */
	REQUEST_IS_OUTPUT =
		16, /* gives 0 if the checker will read this process's standard output */
};

#endif /* EXPLORE_REQUEST_H */
