// SPDX-License-Identifier: MIT
/* See access.h. */
#include "access.h"
#include "heap.h"
#include "turns.h"

static bool is_near_data(u64 address)
{
	return address - (DATA_BASE - DATA_REACH) < 2 * DATA_REACH;
}

void refuse_access(const char *what, u64 address)
{
	if (is_near_data(address))
		give_up(-EFAULT, "%s at offset %jd, outside the data, which has %ju byte%s", what,
			(intmax_t)(address - DATA_BASE), (uintmax_t)state.data_size,
			state.data_size == 1 ? "" : "s");
	if (address < 16 * PAGE_BYTES)
		give_up(-EFAULT, "crashed: it %s through a null pointer, outside the data", what);
	give_up(-EFAULT,
		"crashed: it %s at address %#jx, outside the data and its own stack, variables and allocations",
		what, (uintmax_t)address);
}

static bool may_store(u64 address, u64 size)
{
	return span_holds(state.variables, address, size) || stacks_hold(address, size) ||
	       heap_holds(address, size) || (address == (u64)&errno && size == sizeof(errno));
}

static __attribute__((noinline, cold)) void refuse(u64 address, u64 size, bool store)
{
	char what[64];

	snprintf(what, sizeof(what), "%s %ju byte%s", store ? "stores" : "loads", (uintmax_t)size,
		 size == 1 ? "" : "s");
	refuse_access(what, address);
}

/* A load from elsewhere may be of a constant or of libc's tables. If not, it will fault. */
static void check_local(u64 address, u64 size, bool store)
{
	if (store ? !may_store(address, size) : is_near_data(address))
		refuse(address, size, store);
}

static void charge_local(u64 accesses)
{
	state.local_accesses += accesses;
	state.agent->busy_ns += accesses * state.agent->access_ns;
}

void observe_local(u64 address, u64 size, bool store)
{
	check_local(address, size, store);
	charge_local(1);
}

/* Whether the bytes are in the data. If not, they have now been paid for. */
static bool admit(const void *address, u64 size, bool store)
{
	if (span_holds((struct span){ DATA_BASE, state.data_size }, (u64)address, size))
		return true;
	if (size)
		check_local((u64)address, size, store);
	charge_local(DIV_ROUND_UP(size, WORD_BYTES));
	return false;
}

/* Each of the two is in the data, or NULL. */
static void observe_words(const char *to, const char *from, u64 size)
{
	for (u64 done = 0; (to || from) && done < size; done += WORD_BYTES) {
		const u64 bytes = min_t(u64, size - done, WORD_BYTES);

		if (done)
			turns_offer();
		if (from)
			observe(from + done, bytes, false);
		if (to)
			observe(to + done, bytes, true);
	}
}

void observe_copy(const void *to, const void *from, u64 size)
{
	const bool stores = admit(to, size, true), loads = admit(from, size, false);

	observe_words(stores ? to : NULL, loads ? from : NULL, size);
}

void observe_bytes(const void *address, u64 size, bool store)
{
	if (admit(address, size, store))
		observe_words(store ? address : NULL, store ? NULL : address, size);
}
