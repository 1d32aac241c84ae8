/* SPDX-License-Identifier: MIT */
/* How far a long run has come, on standard error: in place on a terminal, else a line in 5 s. */
#ifndef EXPLORE_PROGRESS_H
#define EXPLORE_PROGRESS_H

/* Prints only when it is time to. */
void progress_show(const char *format, ...) __attribute__((format(printf, 1, 2)));
void progress_clear(void);

#endif /* EXPLORE_PROGRESS_H */
