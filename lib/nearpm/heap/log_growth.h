/* SPDX-License-Identifier: MIT */
/* Grows a transaction's log beyond its own place. */
#ifndef NEARPM_LOG_GROWTH_H
#define NEARPM_LOG_GROWTH_H

#include "nearpm/heap/tx.h"

/* Makes room in the transaction's log for @need, which is to save the bytes from @start to @end. */
int tx_grow_log(struct tx *tx, const struct log_need *need, u64 start, u64 end);
/* Lets the log use the whole units in a range of the heap, which is the caller's to overwrite. */
int tx_give_log(struct tx *tx, u64 offset, u64 size);
/* Once the log has been deleted. */
void tx_shrink_log(struct tx *tx);

#endif /* NEARPM_LOG_GROWTH_H */
