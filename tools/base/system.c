// SPDX-License-Identifier: MIT
/* See system.h. */
#include <fcntl.h>
#include <glob.h>
#include <libgen.h>
#include <limits.h>
#include <spawn.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include "nvdcctl/commands/command.h"
#include "system.h"

const char *system_root;

static struct kept {
	struct kept *next;
	void *memory;
} * kept;

static void *keep(void *memory)
{
	struct kept *entry = malloc(sizeof(*entry));

	if (!memory || !entry)
		errx(1, "out of memory");
	*entry = (struct kept){ kept, memory };
	kept = entry;
	return memory;
}

char *text_of(const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	if (vasprintf(&text, format, arguments) < 0)
		text = NULL;
	va_end(arguments);
	return keep(text);
}

char *rooted(const char *path)
{
	return text_of("%s%s", system_root ?: "", path);
}

/* Closes @file. */
static char *read_all(FILE *file)
{
	char *text = NULL;
	size_t room = 0;
	ssize_t length = getdelim(&text, &room, '\0', file);
	bool failed = ferror(file);

	fclose(file);
	if (length <= 0) {
		free(text);
		return failed ? NULL : keep(strdup(""));
	}
	if (text[length - 1] == '\n')
		text[length - 1] = '\0';
	return keep(text);
}

char *file_text(const char *path)
{
	FILE *file = fopen(path, "re");

	return file ? read_all(file) : NULL;
}

char **rooted_matches(const char *pattern)
{
	const char *root = system_root ?: "";
	char *literal = keep(calloc(2, strlen(root) + 1)), *end = literal, **paths;
	glob_t found = { 0 };

	for (; *root; root++)
		end += sprintf(end, strchr("*?[\\{}", *root) ? "\\%c" : "%c", *root);
	glob(text_of("%s%s", literal, pattern), GLOB_BRACE, NULL, &found);
	paths = keep(calloc(found.gl_pathc + 1, sizeof(*paths)));
	for (size_t i = 0; i < found.gl_pathc; i++)
		paths[i] = keep(strdup(found.gl_pathv[i]));
	globfree(&found);
	return paths;
}

const char *kernel_release(void)
{
	static struct utsname names;

	uname(&names);
	return file_text(rooted("/proc/sys/kernel/osrelease")) ?: names.release;
}

char *beside_program(const char *path)
{
	char self[PATH_MAX];

	if (!realpath("/proc/self/exe", self))
		err(1, "cannot find where this program is");
	return text_of("%s/%s", dirname(self), path);
}

char *find_program(const char *name)
{
	char *folders =
		text_of("%s:/usr/local/sbin:/usr/sbin:/sbin", getenv("PATH") ?: "/usr/bin:/bin");

	for (char *folder; (folder = strsep(&folders, ":"));) {
		char *path = rooted(text_of("%s/%s", folder, name));

		if (*folder == '/' && !access(path, X_OK))
			return path;
	}
	return NULL;
}

bool run_program(const char *const *arguments, char **output)
{
	posix_spawn_file_actions_t actions;
	int ends[2] = { -1, STDERR_FILENO }, status;
	pid_t child;

	if (output && pipe2(ends, O_CLOEXEC))
		err(1, "cannot run %s", *arguments);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
	status = posix_spawn(&child, *arguments, &actions, NULL, (char *const *)arguments, environ);
	posix_spawn_file_actions_destroy(&actions);
	if (status)
		warnx("cannot run %s: %s", *arguments, strerror(status));
	if (output) {
		close(ends[1]);
		*output = read_all(fdopen(ends[0], "r"));
	}
	return !status && waitpid(child, &status, 0) == child && !status;
}

void need_root(const char *command)
{
	if (geteuid())
		errx(1, "%s needs root; run it with sudo", command);
}

void check_root(void)
{
	struct stat status;

	if (system_root && (stat(system_root, &status) || !S_ISDIR(status.st_mode)))
		errx(EXIT_USAGE, "--root: '%s' is not a folder", system_root);
}
