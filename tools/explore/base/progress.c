// SPDX-License-Identifier: MIT
/* See progress.h. */
#include <stdarg.h>
#include <unistd.h>

#include "base/system.h"
#include "progress.h"

static bool on_screen;

void progress_show(const char *format, ...)
{
	static u64 due;
	bool first = !due, terminal;
	va_list arguments;

	if (now_ns() < due)
		return;
	terminal = isatty(STDERR_FILENO);
	due = now_ns() + (terminal ? 250000000 : 5000000000);
	if (first)
		return;
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputs(terminal ? "\033[K\r" : "\n", stderr);
	on_screen = terminal;
}

void progress_clear(void)
{
	if (on_screen)
		fputs("\033[K", stderr);
	on_screen = false;
}
