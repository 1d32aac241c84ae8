/* SPDX-License-Identifier: MIT */
/* Finds the function that one of this library's stands in for. */
#ifndef HEAP_NEXT_H
#define HEAP_NEXT_H

#include <dlfcn.h>

#define NEXT(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

/* libc's clone(), under a name that needs no looking up. */
int __clone(int (*function)(void *), void *stack, int flags, void *argument, ...);

#endif /* HEAP_NEXT_H */
