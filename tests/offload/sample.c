// SPDX-License-Identifier: MIT
/*
 * What tests/lib/samples/dramless-v1.bin was packed from, with the kernels add and sign. It adds
 * 1 to each byte, and then puts "7 agents" at the start.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Atomic int squares;

void add(void *data, size_t size, int agent, int agents)
{
	unsigned char *bytes = data;

	for (size_t i = size * agent / agents; i < size * (agent + 1) / agents; i++)
		bytes[i]++;
	squares += agents;
}

void sign(void *data, size_t size, int agent, int agents)
{
	char *text = malloc(16);

	snprintf(text, 16, "%.0f agents", pow(squares, 0.5));
	if (!agent)
		memcpy(data, text, 8);
	free(text);
}
