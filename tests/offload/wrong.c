// SPDX-License-Identifier: MIT
/* Kernels that go wrong on agent 3, for tests/host/test_nvdcctl_offload.sh. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int variable;

void spoil(char *data, size_t size, int agent, int agents)
{
	memset(data + size * agent / agents, '!', size / agents);
}

static int recurse(volatile char *above)
{
	volatile char frame[4000] = { *above };

	return recurse(frame) + frame[1];
}

void wrong(char *data, size_t size, int agent, int agents)
{
	char *volatile pointer = NULL;

	if (agent == 3) {
		DEED;
	}
}
