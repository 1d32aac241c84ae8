/* SPDX-License-Identifier: MIT */
/* Finds the instructions that matter in a segment of code, and tells them from data in it. */
#ifndef EXPLORE_SWEEP_H
#define EXPLORE_SWEEP_H

#include "explore/base/list.h"
#include "instruction.h"

struct site {
	u64 address;
	enum effect effect;
	u8 length;
	bool is_certain; /* or else it may be data, and must not be changed */
	const u8 *bytes;
};

typedef LIST(struct site) site_list;

struct sweep {
	const u8 *bytes;
	u64 start, size;
	u64 variables, variable_bytes; /* the writable segment, if it is set */
	u8 *marks; /* for each byte */
	LIST(u64) roots;
	LIST(u64) tried;
	site_list *sites;
};

void sweep_begin(struct sweep *sweep, const u8 *bytes, u64 start, u64 size, site_list *sites);
/* What the object's tables say. Addresses outside the segment are ignored. */
void sweep_add_section(struct sweep *sweep, u64 start, u64 size);
void sweep_add_function(struct sweep *sweep, u64 start, u64 size);
void sweep_add_entry(struct sweep *sweep, u64 address);
/* Adds the sites, in no order. */
void sweep_finish(struct sweep *sweep);

#endif /* EXPLORE_SWEEP_H */
