/* SPDX-License-Identifier: MIT */
/* Finds a trace's format, by name or from its first lines. */
#ifndef SIM_TRACES_DETECT_H
#define SIM_TRACES_DETECT_H

#include "reader.h"

/* An unknown name ends the tool, as bad usage. */
const struct trace_format *format_find(const char *name);
/*
 * Sets @reader up for @wanted, or if that is NULL for the format that fits. Gives the line to
 * read first, or NULL if the file has none.
 */
char *format_detect(struct reader *reader, const struct trace_format *wanted);

#endif /* SIM_TRACES_DETECT_H */
