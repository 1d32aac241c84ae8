/* SPDX-License-Identifier: MIT */
/*
 * The files in $NVDC_DIR. Those of the setup are followed from the start, and a new one from its
 * first shared mapping. Any change but a store or growth ends the run, since it has no place in
 * the trace.
 */
#ifndef EXPLORE_FILES_H
#define EXPLORE_FILES_H

#include <sys/stat.h>

#include "explore/trace/trace.h"

#define NO_FILE U32_MAX

void files_start(void);
/* These give the file's number in the trace, or NO_FILE. */
u32 files_find(const struct stat *status);
u32 files_adopt(const struct stat *status);
/* A file that is not followed yet has been synced. @path reaches it. */
void files_note_sync(const char *path, const struct stat *status);

/*
 * Checks the names and sizes, after @call may have changed them. A new file or size is durable at
 * once, so @point, if there is one, goes into the trace before it.
 */
void files_audit(const char *call, const struct event *point);
/* Checks that the trace has every change. Call it after a sample. */
void files_audit_contents(u32 file, const char *call);
/* Ends the run if any file was not observed well enough. */
void files_finish(void);

/* Adds a store to the trace for each of these lines that has changed. */
void files_sample(u32 file, u64 offset, u64 size, struct stack *stack);
/* Adds the flush to the trace, and gives its time. */
u64 files_flush(u32 file, u64 offset, u64 size, struct event *flush);

#endif /* EXPLORE_FILES_H */
