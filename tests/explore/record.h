/* SPDX-License-Identifier: MIT */
/* What the explorer's test programs keep in $NVDC_DIR/file: data, and a flag that vouches for it. */
#ifndef TESTS_EXPLORE_RECORD_H
#define TESTS_EXPLORE_RECORD_H

#include <err.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define DATA 42
#define FILE_BYTES 16384

struct record {
	_Alignas(64) volatile long valid;
	volatile long neighbour; /* vouched for by a @valid of 2 */
	_Alignas(64) volatile long data;
	_Alignas(64) volatile long spare;
};

#define must(condition) ((condition) ? (void)0 : err(9, "%s, line %d", #condition, __LINE__))

static inline int open_file(const char *name, int flags)
{
	int folder = open(getenv("NVDC_DIR") ?: ".", O_PATH);
	int fd = openat(folder, name, O_RDWR | flags, 0600);

	must(fd >= 0 && !close(folder));
	return fd;
}

static inline void *map_file(int fd, int flags)
{
	void *address = mmap(NULL, FILE_BYTES, PROT_READ | PROT_WRITE, flags, fd, 0);

	must(address != MAP_FAILED);
	return address;
}

/* The explorer skips these, so the CPU need not have them. */
#define FLUSH(how, address) __asm__ volatile(how " %0" : : "m"(*(address)) : "memory")
#define FENCE(how) __asm__ volatile(how : : : "memory")

static inline void persist(const volatile long *address)
{
	FLUSH("clwb", address);
	FENCE("sfence");
}

/* The flag is cleared again, so only a crash point in between can show a fault. */
static inline void vouch(struct record *record)
{
	record->valid = 1;
	persist(&record->valid);
	record->valid = 0;
	persist(&record->valid);
}

#endif /* TESTS_EXPLORE_RECORD_H */
