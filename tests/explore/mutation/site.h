/* SPDX-License-Identifier: MIT */
/*
 * A site is a flush, fence or snapshot in the source that a run can leave out, so that one build
 * holds every mutant. Its name is its function and its place among that function's sites.
 */
#ifndef MUTATION_SITE_H
#define MUTATION_SITE_H

#include <stdbool.h>

struct site {
	const char *file, *function;
	int line;
	bool is_removed;
	unsigned long runs;
};

/* Counts a run. The linker gathers the sites, so those that never run are known too. */
#define site_is_kept()                                                                     \
	({                                                                                 \
		static struct site site = { __FILE__, __func__, __LINE__, false, 0 };      \
		static struct site *entry __attribute__((used, section("sites"))) = &site; \
		site.runs++;                                                               \
		!site.is_removed;                                                          \
	})

/* A subject's sites are those in the file whose name starts with its own. */
void site_remove(const char *subject, const char *name);
/* Prints NAME RUNS for each. */
void sites_show(const char *subject);

#endif /* MUTATION_SITE_H */
