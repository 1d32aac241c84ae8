// SPDX-License-Identifier: MIT
/*
 * Kernels for the DRAM-less accelerator. The data is an array of doubles.
 *
 *	truncate -s 16M signal.bin
 *	nvdcctl offload kernels.c --kernel generate --kernel normalize --data signal.bin --system all
 */
#include <math.h>
#include <stddef.h>

#define MOST_AGENTS 64

/* Variables are shared by the agents, and last from one kernel to the next. */
static double peaks[MOST_AGENTS];

/* Each agent takes a stretch of its own, so that they share few cache lines. */
static size_t first_of(size_t size, int agent, int agents)
{
	return size / sizeof(double) * agent / agents;
}

void generate(void *data, size_t size, int agent, int agents)
{
	const size_t end = first_of(size, agent + 1, agents);
	double *samples = data, peak = 0;

	for (size_t i = first_of(size, agent, agents); i < end; i++) {
		const double sample = i * sin(i / 100.0);

		samples[i] = sample;
		peak = fmax(peak, fabs(sample));
	}
	peaks[agent] = peak;
}

/* It starts only when every agent has finished the kernel before, so all the peaks are known. */
void normalize(void *data, size_t size, int agent, int agents)
{
	const size_t end = first_of(size, agent + 1, agents);
	double *samples = data, peak = 0;

	for (int other = 0; other < agents; other++)
		peak = fmax(peak, peaks[other]);
	for (size_t i = first_of(size, agent, agents); peak && i < end; i++)
		samples[i] /= peak;
}
