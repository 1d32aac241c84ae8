// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The cache policies: the contract that all keep, and the order of each. */
#include "model/cache/policy.h"
#include "../random.h"

#define SLOTS 37

static void *new_state(const struct nvdc_policy *policy)
{
	void *state = calloc(1, policy->state_size(SLOTS));

	ck_assert_ptr_nonnull(state);
	if (policy->init)
		policy->init(state, SLOTS);
	return state;
}

static void touch(const struct nvdc_policy *policy, void *state, u32 slot)
{
	if (policy->touch)
		policy->touch(state, slot);
}

static int policy_count(void)
{
	int count = 0;

	while (nvdc_policies[count])
		count++;
	return count;
}

LOOP_TEST(policy_is_found_and_offered_by_name, 0, policy_count())
{
	struct nvdc_complaint why = { "" };

	ck_assert_ptr_eq(nvdc_policy_find(nvdc_policies[_i]->name, &why), nvdc_policies[_i]);
	ck_assert_ptr_null(nvdc_policy_find("best\n", &why));
	ck_assert_ptr_nonnull(strstr(why.text, "policy=best is unknown"));
	ck_assert_ptr_nonnull(strstr(why.text, nvdc_policies[_i]->name));
}

static u32 candidate(const struct nvdc_policy *policy, void *state)
{
	u32 slot;

	while ((slot = policy->candidate(state)) == NVDC_ASK_AGAIN)
		;
	return slot;
}

/*
 * Otherwise a few pinned slots could hide all the others from eviction. S3-FIFO's small queue
 * keeps a tenth of the cache to itself.
 */
static void check_all_are_offered(const struct nvdc_policy *policy, void *state, u64 used)
{
	u64 offered = 0;

	if (!used)
		ck_assert_uint_eq(candidate(policy, state), NVDC_NO_SLOT);
	for (int left = 5 * __builtin_popcountll(used); left && offered != used; left--) {
		u32 slot = candidate(policy, state);

		if (slot >= SLOTS || !(used >> slot & 1))
			ck_abort_msg("it offered slot %u", slot);
		offered |= 1ull << slot;
	}
	ck_assert_int_le(__builtin_popcountll(used & ~offered),
			 policy == &nvdc_policy_s3fifo ? SLOTS / 10 : 0);
}

LOOP_TEST(each_used_slot_is_offered_and_no_other, 0, policy_count())
{
	const struct nvdc_policy *policy = nvdc_policies[_i];
	void *state = new_state(policy);
	u64 used = 0;

	for (int i = 0; i < 10000; i++) {
		/* A few slots at first, so that it is often empty. */
		u32 slot = random_below(i < 1000 ? 3 : SLOTS);

		check_all_are_offered(policy, state, used);
		if (used >> slot & 1 && random_below(2)) {
			touch(policy, state, slot);
			continue;
		}
		(used >> slot & 1 ? policy->remove : policy->insert)(state, slot, 100 + slot);
		used ^= 1ull << slot;
	}
	free(state);
}

/* The textbook forms of the three. The oldest slot is first. */
struct plain {
	u32 queue[SLOTS], length;
	bool referenced[SLOTS];
};

static void take_out(struct plain *plain, u32 at)
{
	memmove(plain->queue + at, plain->queue + at + 1, (--plain->length - at) * sizeof(u32));
}

static void send_to_back(struct plain *plain, u32 at)
{
	u32 slot = plain->queue[at];

	take_out(plain, at);
	plain->queue[plain->length++] = slot;
}

LOOP_TEST(order_is_that_of_the_textbook, 0, 3)
{
	const struct nvdc_policy *policy = nvdc_policies[_i];
	void *state = new_state(policy);
	struct plain plain = { 0 };

	for (int i = 0; i < 50000; i++) {
		bool evicts = plain.length && !random_below(4);
		u32 slot = evicts ? candidate(policy, state) : random_below(SLOTS), at = 0;

		for (; evicts && plain.referenced[plain.queue[0]]; send_to_back(&plain, 0))
			plain.referenced[plain.queue[0]] = false;
		while (at < plain.length && plain.queue[at] != slot)
			at++;
		if (evicts && at)
			ck_abort_msg("step %d: %s offered number %u in line", i, policy->name, at);

		if (at == plain.length) {
			policy->insert(state, slot, slot);
			plain.queue[plain.length++] = slot;
			plain.referenced[slot] = false;
		} else if (!evicts && random_below(8)) {
			touch(policy, state, slot);
			plain.referenced[slot] = policy == &nvdc_policy_clock;
			if (policy == &nvdc_policy_lru)
				send_to_back(&plain, at);
		} else if (evicts && random_below(2)) {
			/* The cache turned it down. */
			send_to_back(&plain, at);
		} else {
			take_out(&plain, at);
			policy->remove(state, slot, slot);
		}
	}
	free(state);
}

/* Half a cache of pages is used twice between scans of twice the cache. Gives their misses. */
static int hot_misses(const struct nvdc_policy *policy)
{
	void *state = new_state(policy);
	u64 pages[SLOTS] = { 0 }, scanned = SLOTS;
	int misses = 0;
	u32 used = 0;

	for (int i = 0; i < 100 * 3 * SLOTS; i++) {
		bool hot = i % (3 * SLOTS) < SLOTS;
		u64 page = hot ? (u64)i % SLOTS / 2 : scanned++;
		u32 slot = 0;

		while (slot < used && pages[slot] != page)
			slot++;
		if (slot < used) {
			touch(policy, state, slot);
			continue;
		}
		misses += hot;
		if (used < SLOTS) {
			used++;
		} else {
			slot = candidate(policy, state);
			policy->remove(state, slot, pages[slot]);
		}
		policy->insert(state, slot, pages[slot] = page);
	}
	free(state);
	return misses;
}

TEST(s3fifo_resists_scans)
{
	ck_assert_int_eq(hot_misses(&nvdc_policy_lru), 100 * (SLOTS / 2 + 1));
	ck_assert_int_le(hot_misses(&nvdc_policy_s3fifo), SLOTS / 2 + 1 + 100);
}
