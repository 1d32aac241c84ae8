/* SPDX-License-Identifier: MIT */
/* What the library asked of this server, and the lifeline between them. */
#ifndef DRAMLESS_SERVER_ORDER_H
#define DRAMLESS_SERVER_ORDER_H

#include <sys/types.h>

#include "dramless/base/board.h"

extern struct board *board;
/* Each ends with NULL. */
extern char **lists[LISTS];

/* Fails only if no library started this process. */
bool order_take(void);

/* Like fork(), for a child that dies with the server and does not hold the lifeline. */
pid_t order_fork(void);
/* Sleeps until a child may have ended, or for a tick. Gives -ECANCELED if the library has gone. */
int order_wait(void);
/* Whether the library is still there, and now holds its signals. */
bool order_may_write(void);
void order_answer(int err);

#endif /* DRAMLESS_SERVER_ORDER_H */
