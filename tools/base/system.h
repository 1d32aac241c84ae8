/* SPDX-License-Identifier: MIT */
/*
 * Memory, time, files and programs, for a tool that simply ends if one of them fails. Text that
 * these give lasts until the tool ends.
 */
#ifndef BASE_SYSTEM_H
#define BASE_SYSTEM_H

#include <err.h>
#include <stdlib.h>

#include "model/base/shim.h"

#define KIB (1ull << 10)
#define MIB (1ull << 20)
#define GIB (1ull << 30)

extern int failure_status;
#define die(...) errx(failure_status, __VA_ARGS__)

/* First in main(), so as not to trust the state that the parent left. Sets failure_status. */
void process_start(int failure);
u64 now_ns(void);

/* These end the tool if @memory is NULL. What is kept is never freed, and is no leak. */
void *allocated(void *memory);
void *keep(void *memory);
char *text_of(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

/* Without its last newline. NULL if it cannot be read. */
char *file_text(const char *path);
const char *map_file(const char *path, size_t *size);
void write_file(const char *path, const void *bytes, size_t size);
void remove_folder(const char *path);
void remake_folder(const char *path);

/* A path from the folder that holds this program. */
char *beside_program(const char *path);
/* Gives whether it succeeded. Its output goes to *@output, or else to standard error. */
bool run_program(const char *const *arguments, char **output);

#endif /* BASE_SYSTEM_H */
