/* SPDX-License-Identifier: MIT */
/* Keeps the program's signal handlers out of this library's locks, since a handler may fork. */
#ifndef HEAP_SIGNALS_H
#define HEAP_SIGNALS_H

#include <stdint.h>

/* Gives the mask that the thread had. */
uint64_t signals_block(void);
void signals_restore(uint64_t mask);

#endif /* HEAP_SIGNALS_H */
