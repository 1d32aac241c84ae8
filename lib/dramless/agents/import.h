/* SPDX-License-Identifier: MIT */
/* A name that a kernel's code may use, and what it gets. A list ends with one that has no name. */
#ifndef DRAMLESS_AGENTS_IMPORT_H
#define DRAMLESS_AGENTS_IMPORT_H

struct import {
	const char *name;
	void *address;
};

#endif /* DRAMLESS_AGENTS_IMPORT_H */
