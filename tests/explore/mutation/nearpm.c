// SPDX-License-Identifier: MIT
/* An array of values under libnearpm's undo log. It has no sites, and is here to be timed. */
#include <nearpm.h>
#include <string.h>

#include "subject.h"

static struct array {
	uint64_t exists, count, values[KEYS];
} * array;
static struct nearpm_pool_opts options = { .struct_size = sizeof(options) };
static int pool;

static int must(int result)
{
	if (result < 0)
		errx(1, "%s", nearpm_errormsg());
	return result;
}

static void store(uint64_t *word, uint64_t value)
{
	must(NearPM_undolog_create(pool, 0, word, sizeof(*word)));
	*word = value;
}

struct abilities subject_choose(const char *name)
{
	/* Recovery reads all of a log that was in use, and by default a larger pool has larger logs. */
	if (!strcmp(name, "libnearpm"))
		options.log_size = 256 << 10;
	else
		require(!strcmp(name, "libnearpm-defaults"));
	return (struct abilities){ .updates = true };
}

void subject_setup(const char *path, size_t size)
{
	must(nearpm_pool_close(must(nearpm_pool_create(path, size, &options))));
}

void subject_open(const char *path)
{
	size_t size;

	pool = must(nearpm_pool_open(path));
	array = nearpm_pool_data(pool, &size);
}

void subject_create(void)
{
	store(&array->exists, true);
	must(NearPM_commit_log(pool, 0));
}

void subject_destroy(void)
{
	errx(2, "the array cannot be destroyed");
}

bool subject_exists(void)
{
	return array->exists;
}

void subject_put(unsigned int key, unsigned int value)
{
	store(&array->count, array->count + !!value - !!array->values[key]);
	store(&array->values[key], value);
	must(NearPM_commit_log(pool, 0));
}

void subject_remove(unsigned int key)
{
	subject_put(key, 0);
}

unsigned int subject_get(unsigned int key)
{
	return array->values[key];
}

size_t subject_verify(void)
{
	return array->count;
}
