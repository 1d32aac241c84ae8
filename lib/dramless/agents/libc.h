/* SPDX-License-Identifier: MIT */
/*
 * The C library that a kernel gets. No hook runs inside the real one, so a function that takes
 * a pointer has a stand-in that reports its accesses, or else is refused.
 */
#ifndef DRAMLESS_AGENTS_LIBC_H
#define DRAMLESS_AGENTS_LIBC_H

#include "import.h"

/* The stand-ins. A compiler must not expand these in place. */
extern const struct import libc_imports[];

#endif /* DRAMLESS_AGENTS_LIBC_H */
