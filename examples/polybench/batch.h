/* SPDX-License-Identifier: MIT */
/*
 * The data of each kernel here is a batch of small, independent problems: first what is given for
 * every problem, which is only read, and then every problem's result, which may start as an input.
 * Its size says how many there are. Each agent takes a run of them, so no two share a result.
 */
#ifndef POLYBENCH_BATCH_H
#define POLYBENCH_BATCH_H

#include <stddef.h>

static inline void solve_share(void *data, size_t size, int agent, int agents, size_t given_size,
			       size_t result_size, void (*solve)(const void *given, void *result))
{
	size_t count = size / (given_size + result_size), end = count * (agent + 1) / agents;
	char *given = data, *results = given + count * given_size;

	for (size_t i = count * agent / agents; i < end; i++)
		solve(given + i * given_size, results + i * result_size);
}

#endif /* POLYBENCH_BATCH_H */
