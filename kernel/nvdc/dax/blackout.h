/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Carries out a power cut in a running system.
 */
#ifndef NVDC_BLACKOUT_H
#define NVDC_BLACKOUT_H

#include "nvdc/dax/tasks.h"

struct nvdc_blackout {
	struct work_struct work;
	struct nvdc_tasks *tasks;
	struct nvdc_files *files;
};

/* Hands itself to the power switch, which must be settled before @tasks or @files go. */
void nvdc_blackout_init(struct nvdc_blackout *blackout, struct nvdc_tasks *tasks,
			struct nvdc_files *files);

#endif /* NVDC_BLACKOUT_H */
