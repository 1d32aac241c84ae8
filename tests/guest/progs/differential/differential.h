/* SPDX-License-Identifier: MIT */
/*
 * What the parts of the differential test share.
 */
#ifndef DIFFERENTIAL_H
#define DIFFERENTIAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define PAGE 4096ul
#define FILES 4
#define MAX_SIZE (2ul << 20)
#define NOISE_SIZE (2 * MAX_SIZE)
/* Fills the files that are deleted. Noise has neither this byte nor zero. */
#define SECRET 'S'

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

struct file {
	char name[8];
	int fd, direct_fd;
	uint8_t *map; /* MAX_SIZE bytes, whatever the size */

	/* The model. Every byte past the size is zero. */
	size_t size;
	uint8_t bytes[MAX_SIZE + PAGE];
};

/* What a step does to its file if it runs to its end. */
struct change {
	size_t offset, length;
	const uint8_t *bytes;
	size_t size;
};

enum mishap {
	NO_MISHAP,
	SHORT_BUFFER,
	CAUGHT_SIGNAL,
	FATAL_SIGNAL,
	MISHAPS
};

struct step {
	unsigned long number;
	const struct operation *operation;
	struct file *file, *source;
	size_t offset, length, source_offset;
	struct change change;

	enum mishap mishap;
	size_t usable; /* bytes of the buffer */
	long signal_us;

	bool returned;
	ssize_t result; /* or a negative errno */
};

enum {
	HAS_BUFFER = 1 << 0, /* which may end early */
	HAS_SOURCE = 1 << 1,
	COUNTS = 1 << 2, /* returns its length, where others return 0 */
	READS = 1 << 3, /* into read_buffer() */
	RESIZES_AT_ONCE = 1 << 4, /* a kill leaves the old size or the new, and none between */
	MAY_BE_UNSUPPORTED = 1 << 5,
	ALIGNED = 1 << 6, /* its buffer must start at a page */
	SOMETIMES_WIDE = 1 << 7,
};

#define MAX_OPERATIONS 32
#define MAX_WEIGHT 16

struct operation {
	const char *name;
	unsigned int weight, flags;
	/* Fits the step's range to the operation and sets its change. False if it cannot. */
	bool (*plan)(struct step *step);
	/* Returns as a system call does. May be killed, so it takes no lock of the C library. */
	ssize_t (*call)(const struct step *step);
};

static inline size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
	return a > b ? a : b;
}

/* main.c */
extern struct file files[FILES];
void fail(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));

/* choose.c */
extern uint8_t noise[NOISE_SIZE];
void choices_init(unsigned long seed, const char *names_to_skip);
size_t below(size_t limit);
void step_choose(struct step *step, const struct step *last);

/* step.c */
void step_perform(struct step *step);
bool step_judge(const struct step *step);

/* operations.c */
extern const struct operation operations[];
extern const size_t operation_count;
void buffers_init(void);
void buffer_prepare(const struct step *step);
const uint8_t *read_buffer(const struct step *step);
int leave_secret(size_t size);

/* model.c */
void model_apply(struct file *file, const struct change *change);
bool model_settle(struct file *file, const struct change *change, bool resizes_at_once);
void model_compare(const struct file *file, size_t offset, const uint8_t *found, size_t length);
void model_check(const struct file *file, size_t offset, size_t length);

/* rivals.c */
void rivals_init(void);
void rivals_start(void);
void rivals_stop(void);

#endif /* DIFFERENTIAL_H */
