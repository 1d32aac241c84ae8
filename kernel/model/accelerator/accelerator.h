/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The accelerator of the DRAM-less paper: a server and seven agents at 1 GHz, so that a cycle
 * is a nanosecond. It holds no data, only times. It is not part of the module. A run is:
 *
 *	accel = zeroed memory of nvdc_accel_size() bytes;
 *	nvdc_accel_init(accel, ...);
 *	nvdc_accel_download(accel, image_bytes);
 *	for each kernel {
 *		nvdc_accel_start_kernel(accel);
 *		while ((i = nvdc_accel_next_agent(accel)) >= 0)
 *			run agent i until nvdc_agent_should_yield(), or until it
 *			returns, and then call nvdc_agent_end();
 *		nvdc_accel_end_kernel(accel);
 *	}
 *	nvdc_accel_finish(accel, &result, &why);
 */
#ifndef NVDC_MODEL_ACCELERATOR_H
#define NVDC_MODEL_ACCELERATOR_H

#include "model/accelerator/agent.h"
#include "model/accelerator/parameters.h"
#include "model/accelerator/result.h"
#include "model/accelerator/systems.h"

#define NVDC_ACCEL_MAX_DATA_BYTES (64ull << 30)

struct nvdc_accel;

/* The bytes that the model needs, or 0 with a complaint. Few of them are ever touched. */
size_t nvdc_accel_size(const struct nvdc_accel_system *system,
		       const struct nvdc_accel_parameters *parameters, u64 data_bytes,
		       struct nvdc_complaint *why);
/* @accel is that many zeroed bytes, aligned as by calloc(), and must not move afterwards. */
void nvdc_accel_init(struct nvdc_accel *accel, const struct nvdc_accel_system *system,
		     const struct nvdc_accel_parameters *parameters, u64 data_bytes);
struct nvdc_agent *nvdc_accel_agent(struct nvdc_accel *accel, int number);

/* The host sends an image of kernels, and the server stores it. Not while a kernel runs. */
void nvdc_accel_download(struct nvdc_accel *accel, u64 image_bytes);
/* The server puts each agent to sleep, gives it its boot address and wakes it. */
void nvdc_accel_start_kernel(struct nvdc_accel *accel);
/* The agent whose clock is lowest, which must run next, or -1 once all have ended. */
int nvdc_accel_next_agent(struct nvdc_accel *accel);
/* Writes back and empties the agents' caches, so that the next kernel sees the results. */
void nvdc_accel_end_kernel(struct nvdc_accel *accel);
/* Makes the results durable. Gives 0, or -ERANGE with a complaint if a figure is too large. */
int nvdc_accel_finish(struct nvdc_accel *accel, struct nvdc_accel_result *result,
		      struct nvdc_complaint *why);

#endif /* NVDC_MODEL_ACCELERATOR_H */
