/* SPDX-License-Identifier: MIT */
/*
 * An instruction apart from its constants. Its first bytes decide that, and a library's millions
 * of instructions have some thousands of forms, so each is decoded once.
 */
#ifndef EXPLORE_FORM_H
#define EXPLORE_FORM_H

#include "base/system.h"

/* Where a constant is, in bytes. */
struct field {
	u8 at, size;
};

struct form {
	u8 effect, length;
	bool ends, is_padding, is_odd, repeats; /* as in struct instruction */
	bool jumps, is_signed; /* by the immediate */
	bool uses_rip; /* with the displacement */
	struct field immediate, displacement;
};

bool form_recall(struct form *form, const u8 *bytes, size_t size);
/* For all instructions that start with these @size bytes, if there is room. */
void form_remember(const struct form *form, const u8 *bytes, size_t size);

#endif /* EXPLORE_FORM_H */
