// SPDX-License-Identifier: MIT
/* A library that flushes, for dlopen(). */
#include "record.h"

void plugin_persist(const volatile long *address);

void plugin_persist(const volatile long *address)
{
	persist(address);
}
