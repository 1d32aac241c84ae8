/* SPDX-License-Identifier: MIT */
/*
 * The libraries' file descriptors, in a table that belongs to the program. It may print to
 * 1 or 2 while they are closed, and may close one of ours and get its number for another file.
 * Whoever opens, keeps or closes one keeps fork() and cancellation out.
 */
#ifndef NVDC_COMMON_DESCRIPTOR_H
#define NVDC_COMMON_DESCRIPTOR_H

#include <sys/types.h>

struct pm_descriptor {
	int fd; /* -1 once it is known to be lost */
	int mark;
	dev_t device;
	ino_t inode;
	struct pm_descriptor *next;
};

/* As open() with mode 0600, but never gives 0, 1 or 2. Returns a negative errno on failure. */
int pm_open(const char *path, int flags);

/* Keeps @fd beyond the call that opened it. */
void pm_descriptor_keep(struct pm_descriptor *kept, int fd);
/* Leaves the number alone if it is no longer ours. */
void pm_descriptor_close(struct pm_descriptor *kept);

/* The number, or -1 if the program has closed it. */
int pm_descriptor_get(const struct pm_descriptor *kept);

#endif /* NVDC_COMMON_DESCRIPTOR_H */
