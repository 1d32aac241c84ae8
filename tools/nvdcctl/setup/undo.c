// SPDX-License-Identifier: MIT
/* See undo.h. */
#include <sys/stat.h>
#include <unistd.h>

#include "base/system.h"
#include "undo.h"

static struct step {
	bool (*run)(const char *path);
	const char *path;
	struct step *earlier;
} * latest;

static void undo_all(void)
{
	while (latest && latest->run(latest->path))
		latest = latest->earlier;
	undo_cancel();
}

void undo_add(bool (*run)(const char *path), const char *path)
{
	struct step *step = keep(malloc(sizeof(*step)));

	if (!latest)
		atexit(undo_all);
	*step = (struct step){ run, path, latest };
	latest = step;
}

static bool remove_path(const char *path)
{
	remove(path);
	return true;
}

bool undo_make_folder(const char *folder)
{
	char *path = text_of("%s/", folder);

	for (char *end = path; (end = strchr(end + 1, '/')); *end = '/') {
		*end = '\0';
		if (!mkdir(path, 0755))
			undo_add(remove_path, text_of("%s", path));
		else if (errno != EEXIST)
			return false;
	}
	return true;
}

void undo_expect_file(const char *path)
{
	struct stat status;

	if (lstat(path, &status) && errno == ENOENT)
		undo_add(remove_path, path);
}

void undo_cancel(void)
{
	latest = NULL;
}
