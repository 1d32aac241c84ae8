// SPDX-License-Identifier: MIT
/* Kernels that do nothing but access memory, to measure how fast it is modelled. */
#include <stddef.h>
#include <stdint.h>

#define PAGE_WORDS 512

/* Each agent updates the words of its own share. */
#define SHARE(words, count)                                    \
	const size_t count = size / sizeof(uint64_t) / agents; \
	uint64_t *words = (uint64_t *)data + agent * count

void streaming(void *data, size_t size, int agent, int agents)
{
	SHARE(words, count);

	for (int round = 0; round < 4; round++)
		for (size_t i = 0; i < count; i++)
			words[i] += i;
}

void strided(void *data, size_t size, int agent, int agents)
{
	SHARE(words, count);

	for (size_t column = 0; column < PAGE_WORDS; column++)
		for (size_t i = column; i < count; i += PAGE_WORDS)
			words[i] += i;
}

void scattered(void *data, size_t size, int agent, int agents)
{
	SHARE(words, count);
	uint64_t random = agent;

	for (size_t i = 0; i < count; i++) {
		random = random * 6364136223846793005u + 1;
		words[(random >> 32) * count >> 32] += i;
	}
}
