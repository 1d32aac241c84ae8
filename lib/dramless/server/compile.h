/* SPDX-License-Identifier: MIT */
/*
 * Compiles the order's sources, with a call to a hook before each access and in each basic block.
 * No shell is involved, and nothing that a user named can be taken for an option.
 */
#ifndef DRAMLESS_SERVER_COMPILE_H
#define DRAMLESS_SERVER_COMPILE_H

/* Leaves a shared object in SERVER_CODE, and no file anywhere. */
int compile_kernels(void);

#endif /* DRAMLESS_SERVER_COMPILE_H */
