// SPDX-License-Identifier: MIT
/* See settings.h. */
#include <unistd.h>

#include "settings.h"

uint64_t runs = 9;
unsigned int shrink = 1;

const char *scratch_path(void)
{
	char name[32];

	snprintf(name, sizeof(name), "gpm-bench.%d", getpid());
	return path_in_folder(name);
}

void *unlinked(void *handle)
{
	must_have(handle);
	unlink(scratch_path());
	return handle;
}
