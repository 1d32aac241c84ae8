// SPDX-License-Identifier: MIT
/* Kernels that work, for tests/host/test_nvdcctl_offload.sh. */
#define _GNU_SOURCE
#include <math.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define KERNEL(name) void name(void *data, size_t size, int agent, int agents)
#define BYTES ((unsigned char *)data)
#define WORDS ((uint64_t *)data)

KERNEL(increment)
{
	for (size_t i = agent; i < size; i += agents)
		BYTES[i]++;
}

KERNEL(twice)
{
	for (size_t i = size * agent / agents; i < size * (agent + 1) / agents; i++)
		BYTES[i] *= 2;
}

KERNEL(last_byte)
{
	if (!agent)
		BYTES[size - 1] = 'z';
}

/* 13 loads, and 13 + 3 + 1 stores. */
KERNEL(byte_runs)
{
	if (agent)
		return;
	memcpy(BYTES + 200, BYTES, 100);
	__builtin_memset(BYTES + 400, 'x', 24);
	memset(BYTES + 500, 'y', 1);
}

/* 2500 of each, though the compiler also calls memcpy(). */
KERNEL(large_struct)
{
	struct large {
		char bytes[20000];
	} *pair = data;

	if (!agent)
		pair[1] = pair[0];
}

KERNEL(unaligned)
{
	struct __attribute__((packed)) {
		char lead[61];
		volatile uint64_t word;
	} *record = data;

	if (!agent)
		record->word = record->word + 1;
}

/* Leaves 7000 in each of three words: by an atomic, under a lock, and after a barrier. */
KERNEL(cooperate)
{
	static atomic_flag lock = ATOMIC_FLAG_INIT;
	static atomic_int arrived;

	for (int i = 0; i < 1000; i++) {
		atomic_fetch_add((_Atomic uint64_t *)data, 1);
		while (atomic_flag_test_and_set(&lock))
			;
		WORDS[1]++;
		atomic_flag_clear(&lock);
	}
	arrived++;
	while (arrived < agents)
		;
	if (!agent)
		WORDS[2] = WORDS[1];
}

/* Which agent gets which ticket depends on the memory's timing. */
KERNEL(race)
{
	static atomic_int tickets;

	for (size_t i = agent; i < size / 8; i += agents * (agent + 1) * 5)
		WORDS[i] = tickets++;
}

static int descending(const void *one, const void *other)
{
	return *(const int *)other - *(const int *)one;
}

static int base;

__attribute__((constructor)) static void set_base(void)
{
	base = strlen("four") * 10;
}

KERNEL(library)
{
	int *numbers = calloc(3, sizeof(int)), power;
	char text[64], *copy;

	/* cppcheck-suppress memleakOnRealloc */
	numbers = realloc(numbers, 5 * sizeof(int));
	numbers[3] = sqrt(size);
	numbers[4] = strtol("-1 3", &copy, 10);
	numbers[4] += base + atoi(copy);
	qsort(numbers, 5, sizeof(int), descending);
	frexp(size, &power);
	snprintf(text, sizeof(text), "%d %d %d %d", numbers[0], numbers[1], numbers[2], power);
	copy = strdup(text);
	if (agent == 3)
		strcat(strcpy(data, copy), strcmp(copy, text) || strlen(copy) != 10 ? "?" : ".");
	free(copy);
	free(numbers);
}

KERNEL(addresses)
{
	static int variable;
	void *block = malloc(1);

	WORDS[agent] =
		(uintptr_t)data ^ (uintptr_t)&block ^ (uintptr_t)block ^ (uintptr_t)&variable;
	free(block);
}

KERNEL(chatter)
{
	if (agent == 2)
		printf("hello");
}

KERNEL(search)
{
	const char *text = data;

	if (agent)
		return;
	const size_t found[] = { strspn(text, "a"), strcspn(text, ",;"),
				 strpbrk(text, " \t") - text,
				 (char *)memmem(text, size, "needle", 6) - text,
				 (char *)memrchr(text, 'e', size - 1) - text };

	for (int i = 0; i < 5; i++)
		((volatile char *)data)[i] = found[i];
}

/* More of them than one packed relocation holds, with gaps between. */
KERNEL(pointers)
{
	static char letter = 'P';
	static volatile struct {
		char *pointer;
		long gap;
	} table[100] = { [0 ... 99] = { &letter, 1 } };

	for (int i = 0; i < 100; i++)
		if (table[i].pointer != &letter || table[i].gap != 1)
			abort();
	BYTES[0] = letter;
}

KERNEL(assembly)
{
	__asm__ volatile("movb $65, %0" : "=m"(BYTES[0]));
}

KERNEL(deep)
{
	volatile char frame[16 << 20];

	for (size_t i = 0; i < sizeof(frame); i += 16384)
		frame[i] = 1;
}

/* What a kernel may not call does no harm while none does. */
int main(void)
{
	/* cppcheck-suppress leakReturnValNotUsed */
	return !fopen("data", "r");
}
