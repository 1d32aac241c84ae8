// SPDX-License-Identifier: MIT
/* See exec.h. These may run in the child of a vfork(), so all that they build is on the stack. */
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "account.h"
#include "exec.h"
#include "next.h"
#include "sys.h"

#define PRELOAD "LD_PRELOAD="
#define PYTHON "PYTHONMALLOC="

struct call {
	enum {
		EXEC,
		EXEC_SEARCH,
		EXEC_AT,
		SPAWN,
		SPAWN_SEARCH
	} kind;
	const char *path;
	char *const *arguments;
	int folder, flags;
	pid_t *child;
	const posix_spawn_file_actions_t *actions;
	const posix_spawnattr_t *attributes;
};

static __typeof__(&execve) next_execve, next_execvpe;
static __typeof__(&posix_spawn) next_spawn, next_spawnp;

void exec_prepare(void)
{
	next_execve = NEXT(execve);
	next_execvpe = NEXT(execvpe);
	next_spawn = NEXT(posix_spawn);
	next_spawnp = NEXT(posix_spawnp);
}

/* Gives 0 only if the program was started. */
static int make(const struct call *call, char *const *environment)
{
	switch (call->kind) {
	case EXEC:
		return next_execve(call->path, call->arguments, environment);
	case EXEC_SEARCH:
		return next_execvpe(call->path, call->arguments, environment);
	case EXEC_AT:
		errno = -sys(execveat, call->folder, call->path, call->arguments, environment,
			     call->flags);
		return -1;
	default:
		return (call->kind == SPAWN ? next_spawn : next_spawnp)(
			call->child, call->path, call->actions, call->attributes, call->arguments,
			environment);
	}
}

static bool sets(const char *entry, const char *prefix)
{
	return !strncmp(entry, prefix, strlen(prefix));
}

/* @given has @count entries, and preloads @theirs. */
static int make_in_run(const struct call *call, char *const *given, size_t count,
		       const char *theirs)
{
	char preload[strlen(theirs) + strlen(ledger->library) +
		     sizeof(PRELOAD "::" HEAP_ALLOCATOR)];
	char *environment[count + 4], **end = environment, *rest, entry[64];
	const char *name = *call->path || !call->arguments ? call->path : *call->arguments;
	const uint64_t ticket = ledger_enter(ledger, name ?: "", MISS_NOT_LOADED);
	bool has_python = false;
	int result;

	for (size_t i = 0; i < count; i++) {
		has_python |= sets(given[i], PYTHON);
		if (!sets(given[i], PRELOAD) && !sets(given[i], LEDGER_ENV "="))
			*end++ = given[i];
	}
	rest = stpcpy(stpcpy(preload, PRELOAD), theirs);
	if (!strstr(theirs, ledger->library))
		stpcpy(stpcpy(stpcpy(rest, *theirs ? ":" : ""), ledger->library),
		       ":" HEAP_ALLOCATOR);
	snprintf(entry, sizeof(entry), LEDGER_ENV "=%d:%lu", ledger_id, ticket);
	*end++ = preload;
	*end++ = entry;
	if (!has_python)
		*end++ = PYTHON "malloc";
	*end = NULL;

	result = make(call, environment);
	if (result)
		ledger_strike(ledger, ticket);
	return result;
}

static int start(const struct call *call, char *const *environment)
{
	const char *theirs = "";
	bool is_ours = ledger;
	char ours[32];
	size_t count;

	if (!next_execve)
		exec_prepare();
	snprintf(ours, sizeof(ours), LEDGER_ENV "=%d:", ledger_id);
	for (count = 0; environment && environment[count]; count++) {
		if (sets(environment[count], PRELOAD))
			theirs = environment[count] + strlen(PRELOAD);
		/* A run inside a run. */
		if (sets(environment[count], LEDGER_ENV "=") && !sets(environment[count], ours))
			is_ours = false;
	}
	return is_ours ? make_in_run(call, environment, count, theirs) : make(call, environment);
}

EXPORTED int execve(const char *path, char *const arguments[], char *const environment[])
{
	return start(&(struct call){ EXEC, path, .arguments = arguments }, environment);
}

EXPORTED int execvpe(const char *path, char *const arguments[], char *const environment[])
{
	return start(&(struct call){ EXEC_SEARCH, path, .arguments = arguments }, environment);
}

EXPORTED int execv(const char *path, char *const arguments[])
{
	return start(&(struct call){ EXEC, path, .arguments = arguments }, environ);
}

EXPORTED int execvp(const char *path, char *const arguments[])
{
	return start(&(struct call){ EXEC_SEARCH, path, .arguments = arguments }, environ);
}

EXPORTED int execveat(int folder, const char *path, char *const arguments[],
		      char *const environment[], int flags)
{
	return start(&(struct call){ EXEC_AT, path, arguments, folder, .flags = flags },
		     environment);
}

EXPORTED int fexecve(int fd, char *const arguments[], char *const environment[])
{
	return execveat(fd, "", arguments, environment, AT_EMPTY_PATH);
}

#define DEFINE_SPAWN(name, kind)                                                                   \
	EXPORTED int name(pid_t *child, const char *path,                                          \
			  const posix_spawn_file_actions_t *actions,                               \
			  const posix_spawnattr_t *attributes, char *const arguments[],            \
			  char *const environment[])                                               \
	{                                                                                          \
		return start(                                                                      \
			&(struct call){ kind, path, arguments, 0, 0, child, actions, attributes }, \
			environment);                                                              \
	}

DEFINE_SPAWN(posix_spawn, SPAWN)
DEFINE_SPAWN(posix_spawnp, SPAWN_SEARCH)

static size_t count_listed(const char *first, va_list list)
{
	size_t count = 0;
	va_list rest;

	va_copy(rest, list);
	for (const char *word = first; word; word = va_arg(rest, char *))
		count++;
	va_end(rest);
	return count;
}

static int start_listed(struct call call, const char *first, va_list list, bool has_environment)
{
	const size_t count = count_listed(first, list);
	char *arguments[count + 1];

	arguments[0] = (char *)first;
	for (size_t i = 1; i <= count; i++)
		arguments[i] = va_arg(list, char *);
	call.arguments = arguments;
	return start(&call, has_environment ? va_arg(list, char **) : environ);
}

#define DEFINE_LISTED(name, kind, has_environment)                                      \
	EXPORTED int name(const char *path, const char *first, ...)                     \
	{                                                                               \
		va_list list;                                                           \
		int result;                                                             \
                                                                                        \
		va_start(list, first);                                                  \
		result = start_listed((struct call){ kind, .path = path }, first, list, \
				      has_environment);                                 \
		va_end(list);                                                           \
		return result;                                                          \
	}

DEFINE_LISTED(execl, EXEC, false)
DEFINE_LISTED(execle, EXEC, true)
DEFINE_LISTED(execlp, EXEC_SEARCH, false)
