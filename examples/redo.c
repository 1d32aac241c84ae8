// SPDX-License-Identifier: MIT
/* Redo logging by example: each run adds a line to a journal and counts it, both or neither. */
#include <stdio.h>

#include "example.h"

#define LINES 100

struct journal {
	long count;
	char lines[LINES][32];
};

int main(int argc, char **argv)
{
	int pool = open_or_create(argc, argv);
	struct journal *journal = nearpm_pool_data(pool, NULL);
	long count = journal->count + 1;
	char line[32] = "";
	const void *log;
	size_t size;

	snprintf(line, sizeof(line), "run %ld", count);
	must(nearpm_redolog_add(pool, 0, journal->lines[count % LINES], line, sizeof(line)));
	must(nearpm_redolog_add(pool, 0, &journal->count, &count, sizeof(count)));

	/* The journal is unchanged until here. From here on, a crash cannot stop the update. */
	log = nearpm_redolog_get(pool, 0, &size);
	must(log ? NearPM_applylog(pool, 0, log, size) : -1);
	must(NearPM_commit_log(pool, 0));

	puts(journal->lines[journal->count % LINES]);
	return must(nearpm_pool_close(pool));
}
