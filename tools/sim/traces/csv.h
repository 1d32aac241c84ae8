/* SPDX-License-Identifier: MIT */
/* Traces with a request in each row of a table. A layout says what the columns mean. */
#ifndef SIM_TRACES_CSV_H
#define SIM_TRACES_CSV_H

#include "reader.h"

#define CSV_MAX_FIELDS 32

enum csv_role {
	CSV_TIME,
	CSV_HOST, /* with the volume's number it makes the name, HOST_NUMBER */
	CSV_VOLUME,
	CSV_KIND,
	CSV_OFFSET,
	CSV_SIZE,
	CSV_UNUSED,
	CSV_ROLES,
};

struct csv_layout {
	struct csv_column {
		const char *name; /* as its makers spell it; NULL after the last */
		enum csv_role role;
	} columns[CSV_ROLES + 1];
	bool may_have_more;
	const char *read, *write; /* in CSV_KIND */
	u64 tick_ns; /* 0 for seconds with a fraction */
	u64 offset_unit, size_unit; /* in bytes */
};

struct csv_state {
	char separator; /* 0 before the first row */
	int fields;
	int place[CSV_ROLES]; /* -1 if there is no such column */
};

bool csv_fits(const struct trace_format *format, const char *line);
void csv_read_line(struct reader *reader, char *line);

#endif /* SIM_TRACES_CSV_H */
