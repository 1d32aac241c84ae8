// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * S3-FIFO, which resists scans. A new page waits in a small queue, a tenth of the cache, and
 * moves to the main one only if it has a hit there, or returns soon after it was evicted. In
 * the main queue each of up to three hits buys another round.
 */
#include "model/cache/policy.h"

#define MAX_HITS 3

enum place {
	IN_SMALL,
	IN_MAIN,
	OFFERED, /* from the small queue; it waits in the main one in case it cannot go */
};

/* A page that left from the small queue. Pages with the same hash replace each other. */
struct ghost {
	u32 tag;
	u32 born;
};

struct mark {
	u8 hits;
	u8 place;
};

struct s3fifo {
	struct nvdc_slot_queue small;
	struct nvdc_slot_queue main;
	u32 slots;
	u32 ghosts_born;
	/* These follow the links. */
	struct ghost *ghosts; /* four for each slot */
	struct mark *marks;
	struct nvdc_link links[];
};

static size_t s3fifo_state_size(u32 slots)
{
	return sizeof(struct s3fifo) +
	       slots * (sizeof(struct nvdc_link) + 4 * sizeof(struct ghost) + sizeof(struct mark));
}

static void s3fifo_init(void *state, u32 slots)
{
	struct s3fifo *s3 = state;

	s3->slots = slots;
	s3->ghosts = (void *)(s3->links + slots);
	s3->marks = (void *)(s3->ghosts + 4 * slots);
}

static struct ghost *ghost_of(const struct s3fifo *s3, u64 page)
{
	u64 hash = page * 0x9e3779b97f4a7c15ull >> 32;

	return &s3->ghosts[hash * 4 * s3->slots >> 32];
}

static void s3fifo_insert(void *state, u32 slot, u64 page)
{
	struct s3fifo *s3 = state;
	struct ghost *ghost = ghost_of(s3, page);
	bool returns = ghost->tag == (u32)~page &&
		       s3->ghosts_born - ghost->born < s3->slots - s3->slots / 10;

	if (returns)
		ghost->tag = 0;
	WRITE_ONCE(s3->marks[slot].hits, 0);
	s3->marks[slot].place = returns ? IN_MAIN : IN_SMALL;
	nvdc_slot_queue_add(returns ? &s3->main : &s3->small, s3->links, slot);
}

static void s3fifo_remove(void *state, u32 slot, u64 page)
{
	struct s3fifo *s3 = state;
	enum place place = s3->marks[slot].place;

	nvdc_slot_queue_remove(place == IN_SMALL ? &s3->small : &s3->main, s3->links, slot);
	if (place == OFFERED)
		*ghost_of(s3, page) = (struct ghost){ ~page, ++s3->ghosts_born };
}

static void s3fifo_touch(void *state, u32 slot)
{
	const struct s3fifo *s3 = state;
	u8 hits = READ_ONCE(s3->marks[slot].hits);

	if (hits < MAX_HITS)
		WRITE_ONCE(s3->marks[slot].hits, hits + 1);
}

static u32 s3fifo_candidate(void *state)
{
	struct s3fifo *s3 = state;
	unsigned int step;

	for (step = 0; step < NVDC_POLICY_STEPS; step++) {
		bool small = s3->small.length > (s3->main.length ? s3->slots / 10 : 0);
		u32 slot = nvdc_slot_queue_rotate(small ? &s3->small : &s3->main, s3->links);
		u8 hits;

		if (slot == NVDC_NO_SLOT)
			return slot;
		if (small) {
			nvdc_slot_queue_remove(&s3->small, s3->links, slot);
			nvdc_slot_queue_add(&s3->main, s3->links, slot);
		}
		hits = READ_ONCE(s3->marks[slot].hits);
		s3->marks[slot].place = small && !hits ? OFFERED : IN_MAIN;
		if (!hits)
			return slot;
		WRITE_ONCE(s3->marks[slot].hits, small ? 0 : hits - 1);
	}
	return NVDC_ASK_AGAIN;
}

const struct nvdc_policy nvdc_policy_s3fifo = {
	.name = "s3fifo",
	.state_size = s3fifo_state_size,
	.init = s3fifo_init,
	.insert = s3fifo_insert,
	.remove = s3fifo_remove,
	.touch = s3fifo_touch,
	.candidate = s3fifo_candidate,
};
