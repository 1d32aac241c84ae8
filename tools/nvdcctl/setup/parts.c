// SPDX-License-Identifier: MIT
/* See parts.h. A note is one line: START END BACKING. */
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "machine/device.h"
#include "machine/media.h"
#include "machine/root.h"
#include "parts.h"

#define NOTE_FORMAT STATE_FOLDER "/%s.part"

static struct range part_of(const char *device)
{
	const u64 start = device_number_of(device, "memmap_start");

	return (struct range){ start, start + device_number_of(device, "memmap_size") };
}

void parts_in_use(struct ranges *parts)
{
	parts->count = 0;
	for (const char **device = devices_up(); *device; device++) {
		const struct range part = part_of(*device);

		ranges_add(parts, part.start, part.end);
	}
}

void parts_noted(struct ranges *parts)
{
	parts->count = 0;
	for (char **path = rooted_matches(text_of(NOTE_FORMAT, "nvdc*")); *path; path++) {
		const char *note = file_text(*path) ?: "";
		struct range part;
		int length;

		if (sscanf(note, "%" SCNx64 " %" SCNx64 " %n", &part.start, &part.end, &length) ==
			    2 &&
		    part.start && media_attached_at(note + length) == part.start)
			ranges_add(parts, part.start, part.end);
	}
}

static bool is_whole_range(struct range part)
{
	struct boot_line running;

	boot_line_running(&running);
	return memmem(running.reserved.items, running.reserved.count * sizeof(part), &part,
		      sizeof(part));
}

void part_remember(void)
{
	const struct device_value backing = device_text("backing");
	const struct range part = part_of(device_name());
	int fd;

	part_forget();
	if (!*backing.text || device_borrows(device_name()) || is_whole_range(part))
		return;
	mkdir(STATE_FOLDER, 0755);
	fd = open(text_of(NOTE_FORMAT, device_name()), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
		  0644);
	if (fd < 0 ||
	    dprintf(fd, "%#" PRIx64 " %#" PRIx64 " %s\n", part.start, part.end, backing.text) < 0 ||
	    fsync(fd))
		warn("after a crash, give %s the same sizes again, since its part of the range cannot be noted in " STATE_FOLDER,
		     device_name());
	if (fd >= 0)
		close(fd);
}

void part_forget(void)
{
	unlink(text_of(NOTE_FORMAT, device_name()));
}
