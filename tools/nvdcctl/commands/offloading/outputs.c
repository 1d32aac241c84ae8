// SPDX-License-Identifier: MIT
/* See outputs.h. */
#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/option.h"
#include "base/system.h"
#include "outputs.h"

static bool is_file(const char *path, const struct stat *file)
{
	struct stat other;

	return path && !stat(path, &other) && other.st_dev == file->st_dev &&
	       other.st_ino == file->st_ino;
}

static void check_report(const char *data, const char *plot)
{
	struct stat output;

	if (fstat(STDOUT_FILENO, &output) ||
	    (fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) == O_RDONLY)
		die("cannot write the report: standard output is closed");
	if (!S_ISREG(output.st_mode) && !S_ISBLK(output.st_mode))
		return;
	if (is_file(data, &output))
		errx(EXIT_USAGE, "the report would go into %s", data);
	if (is_file(plot, &output))
		errx(EXIT_USAGE, "the plot and the report cannot both go to %s", plot);
}

static void refuse_plot_over(const struct stat *plot, const char *path)
{
	if (is_file(path, plot))
		errx(EXIT_USAGE, "the plot would overwrite %s", path);
}

void outputs_check(const char *data, const char *plot, const char *parameters, char **sources)
{
	struct stat status;

	check_report(data, plot);
	if (!plot)
		return;
	if (stat(plot, &status)) {
		if (errno != ENOENT || plot[strlen(plot) - 1] == '/' ||
		    access(dirname(text_of("%s", plot)), W_OK | X_OK))
			die("cannot write %s: %m", plot);
		return;
	}
	refuse_plot_over(&status, data);
	refuse_plot_over(&status, parameters);
	while (*sources)
		refuse_plot_over(&status, *sources++);
	if (S_ISDIR(status.st_mode))
		die("cannot write %s: it is a directory", plot);
	if (access(plot, W_OK))
		die("cannot write %s: %m", plot);
}
