// SPDX-License-Identifier: MIT
/* See hooks.h. */
#include "access.h"
#include "hooks.h"
#include "turns.h"

/*
 * For a large struct, gcc calls the hooks for ranges and then memcpy() or memset() as well. So
 * each agent remembers the last range that it loaded and stored, and in which of its blocks.
 */
static struct announcement {
	const void *address;
	u64 size, block;
} announced[NVDC_ACCEL_AGENTS][2];

static void enter_block(void)
{
	nvdc_agent_compute(state.agent, 1);
	turns_offer();
}

static void nothing(void)
{
}

static void observe_range(const void *address, size_t size, bool store)
{
	observe_bytes(address, size, store);
	announced[state.outcome->agent][store] =
		(struct announcement){ address, size, state.agent->blocks };
}

static void read_range(const void *address, size_t size)
{
	observe_range(address, size, false);
}

static void write_range(const void *address, size_t size)
{
	observe_range(address, size, true);
}

static bool was_announced(const void *address, size_t size, bool store)
{
	struct announcement *last = &announced[state.outcome->agent][store];
	const bool matches = last->address == address && last->size == size &&
			     last->block == state.agent->blocks;

	last->size = 0;
	return matches;
}

static void *copy(void *to, const void *from, size_t size)
{
	observe_copy(to, from, size);
	return memmove(to, from, size);
}

static void *fill(void *to, int byte, size_t size)
{
	observe_bytes(to, size, true);
	return memset(to, byte, size);
}

static void *copy_struct(void *to, const void *from, size_t size)
{
	const bool stored = was_announced(to, size, true),
		   loaded = was_announced(from, size, false);

	if (!stored && !loaded)
		return copy(to, from, size);
	if (!stored || !loaded)
		observe_bytes(stored ? from : to, size, !stored);
	return memmove(to, from, size);
}

static void *fill_struct(void *to, int byte, size_t size)
{
	return was_announced(to, size, true) ? memset(to, byte, size) : fill(to, byte, size);
}

#define PLAIN(bytes)                                \
	static void read##bytes(const void *place)  \
	{                                           \
		observe(place, bytes, false);       \
	}                                           \
	static void write##bytes(const void *place) \
	{                                           \
		observe(place, bytes, true);        \
	}

PLAIN(1)
PLAIN(2)
PLAIN(4)
PLAIN(8)
PLAIN(16)

/* clang-format off */
#define PLAIN_IMPORTS(bytes) \
	{ "__tsan_read" #bytes, read##bytes }, \
	{ "__tsan_write" #bytes, write##bytes }, \
	{ "__tsan_unaligned_read" #bytes, read##bytes }, \
	{ "__tsan_unaligned_write" #bytes, write##bytes }, \
	{ "__tsan_volatile_read" #bytes, read##bytes }, \
	{ "__tsan_volatile_write" #bytes, write##bytes }, \
	{ "__tsan_unaligned_volatile_read" #bytes, read##bytes }, \
	{ "__tsan_unaligned_volatile_write" #bytes, write##bytes }

/* X(bits, name, the value that it leaves) */
#define UPDATES(X, bits) \
	X(bits, exchange, value) \
	X(bits, fetch_add, old + value) \
	X(bits, fetch_sub, old - value) \
	X(bits, fetch_and, old & value) \
	X(bits, fetch_or, old | value) \
	X(bits, fetch_xor, old ^ value) \
	X(bits, fetch_nand, ~(old & value))

#define UPDATE(bits, name, result) \
	static u##bits name##bits(u##bits *place, u##bits value) \
	{ \
		const u##bits old = load##bits(place); \
		\
		store##bits(place, result); \
		return old; \
	}

/* Each also gets a memory order, which means nothing to agents that take turns. */
#define ATOMICS(bits) \
	static u##bits load##bits(const u##bits *place) \
	{ \
		observe(place, bits / 8, false); \
		return *place; \
	} \
	static void store##bits(u##bits *place, u##bits value) \
	{ \
		observe(place, bits / 8, true); \
		*place = value; \
	} \
	static u##bits swap_if##bits(u##bits *place, u##bits expected, u##bits value) \
	{ \
		const u##bits old = load##bits(place); \
		\
		if (old == expected) \
			store##bits(place, value); \
		return old; \
	} \
	static int try_swap##bits(u##bits *place, u##bits *expected, u##bits value) \
	{ \
		const u##bits wanted = load##bits(expected), old = swap_if##bits(place, wanted, value); \
		\
		if (old != wanted) \
			store##bits(expected, old); \
		return old == wanted; \
	} \
	UPDATES(UPDATE, bits)

#define UPDATE_IMPORT(bits, name, result) { "__tsan_atomic" #bits "_" #name, name##bits },

#define ATOMIC_IMPORTS(bits) \
	UPDATES(UPDATE_IMPORT, bits) \
	{ "__tsan_atomic" #bits "_load", load##bits }, \
	{ "__tsan_atomic" #bits "_store", store##bits }, \
	{ "__tsan_atomic" #bits "_compare_exchange_val", swap_if##bits }, \
	{ "__tsan_atomic" #bits "_compare_exchange_strong", try_swap##bits }, \
	{ "__tsan_atomic" #bits "_compare_exchange_weak", try_swap##bits }
/* clang-format on */

typedef unsigned __int128 u128;

ATOMICS(8)
ATOMICS(16)
ATOMICS(32)
ATOMICS(64)
ATOMICS(128)

const struct import hook_imports[] = {
	{ "__sanitizer_cov_trace_pc", enter_block },
	PLAIN_IMPORTS(1),
	PLAIN_IMPORTS(2),
	PLAIN_IMPORTS(4),
	PLAIN_IMPORTS(8),
	PLAIN_IMPORTS(16),
	ATOMIC_IMPORTS(8),
	ATOMIC_IMPORTS(16),
	ATOMIC_IMPORTS(32),
	ATOMIC_IMPORTS(64),
	ATOMIC_IMPORTS(128),
	{ "__tsan_read_range", read_range },
	{ "__tsan_write_range", write_range },
	{ "__tsan_memcpy", copy },
	{ "__tsan_memmove", copy },
	{ "__tsan_memset", fill },
	{ "__dramless_memcpy", copy },
	{ "__dramless_memmove", copy },
	{ "__dramless_memset", fill },
	{ "memcpy", copy_struct },
	{ "memmove", copy_struct },
	{ "memset", fill_struct },
	{ "__tsan_init", nothing },
	{ "__tsan_func_entry", nothing },
	{ "__tsan_func_exit", nothing },
	{ "__tsan_atomic_thread_fence", nothing },
	{ "__tsan_atomic_signal_fence", nothing },
	{ "__atomic_feraiseexcept", nothing },
	{ .name = NULL },
};
