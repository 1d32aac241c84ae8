/* SPDX-License-Identifier: MIT */
/* Opens patched copies of a pool file of POOL_BYTES. A refused one must be left untouched. */
#ifndef TESTS_FUZZ_IMAGE_H
#define TESTS_FUZZ_IMAGE_H

#include <nearpm.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/crc32c.h"

static char start[POOL_BYTES], image[POOL_BYTES], path[32];
static int file;

/* Every checksum is right, unless the input patches the checksum itself. */
uint32_t pm_crc32c(uint32_t crc, const void *buffer, size_t size)
{
	(void)buffer;
	(void)size;
	return crc;
}

/* Sets @image to the file that @make leaves, which it calls only the first time. */
static void reset_image(void (*make)(void))
{
	if (!file) {
		FILE *made;

		snprintf(path, sizeof(path), "/dev/shm/nearpm-fuzz.%d", getpid());
		NearPM_init_device("cpu");
		make();
		made = fopen(path, "r");
		if (!made || fread(start, POOL_BYTES, 1, made) != 1)
			abort();
		fclose(made);
		unlink(path);
		file = memfd_create("pool", 0);
		snprintf(path, sizeof(path), "/proc/self/fd/%d", file);
	}
	memcpy(image, start, POOL_BYTES);
}

/* @use closes the pool. */
static void try_image(void (*use)(int pool))
{
	static char after[POOL_BYTES];
	int pool;

	if (pwrite(file, image, POOL_BYTES, 0) != POOL_BYTES)
		abort();
	pool = nearpm_pool_open(path);
	if (pool > 0)
		use(pool);
	else if (strstr(nearpm_errormsg(), "cannot reach") ||
		 pread(file, after, POOL_BYTES, 0) != POOL_BYTES ||
		 memcmp(image, after, POOL_BYTES))
		abort();
}

#endif /* TESTS_FUZZ_IMAGE_H */
