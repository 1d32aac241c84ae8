/* SPDX-License-Identifier: MIT */
/* What follows the name of a device, as in "embedded,devices=2,sync=polled". */
#ifndef NEARPM_OPTIONS_H
#define NEARPM_OPTIONS_H

#include "model/nearpm/dispatch.h"

struct device_options {
	struct nearpm_setup setup;
	u32 polled; /* the caller waits for every device before a log is deleted */
	u32 offload; /* a call that waits gives the units only ranges of this size or more */
	u32 schedule; /* not 0: units run in an order that this seeds, and on no thread */
};

#define OFFLOAD_NOTHING (1u << 30)

/* The defaults, then $NEARPM_OPTIONS, then @text. Returns 0, or -EINVAL and records why. */
int options_parse(struct device_options *options, u32 default_offload, const char *text);

u32 usable_cpus(void);

#endif /* NEARPM_OPTIONS_H */
