/* SPDX-License-Identifier: MIT */
/* Ends a transaction, whichever mechanism carries it. */
#ifndef NEARPM_COMMIT_H
#define NEARPM_COMMIT_H

#include "nearpm/logs/call.h"

int commit_log(struct call *call);
int abort_log(struct call *call);

#endif /* NEARPM_COMMIT_H */
