// SPDX-License-Identifier: MIT
/*
 * Events for the explorer to record, so that one can be timed.
 *
 * usage: mutation-loop FILE fences|stores COUNT
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "subject.h"

static void persist(volatile long *word)
{
	asm volatile("clwb (%0); sfence" : : "r"(word) : "memory");
}

int main(int argc, char **argv)
{
	volatile long *word;
	bool fences;

	require(argc == 4);
	word = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, open(argv[1], O_RDWR), 0);
	require(word != MAP_FAILED);
	fences = !strcmp(argv[2], "fences");
	for (long left = atol(argv[3]); left > 0; left--) {
		*word = left;
		if (fences)
			persist(word);
	}
	persist(word);
	return EXIT_SUCCESS;
}
