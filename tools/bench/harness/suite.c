// SPDX-License-Identifier: MIT
/* See suite.h. */
#include <strings.h>

#include "suite.h"

const struct part *part_find(const struct part *parts, const char *name)
{
	for (; parts->name; parts++)
		if (!strcasecmp(parts->name, name))
			return parts;
	return NULL;
}

void parts_run(const struct part *parts, char **names)
{
	for (char **name = names; *name; name++)
		part_find(parts, *name)->run();
	for (; !*names && parts->name; parts++)
		parts->run();
}
