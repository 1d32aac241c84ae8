/* SPDX-License-Identifier: MIT */
/* Shows on standard error how a long run is doing: in place on a terminal, or else in lines. */
#ifndef OFFLOADING_PROGRESS_H
#define OFFLOADING_PROGRESS_H

#include <dramless.h>

/*
 * From here an interrupt cancels the run through progress_show(), and ends the tool in
 * progress_end(). One that comes too late to keep the data as it was is dropped, so that the
 * status never denies a result that was written.
 */
void progress_begin(void);
int progress_show(const struct dramless_progress *progress, void *unused);
/* @err is what the run gave. */
void progress_end(int err);

#endif /* OFFLOADING_PROGRESS_H */
