/* SPDX-License-Identifier: MIT */
/* Shows on standard error how a long run is doing: in place on a terminal, or else in lines. */
#ifndef OFFLOADING_PROGRESS_H
#define OFFLOADING_PROGRESS_H

#include <dramless.h>

int progress_show(const struct dramless_progress *progress, void *unused);
void progress_end(void);

#endif /* OFFLOADING_PROGRESS_H */
