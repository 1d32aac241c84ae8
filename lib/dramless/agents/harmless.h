/* SPDX-License-Identifier: MIT */
/* The parts of the real C library that a kernel may use as they are, since they store nothing of its. */
#ifndef DRAMLESS_AGENTS_HARMLESS_H
#define DRAMLESS_AGENTS_HARMLESS_H

#include <stdbool.h>

/* The function or variable, if it is one of those, or NULL. */
void *libc_harmless(const char *name);
bool libc_has(const char *name);

#endif /* DRAMLESS_AGENTS_HARMLESS_H */
