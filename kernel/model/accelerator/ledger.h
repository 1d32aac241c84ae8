/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What every part of the accelerator shares: the description of the run, its counts, and the
 * way that a request passes time.
 */
#ifndef NVDC_MODEL_ACCELERATOR_LEDGER_H
#define NVDC_MODEL_ACCELERATOR_LEDGER_H

#include "model/accelerator/parameters.h"
#include "model/accelerator/result.h"
#include "model/accelerator/systems.h"

/* The server's request: 32 bytes from each of a channel's 16 packages. */
#define NVDC_ROW_BYTES 512

/* 36 years. No one step is as long, so a clock is seen past this before it can wrap. */
#define NVDC_ACCEL_MAX_NS (1ull << 60)

struct nvdc_ledger {
	struct nvdc_accel_parameters parameters;
	const struct nvdc_accel_system *system;
	u64 data_bytes;
	struct nvdc_accel_counts counts;
	u64 pram_read_bytes;
	u64 pram_pulsed_bytes; /* programmed or erased */
	u64 host_ns;
	u64 clock_bits; /* of every time so far, ORed */
	u64 unseen_ns[NVDC_PART_COUNT];
};

/* A request on its way. */
struct nvdc_trip {
	u64 ns;
	u64 *spent_ns; /* by part */
	u64 longest_ns;
	enum nvdc_accel_part cause; /* of the longest wait; whoever waits for the trip blames it */
};

/* A trip that nobody waits for yet. */
static inline struct nvdc_trip nvdc_trip_aside(struct nvdc_ledger *ledger, u64 ns)
{
	return (struct nvdc_trip){ .ns = ns, .spent_ns = ledger->unseen_ns };
}

static inline void nvdc_trip_spend(struct nvdc_ledger *ledger, struct nvdc_trip *trip,
				   enum nvdc_accel_part part, u64 ns)
{
	trip->ns += ns;
	trip->spent_ns[part] += ns;
	ledger->clock_bits |= trip->ns;
	if (ns > trip->longest_ns) {
		trip->longest_ns = ns;
		trip->cause = part;
	}
}

static inline void nvdc_trip_wait(struct nvdc_ledger *ledger, struct nvdc_trip *trip,
				  enum nvdc_accel_part part, u64 until_ns)
{
	if (until_ns > trip->ns)
		nvdc_trip_spend(ledger, trip, part, until_ns - trip->ns);
}

static inline u64 nvdc_transfer_ns(u64 bytes, u64 mb_s)
{
	return DIV_ROUND_UP(bytes * 1000, mb_s);
}

static inline u64 nvdc_ledger_page_bytes(const struct nvdc_ledger *ledger)
{
	return ledger->parameters.page_kib << 10;
}

static inline u32 nvdc_ledger_pages(const struct nvdc_ledger *ledger)
{
	return DIV_ROUND_UP(ledger->data_bytes, nvdc_ledger_page_bytes(ledger));
}

#endif /* NVDC_MODEL_ACCELERATOR_LEDGER_H */
