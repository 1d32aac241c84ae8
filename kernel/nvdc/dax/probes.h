/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Learns from the kernel's tracepoints when DAX operations begin and end.
 */
#ifndef NVDC_PROBES_H
#define NVDC_PROBES_H

struct nvdc_dax;

int nvdc_probes_attach(struct nvdc_dax *dax);
void nvdc_probes_detach(struct nvdc_dax *dax);

#endif /* NVDC_PROBES_H */
