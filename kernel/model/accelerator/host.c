// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * See host.h.
 */
#include "model/accelerator/host.h"

#define HOST_PAGE_BYTES 4096

static void cross_pcie(struct nvdc_ledger *ledger, struct nvdc_trip *trip, u64 bytes)
{
	const struct nvdc_accel_parameters *p = &ledger->parameters;

	ledger->counts.pcie_bytes += bytes;
	nvdc_trip_spend(ledger, trip, NVDC_PART_pcie,
			p->pcie_ns + nvdc_transfer_ns(bytes, p->pcie_mb_s));
}

static void release(struct nvdc_host *host, const struct nvdc_trip *trip)
{
	host->ledger->host_ns += trip->ns - host->began_ns;
	host->free_ns = trip->ns;
}

void nvdc_host_begin_transfer(struct nvdc_host *host, struct nvdc_trip *trip)
{
	struct nvdc_ledger *ledger = host->ledger;

	nvdc_trip_wait(ledger, trip, NVDC_PART_host, host->free_ns);
	host->began_ns = trip->ns;
	nvdc_trip_spend(ledger, trip, NVDC_PART_host, ledger->parameters.host_request_ns);
}

void nvdc_host_end_transfer(struct nvdc_host *host, struct nvdc_trip *trip, u64 bytes)
{
	struct nvdc_ledger *ledger = host->ledger;
	const struct nvdc_accel_parameters *p = &ledger->parameters;

	/* In and out of the SSD's own buffer. */
	ledger->counts.dram_bytes += 2 * bytes;
	cross_pcie(ledger, trip, bytes);
	if (ledger->system->path == NVDC_PATH_HOST) {
		/* The storage stack, its copies, and a second call for the other device. */
		nvdc_trip_spend(ledger, trip, NVDC_PART_host,
				DIV_ROUND_UP(bytes, HOST_PAGE_BYTES) * p->host_stack_ns +
					p->host_copies *
						nvdc_transfer_ns(bytes, p->host_copy_mb_s) +
					p->host_request_ns);
		cross_pcie(ledger, trip, bytes);
	}
	release(host, trip);
}

void nvdc_host_call(struct nvdc_host *host, struct nvdc_trip *trip, u64 bytes)
{
	nvdc_host_begin_transfer(host, trip);
	cross_pcie(host->ledger, trip, bytes);
	release(host, trip);
}
