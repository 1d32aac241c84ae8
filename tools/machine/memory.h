/* SPDX-License-Identifier: MIT */
/* Physical memory: what the firmware offers, and what a boot line makes of it. */
#ifndef MACHINE_MEMORY_H
#define MACHINE_MEMORY_H

#include "base/system.h"

/* What the module asks of its range. */
#define RANGE_UNIT (2 * MIB)
#define RANGE_LEAST (4 * MIB)

#define MAX_RANGES 512

struct range {
	u64 start;
	u64 end; /* the byte after it */
};

/* In order of address for RAM, and as they were written for a boot line. */
struct ranges {
	struct range items[MAX_RANGES];
	unsigned int count;
};

struct boot_line {
	struct ranges reserved; /* memmap=SIZE$START */
	struct ranges pmem; /* memmap=SIZE!START */
	struct ranges others; /* taken from RAM in any other way, and all past mem= */
	const char *mangled; /* a memmap= that has no address, or NULL */
};

static inline bool range_overlaps(struct range a, struct range b)
{
	return a.start < b.end && b.start < a.end;
}

/* Empty if the firmware's map cannot be read. */
void firmware_ram(struct ranges *ram);
void ranges_add(struct ranges *ranges, u64 start, u64 end);
u64 ranges_total(const struct ranges *ranges);
bool ranges_hold(const struct ranges *ranges, struct range range);
void ranges_remove(struct ranges *ranges, const struct ranges *taken);

/* Takes the next word off @text, without its quotes; NULL after the last. Parameters split alike. */
char *boot_line_word(char **text);
/* Adds to @line what the kernel would read in @text. */
void boot_line_read(struct boot_line *line, const char *text);
/* That of the running kernel. Ends the tool if it cannot be read. */
void boot_line_running(struct boot_line *line);

/* Moves to @line->others the ranges that are too small for nvdc, such as those on faulty RAM. */
void boot_line_drop_small(struct boot_line *line);

/* "SIZE@separatorSTART". */
char *range_text(struct range range, const char *separator);

#endif /* MACHINE_MEMORY_H */
