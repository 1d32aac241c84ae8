/* SPDX-License-Identifier: MIT */
/* Begins and ends an epoch. */
#ifndef NEARPM_CHECKPOINT_H
#define NEARPM_CHECKPOINT_H

#include "nearpm/logs/call.h"

/* Does nothing if one has begun. The log must have room for one more range. */
int checkpoint_begin(struct call *call);
int checkpoint_commit(struct call *call);

#endif /* NEARPM_CHECKPOINT_H */
