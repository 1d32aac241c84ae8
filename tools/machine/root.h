/* SPDX-License-Identifier: MIT */
/* The machine's own files and programs, which --root lets a folder stand in for. */
#ifndef MACHINE_ROOT_H
#define MACHINE_ROOT_H

#include "base/system.h"

/* --root: a folder that stands for /, or NULL. */
extern const char *system_root;

/* An absolute path, under the root. */
char *rooted(const char *path);
/* The paths that match @pattern under the root, sorted, with NULL last. */
char **rooted_matches(const char *pattern);
const char *kernel_release(void);
/* The text of its configuration, or NULL. */
const char *kernel_config(void);
/* In PATH or the system's sbin folders, under the root; or NULL. */
char *find_program(const char *name);

void need_root(const char *command);
/* Waits for any other nvdcctl that makes or removes a device, and keeps them out until the end. */
void lock_machine(void);
/* Ends the tool if --root is not a folder. */
void check_root(void);

#endif /* MACHINE_ROOT_H */
