/* SPDX-License-Identifier: MIT */
/* What an x86-64 instruction means for persistence, and where control goes from it. */
#ifndef EXPLORE_INSTRUCTION_H
#define EXPLORE_INSTRUCTION_H

#include <sys/user.h>

#include "base/system.h"

#define INSTRUCTION_MAX_BYTES 15

enum effect {
	EFFECT_NONE,
	EFFECT_FLUSH, /* clwb, clflushopt */
	EFFECT_ORDERED_FLUSH, /* clflush, which later stores cannot pass */
	EFFECT_SFENCE,
	EFFECT_MFENCE,
	EFFECT_STREAM, /* a non-temporal store */
	EFFECT_LOCK,
};

struct instruction {
	enum effect effect;
	u8 length;
	bool ends; /* the next one does not follow it */
	bool is_padding;
	bool is_odd; /* programs do not have it, so this is data */
	bool repeats;
	bool reaches_far; /* @target is given in 32 bits, which data seldom gets right by chance */
	u64 target; /* of a direct jump or call, or 0 */
	u64 relative; /* the address of an operand that is relative to rip, or 0 */
	u64 numbers[2]; /* constants that may be addresses */
};

bool instruction_decode(struct instruction *out, const u8 *bytes, size_t size, u64 address);
/* The memory that a flush or a non-temporal store at @regs->rip works on. Gives its address. */
u64 instruction_operand(const u8 *bytes, size_t size, const struct user_regs_struct *regs,
			u64 *operand_size);
/* Whether a flush could start at any of these bytes. */
bool bytes_may_flush(const u8 *bytes, size_t size);

#endif /* EXPLORE_INSTRUCTION_H */
