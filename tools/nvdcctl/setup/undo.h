/* SPDX-License-Identifier: MIT */
/* Takes back what a command has made, latest first, if the tool ends before undo_cancel(). */
#ifndef NVDCCTL_UNDO_H
#define NVDCCTL_UNDO_H

#include <stdbool.h>

/* If @step fails, the earlier ones are left out: what it could not remove may need them. */
void undo_add(bool (*step)(const char *path), const char *path);
/* With any missing folders above it. Sets errno if it fails. */
bool undo_make_folder(const char *path);
/* For a file that may be created next. One that is there already is never removed. */
void undo_expect_file(const char *path);
void undo_cancel(void);

#endif /* NVDCCTL_UNDO_H */
