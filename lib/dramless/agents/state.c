// SPDX-License-Identifier: MIT
/* See state.h. */
#include <stdarg.h>
#include <unistd.h>

#include "state.h"

struct state state;

void give_up(int err, const char *format, ...)
{
	struct verdict *verdict = &state.outcome->verdict;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(verdict->message, sizeof(verdict->message), format, arguments);
	va_end(arguments);
	verdict->error = err;
	fflush_unlocked(stdout);
	_exit(1);
}
