/* SPDX-License-Identifier: MIT */
/*
 * What the compiler's instrumentation calls, in place of ThreadSanitizer. A turn ends only at the
 * start of a basic block or inside a run of bytes, so an atomic operation needs no lock.
 */
#ifndef DRAMLESS_AGENTS_HOOKS_H
#define DRAMLESS_AGENTS_HOOKS_H

#include "import.h"

extern const struct import hook_imports[];

#endif /* DRAMLESS_AGENTS_HOOKS_H */
