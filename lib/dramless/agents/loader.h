/* SPDX-License-Identifier: MIT */
/*
 * Loads the kernels' code. dlopen() would choose another address each time, run constructors,
 * and bind imports to functions whose accesses nobody sees.
 */
#ifndef DRAMLESS_AGENTS_LOADER_H
#define DRAMLESS_AGENTS_LOADER_H

#include "turns.h"

struct code {
	kernel_function **kernels; /* ends with NULL */
	void (**constructors)(void);
	size_t constructor_count;
	u64 instruction_bytes;
};

extern struct code code;

/* @names ends with NULL. Gives 0, or a negative errno with a message. */
int load_code(int fd, char *const *names);

/* The name of the refused import that @address stands for, or NULL. */
const char *refused_import(u64 address);

#endif /* DRAMLESS_AGENTS_LOADER_H */
