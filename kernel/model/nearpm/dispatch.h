/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The devices behind a command ring: their request FIFOs, the dispatcher, the
 * table of accesses in flight, and the synchronization between devices.
 *
 * It decides what may run. Its user adds threads, and a lock around every call
 * that is not marked otherwise. Any thread can do the work of any unit.
 */
#ifndef NVDC_MODEL_NEARPM_DISPATCH_H
#define NVDC_MODEL_NEARPM_DISPATCH_H

#include "model/nearpm/table.h"

/* How long a unit polls an empty ring, or a host a busy slot, before it sleeps. */
#define NEARPM_POLL_NS 100000

struct nearpm_request {
	struct nearpm_command command; /* a private copy */
	u64 ticket;
	struct nearpm_request *next;
	u8 device;
	bool in_flight;
	bool running;
};

/* The host can rewrite the ring at any moment, so nothing in it is trusted or read twice. */
struct nearpm_dispatcher {
	struct nearpm_ring *ring;
	struct nearpm_setup setup;
	u64 next_ticket;
	struct nearpm_request *requests; /* one for each slot */
	struct nearpm_request *oldest; /* those in flight, in ticket order */
	struct nearpm_request **end;
	u32 queued[NEARPM_MAX_DEVICES];
	u32 busy_units[NEARPM_MAX_DEVICES];
	u32 awake; /* threads */
	bool help_wanted;
};

bool nearpm_setup_valid(const struct nearpm_setup *setup);

/* @dispatcher, @ring and @requests start zeroed. No thread is awake. */
void nearpm_dispatch_init(struct nearpm_dispatcher *dispatcher, const struct nearpm_setup *setup,
			  struct nearpm_ring *ring, struct nearpm_request *requests);

/*
 * The next request after @after, or the first if that is NULL, which has a free unit
 * and conflicts with no earlier one. Starting them in any order is right.
 */
struct nearpm_request *nearpm_dispatch_ready(struct nearpm_dispatcher *dispatcher,
					     const struct nearpm_request *after);
void nearpm_dispatch_start(struct nearpm_dispatcher *dispatcher, struct nearpm_request *request);
/* Needs the address table held still, and not the lock. */
int nearpm_dispatch_run(const struct nearpm_dispatcher *dispatcher,
			const struct nearpm_table *table, struct nearpm_unit *unit,
			const struct nearpm_request *request);
void nearpm_dispatch_finish(struct nearpm_dispatcher *dispatcher, struct nearpm_request *request,
			    int result);

/* Starts the first ready request. Sets help_wanted if a sleeping thread could start another. */
struct nearpm_request *nearpm_dispatch_take(struct nearpm_dispatcher *dispatcher);

/* A thread says so before it sleeps, and when it wakes. Only the last one awake should poll. */
void nearpm_dispatch_rest(struct nearpm_dispatcher *dispatcher);
void nearpm_dispatch_resume(struct nearpm_dispatcher *dispatcher);

/* These two need no lock. */
bool nearpm_dispatch_posted(const struct nearpm_dispatcher *dispatcher);
bool nearpm_dispatch_should_wake(const struct nearpm_dispatcher *dispatcher);

static inline u32 nearpm_device_of(const struct nearpm_setup *setup, u64 offset)
{
	return offset / setup->interleave % setup->devices;
}

/* How much of a range one command can take. */
static inline u32 nearpm_piece_size(const struct nearpm_setup *setup, u64 offset, u64 size)
{
	u64 most = NEARPM_COMMAND_MAX_BYTES;
	u64 on_device = setup->interleave - (offset & (setup->interleave - 1));

	if (setup->devices > 1 && on_device < most)
		most = on_device;
	return size < most ? size : most;
}

static inline bool nearpm_ring_done(const struct nearpm_ring *ring, u32 slot_count, u64 ticket)
{
	/* Pairs with the release in nearpm_dispatch_finish(). */
	return smp_load_acquire(&ring->slots[ticket & (slot_count - 1)].turn) >=
	       NEARPM_TURN_DONE(ticket);
}

#endif /* NVDC_MODEL_NEARPM_DISPATCH_H */
