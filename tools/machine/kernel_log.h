/* SPDX-License-Identifier: MIT */
/* The kernel gives only an errno, and puts the cause in its log. This shows it to the user. */
#ifndef MACHINE_KERNEL_LOG_H
#define MACHINE_KERNEL_LOG_H

#include <stdbool.h>

struct kernel_news {
	const char *text; /* whole lines */
	bool has_errors;
	bool asks_for_repair; /* of the file system, before it is mounted */
};

/* Passes over all that has been logged so far, and from now on what is about other devices. */
void kernel_log_mark(const char *device);
/* The errors and warnings about nvdc since then. Both keep errno; the second prints them too. */
struct kernel_news kernel_log_read(void);
struct kernel_news kernel_log_show(void);

/* The module's last line in the whole log if that is an error; else, or without root, NULL. */
const char *kernel_log_last_error(void);

#endif /* MACHINE_KERNEL_LOG_H */
