// SPDX-License-Identifier: MIT
/*
 * Keeps the commands of system() and popen() in the run. libc starts their shell without exec.c, and
 * with the program's environment. If that has lost the run, the shell is told to put it back.
 */
#include <stdio.h>
#include <stdlib.h>

#include "account.h"
#include "next.h"
#include "sys.h"

#define SHELL "/bin/sh"

static bool has_left_run(void)
{
	return ledger && (!getenv(LEDGER_ENV) || !strstr(getenv("LD_PRELOAD") ?: "", HEAP_LIBRARY));
}

static void put_quoted(const char *text, FILE *script)
{
	putc('\'', script);
	for (; *text; text++) {
		if (*text == '\'')
			fputs("'\\'", script);
		putc(*text, script);
	}
	putc('\'', script);
}

/* Gives NULL if there is no memory. */
static char *script_for(const char *command, uint64_t ticket)
{
	char *text = NULL;
	size_t size;
	FILE *script = open_memstream(&text, &size);
	bool failed;

	if (!script)
		return NULL;
	fputs("export LD_PRELOAD=\"${LD_PRELOAD:+$LD_PRELOAD:}\"", script);
	put_quoted(ledger->library, script);
	fprintf(script, ":" HEAP_ALLOCATOR " " LEDGER_ENV "=%d:%lu ", ledger_id, ticket);
	fputs("PYTHONMALLOC=\"${PYTHONMALLOC-malloc}\"; exec " SHELL " -c -- ", script);
	put_quoted(command, script);
	fputs(" sh", script);
	failed = ferror(script);
	if (!fclose(script) && !failed)
		return text;
	free(text);
	return NULL;
}

EXPORTED int system(const char *command)
{
	uint64_t ticket;
	char *script;
	int status;

	if (!command || !has_left_run())
		return NEXT(system)(command);
	ticket = ledger_enter(ledger, SHELL, MISS_NOT_LOADED);
	script = script_for(command, ticket);
	status = script ? NEXT(system)(script) : -1;
	if (!script)
		ledger_strike(ledger, ticket);
	free(script);
	return status;
}

EXPORTED FILE *popen(const char *command, const char *mode)
{
	uint64_t ticket;
	char *script;
	FILE *stream;

	if (!has_left_run())
		return NEXT(popen)(command, mode);
	ticket = ledger_enter(ledger, SHELL, MISS_NOT_LOADED);
	script = script_for(command, ticket);
	stream = script ? NEXT(popen)(script, mode) : NULL;
	if (!stream)
		ledger_strike(ledger, ticket);
	free(script);
	return stream;
}
