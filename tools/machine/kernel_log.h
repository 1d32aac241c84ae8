/* SPDX-License-Identifier: MIT */
/* The kernel gives only an errno, and puts the cause in its log. This shows it to the user. */
#ifndef MACHINE_KERNEL_LOG_H
#define MACHINE_KERNEL_LOG_H

#include <stdbool.h>

struct kernel_news {
	bool has_errors;
	bool asks_for_repair; /* of the file system, before it is mounted */
};

/* Passes over all that has been logged so far. */
void kernel_log_mark(void);
/* Prints the errors and warnings about nvdc since then. Keeps errno. */
struct kernel_news kernel_log_show(void);

#endif /* MACHINE_KERNEL_LOG_H */
