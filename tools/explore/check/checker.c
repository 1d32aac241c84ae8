// SPDX-License-Identifier: MIT
/* See checker.h. */
#include <dirent.h>
#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "checker.h"
#include "explore/base/settings.h"
#include "explore/base/shell.h"

#define SHOWN_BYTES 4096

static const char *image, *input, *said;

void checker_use(const char *folder)
{
	image = text_of("%s/image", folder);
	input = text_of("%s/input", folder);
	said = text_of("%s/said", folder);
	setenv("NVDC_DIR", image, 1);
}

void checker_prepare(const struct event *point, const struct memory *memory)
{
	static const char *output;
	static size_t output_size;
	size_t size;

	output = output ?: map_file(settings.output, &output_size);
	size = min_t(size_t, point->point.output_bytes, output_size);
	while (point->point.mid_print && size && output[size - 1] != '\n')
		size--;
	write_file(input, output, size);
	memory_write(memory, image);
}

const char *checker_run(void)
{
	struct statvfs room;
	const char *problem;

	unlink(said);
	problem = shell_run(settings.check, input, said, said, settings.seconds);
	/* The image is sparse, so the checker's first store to a page can fail. */
	if (problem && !statvfs(settings.root, &room) && room.f_blocks &&
	    room.f_bavail * room.f_frsize < MIB)
		die("%s is full; set TMPDIR, or use fewer --jobs", settings.root);
	return problem;
}

void checker_show(const char *problem)
{
	size_t size;
	const char *text = map_file(said, &size);

	size = min_t(size_t, size, SHOWN_BYTES);
	printf("The checker %s%s\n%.*s%s", problem, size ? ":" : ".", (int)size, text,
	       size && text[size - 1] != '\n' ? "\n" : "");
}

static void copy_to_image(const char *from)
{
	DIR *listing = opendir(from);
	const struct dirent *entry;

	if (!listing)
		die("%s: %m", from);
	remake_folder(image);
	while ((entry = readdir(listing))) {
		const char *name = entry->d_name;
		struct contents contents = { 0 };
		int source, copy;

		if (entry->d_type != DT_REG && (entry->d_type != DT_UNKNOWN || *name == '.'))
			continue;
		source = openat(dirfd(listing), name, O_RDONLY);
		copy = open(text_of("%s/%s", image, name), O_WRONLY | O_CREAT, 0600);
		contents_read(&contents, source, name);
		if (!contents_write(&contents, copy) || close(copy))
			die("cannot write %s/%s: %m", image, name);
		contents_free(&contents);
		close(source);
	}
	closedir(listing);
}

void checker_try_without_cut(void)
{
	const char *problem;

	copy_to_image(settings.live);
	remove_folder(settings.live);
	problem = shell_run(settings.check, settings.output, "/dev/null", NULL, settings.seconds);
	if (problem)
		die("with no power cut, the checker %s", problem);
	remove_folder(image);
}

const char *checker_replay(const char *folder)
{
	copy_to_image(text_of("%s/image", folder));
	input = text_of("%s/input", folder);
	return checker_run();
}
