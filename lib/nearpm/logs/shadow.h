/* SPDX-License-Identifier: MIT */
/* Switches a log's pages to their shadows. */
#ifndef NEARPM_SHADOW_H
#define NEARPM_SHADOW_H

#include "nearpm/logs/call.h"

int shadow_commit(struct call *call);

#endif /* NEARPM_SHADOW_H */
