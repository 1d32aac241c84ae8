/* SPDX-License-Identifier: MIT */
/* What a descriptor of the workload refers to. */
#ifndef EXPLORE_DESCRIPTOR_H
#define EXPLORE_DESCRIPTOR_H

#include <sys/stat.h>

#include "task.h"

struct descriptor {
	char path[48]; /* reaches it while the task has it */
	struct stat status;
};

/* False if it is not open. */
static inline bool descriptor_find(struct descriptor *found, const struct task *task, int fd)
{
	snprintf(found->path, sizeof(found->path), "/proc/%d/fd/%d", task->tid, fd);
	if (!stat(found->path, &found->status))
		return true;
	if (errno == EACCES && !task_is_gone(task))
		die("cannot look into %s, which has made itself undumpable", task_program(task));
	return false;
}

#endif /* EXPLORE_DESCRIPTOR_H */
