// SPDX-License-Identifier: MIT
/* Makes and checks labels. docs/nearpm-formats.md describes them. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/crc32c.h"
#include "pmemobj/label.h"

#define LABEL_MAGIC "NEARPOBJ"
#define LABEL_VERSION 1

static_assert(sizeof(struct stored_label) == 1040, "stored format");

static u32 checksum_of(struct stored_label label)
{
	label.checksum = 0;
	return ~pm_crc32c(~0U, &label, sizeof(label));
}

int label_make(struct pool_label *label, struct stored_label *stored, const char *layout)
{
	size_t length = layout ? strlen(layout) : 0;

	if (length >= LAYOUT_BYTES)
		return pm_fail(-EINVAL, "Layout too long: the limit is %d bytes", LAYOUT_BYTES - 1);
	*stored = (struct stored_label){ .version = LABEL_VERSION };
	memcpy(stored->magic, LABEL_MAGIC, sizeof(stored->magic));
	memcpy(stored->layout, layout ?: "", length);
	stored->checksum = checksum_of(*stored);
	*label = (struct pool_label){ .bytes = stored, .size = sizeof(*stored) };
	return 0;
}

static int check(const struct pool_label *label, const void *stored, const char *path)
{
	const struct stored_label found = *(const struct stored_label *)stored;
	const char *layout = label->bytes;

	if (memcmp(found.magic, LABEL_MAGIC, sizeof(found.magic)) ||
	    found.checksum != checksum_of(found) || found.layout[LAYOUT_BYTES - 1])
		return pm_fail(-EUCLEAN, "%s is damaged: its label fails its checksum", path);
	if (found.version != LABEL_VERSION)
		return pm_fail(-EPROTONOSUPPORT,
			       "%s has label version %u: it needs a newer libnearpm-pmemobj", path,
			       found.version);
	if (layout && strcmp(layout, found.layout))
		return pm_fail(-EINVAL, "wrong layout (\"%s\"), pool created with layout \"%s\"",
			       layout, found.layout);
	return 0;
}

struct pool_label label_expect(const char *layout)
{
	return (struct pool_label){ .bytes = layout, .check = check };
}

int label_refuse_foreign(const char *path)
{
	static const char set_magic[] = "PMEMPOOLSET", pool_magic[] = "PMEMOBJ";
	char start[16] = { 0 };
	struct stat status;
	bool is_read;
	int fd;

	if (stat(path, &status))
		return 0;
	if (S_ISCHR(status.st_mode))
		return pm_fail(
			-ENOTSUP,
			"%s is a device, and libnearpm-pmemobj has no Device DAX: use a file",
			path);
	fd = S_ISREG(status.st_mode) ? pm_open(path, O_RDONLY | O_NONBLOCK) : -1;
	if (fd < 0)
		return 0;
	is_read = read(fd, start, sizeof(start)) > 0;
	close(fd);

	if (is_read && !memcmp(start, set_magic, strlen(set_magic)))
		return pm_fail(
			-ENOTSUP,
			"%s is a pool set, and libnearpm-pmemobj has no pool sets or replicas: use one file",
			path);
	if (is_read && !memcmp(start, pool_magic, sizeof(pool_magic)))
		return pm_fail(
			-EINVAL,
			"%s is a pool in PMDK's own format, which libnearpm-pmemobj cannot open: let the program create a new one",
			path);
	return 0;
}
