/* SPDX-License-Identifier: MIT */
/* Traces that are compressed, archived or binary. */
#ifndef SIM_TRACES_PACKED_H
#define SIM_TRACES_PACKED_H

#include "base/lines.h"

/* Ends the tool with the command that makes text of such a file. Call it before the first line. */
void refuse_if_packed(struct lines *lines);

#endif /* SIM_TRACES_PACKED_H */
