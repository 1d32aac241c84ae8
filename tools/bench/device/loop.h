/* SPDX-License-Identifier: MIT */
/* Accesses of 4 KiB, with nothing else in the timed loop. */
#ifndef BENCH_LOOP_H
#define BENCH_LOOP_H

#include "vm.h"

enum way {
	WAY_PREAD,
	WAY_PWRITE,
	WAY_LOAD,
	WAY_STORE,
	WAY_RAW_READ,
	WAY_RAW_WRITE,
	WAYS
};

extern const char *const way_names[WAYS];

struct loop {
	enum way way;
	int fd;
	char *mapping;
	u64 pages;
	u32 *order; /* each page once, shuffled */
	u64 next;
};

/* The first @size bytes of FILE_PATH, or for the raw ways of @device. */
void loop_open(struct loop *loop, enum way way, const char *device, u64 size);
void loop_access(const struct loop *loop, u64 page, bool writes);
/* Goes on through the order. Gives nanoseconds for an access. */
double loop_run(struct loop *loop, u64 accesses);
void loop_close(struct loop *loop);

#endif /* BENCH_LOOP_H */
