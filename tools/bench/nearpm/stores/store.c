// SPDX-License-Identifier: MIT
/* The files of the store that is in use. */
#include <limits.h>
#include <unistd.h>

#include "store.h"

struct store_ops store;

const char *store_path(unsigned int number)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/pool%u", settings.folder, number);
	return path;
}

void store_remove_files(void)
{
	for (unsigned int number = 0; !unlink(store_path(number));)
		number++;
}

void store_prefault(void *start, size_t size)
{
	for (volatile char *byte = start; byte < (char *)start + size; byte += PAGE)
		*byte |= 0;
}
