/* SPDX-License-Identifier: MIT */
/* This process's side of the ledger. */
#ifndef HEAP_ACCOUNT_H
#define HEAP_ACCOUNT_H

#include "ledger.h"

/* NULL if the program is not part of a run. */
extern struct ledger *ledger;
extern int ledger_id;

bool account_open(const char *program);
/* Either says that the heap is in place, or why it is not. */
void account_placed(void);
void account_missed(enum miss why);

#endif /* HEAP_ACCOUNT_H */
