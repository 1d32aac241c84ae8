// SPDX-License-Identifier: MIT
/* See root.h. */
#include <fcntl.h>
#include <glob.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/option.h"
#include "root.h"

const char *system_root;

char *rooted(const char *path)
{
	return text_of("%s%s", system_root ?: "", path);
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

const char *kernel_config(void)
{
	const char *release = kernel_release();

	return file_text(rooted(text_of("/boot/config-%s", release))) ?:
		       file_text(rooted(text_of("/lib/modules/%s/build/.config", release)));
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

void need_root(const char *command)
{
	if (geteuid())
		errx(1, "%s needs root; run it with sudo", command);
}

void lock_machine(void)
{
	const int fd = open("/run/nvdcctl.lock", O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

	/* Without it the kernel still refuses whatever would clash. */
	if (fd < 0 || !flock(fd, LOCK_EX | LOCK_NB))
		return;
	warnx("waiting for another nvdcctl");
	flock(fd, LOCK_EX);
}

void check_root(void)
{
	struct stat status;

	if (system_root && (stat(system_root, &status) || !S_ISDIR(status.st_mode)))
		errx(EXIT_USAGE, "--root: '%s' is not a folder", system_root);
}
