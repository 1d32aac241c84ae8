/* SPDX-License-Identifier: MIT */
/*
 * Reads files in /proc without allocating. Use thread-self there: self is empty once the first
 * thread has ended.
 */
#ifndef HEAP_PROC_H
#define HEAP_PROC_H

#include "sys.h"

struct proc_file {
	int fd;
	size_t next, end;
	char buffer[1024], line[128];
};

bool proc_open(struct proc_file *file, const char *path);
/* The start of the next line, or NULL. */
char *proc_line(struct proc_file *file);
void proc_close(struct proc_file *file);

/* The value of a line such as "RssAnon: 12 kB", in bytes; or -1. */
long proc_bytes(const char *path, const char *key);

#endif /* HEAP_PROC_H */
