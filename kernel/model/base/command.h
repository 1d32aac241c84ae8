/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The protocol between driver and controller. Each lane of the command area
 * holds one command word and one status word. The driver flips the phase bit
 * with every command; the command is done when the status shows that phase.
 *
 *   63     62..59  58..33  32..0
 *   phase  opcode  slot    page
 *
 * A merged command is a cachefill with a writeback of another slot in the lane's
 * second word. Its status has an error for each.
 */
#ifndef NVDC_MODEL_COMMAND_H
#define NVDC_MODEL_COMMAND_H

#include "model/base/shim.h"

#define NVDC_PAGE_SHIFT 12
#define NVDC_PAGE_SIZE 4096u

#define NVDC_PAGE_BITS 33
#define NVDC_SLOT_BITS 26
#define NVDC_OPCODE_BITS 4
#define NVDC_PHASE_SHIFT 63

#define NVDC_MAX_PAGES (1ull << NVDC_PAGE_BITS)
#define NVDC_MAX_SLOTS (1u << NVDC_SLOT_BITS)
#define NVDC_MAX_LANES 64
#define NVDC_NO_PAGE U64_MAX

enum nvdc_opcode {
	NVDC_CACHEFILL = 1, /* media page -> slot */
	NVDC_WRITEBACK = 2, /* slot -> media page */
	NVDC_TRIM = 3, /* zero media pages; the slot field holds their number */
	NVDC_FLUSH = 4, /* make the media's earlier writes durable */
};

struct nvdc_command {
	enum nvdc_opcode opcode;
	u32 slot;
	u64 page;
};

struct nvdc_lane_words {
	u64 command;
	u64 merged; /* a writeback, or 0 */
	u64 status; /* the phase bit, and 16 bits of positive errno for each of the two */
	u64 unused[5]; /* one cache line for each lane */
};

static_assert(NVDC_PAGE_BITS + NVDC_SLOT_BITS + NVDC_OPCODE_BITS == NVDC_PHASE_SHIFT,
	      "the fields fill the word");
static_assert(sizeof(struct nvdc_lane_words) * NVDC_MAX_LANES == NVDC_PAGE_SIZE,
	      "the command area is one page");

static inline bool nvdc_word_phase(u64 word)
{
	return word >> NVDC_PHASE_SHIFT;
}

static inline u64 nvdc_command_encode(const struct nvdc_command *command, bool phase)
{
	return (u64)phase << NVDC_PHASE_SHIFT |
	       (u64)command->opcode << (NVDC_SLOT_BITS + NVDC_PAGE_BITS) |
	       (u64)command->slot << NVDC_PAGE_BITS | command->page;
}

static inline struct nvdc_command nvdc_command_decode(u64 word)
{
	return (struct nvdc_command){
		.opcode = word >> (NVDC_SLOT_BITS + NVDC_PAGE_BITS) & ((1 << NVDC_OPCODE_BITS) - 1),
		.slot = word >> NVDC_PAGE_BITS & (NVDC_MAX_SLOTS - 1),
		.page = word & (NVDC_MAX_PAGES - 1),
	};
}

static inline u64 nvdc_status_encode(int error, int merged_error, bool phase)
{
	return (u64)phase << NVDC_PHASE_SHIFT | (u32)-merged_error << 16 | (u16)-error;
}

static inline int nvdc_status_error(u64 word)
{
	return -(int)(u16)word;
}

static inline int nvdc_status_merged_error(u64 word)
{
	return -(int)(u16)(word >> 16);
}

#endif /* NVDC_MODEL_COMMAND_H */
