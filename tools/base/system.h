/* SPDX-License-Identifier: MIT */
/* The machine's files and programs. Text that these give lasts until the tool ends. */
#ifndef NVDCCTL_SYSTEM_H
#define NVDCCTL_SYSTEM_H

#include <stdbool.h>

/* --root: a folder that stands for /, or NULL. */
extern const char *system_root;

char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
/* An absolute path, under the root. */
char *rooted(const char *path);
/* Without its last newline. NULL if it cannot be read. */
char *file_text(const char *path);
/* The paths that match @pattern under the root, sorted, with NULL last. */
char **rooted_matches(const char *pattern);

const char *kernel_release(void);
/* A path from the folder that holds this program. */
char *beside_program(const char *path);
/* In PATH or the system's sbin folders, under the root; or NULL. */
char *find_program(const char *name);
/* Gives whether it succeeded. Its output goes to *@output, or else to standard error. */
bool run_program(const char *const *arguments, char **output);

void need_root(const char *command);
/* Ends the tool if --root is not a folder. */
void check_root(void);

#endif /* NVDCCTL_SYSTEM_H */
