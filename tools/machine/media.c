// SPDX-License-Identifier: MIT
/* See media.h. */
#include <endian.h>
#include <fcntl.h>
#include <stddef.h>
#include <sys/stat.h>
#include <unistd.h>

#include "media.h"
#include "model/base/command.h"

#define BLANK_CHECK_MOST (8 * GIB)
#define MAGIC "NVDCMEDA"
#define FLAG_ATTACHED 1

/* Its start, in little-endian. */
struct header {
	char magic[8];
	u32 version, checksum;
	char uuid[16];
	u64 loads, token, pages, memmap_start, unsafe_shutdowns;
	u32 flags;
};

_Static_assert(offsetof(struct header, flags) == 72, "the stored format");

/* Gives a descriptor, or -1 if it is not nvdc media. */
static int open_media(const char *path, struct header *header)
{
	struct stat status;
	int fd;

	/* Opening a FIFO would wait, and opening a character device may set it off. */
	if (stat(path, &status) || !(S_ISREG(status.st_mode) || S_ISBLK(status.st_mode)))
		return -1;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0 || (pread(fd, header, sizeof(*header), 0) == sizeof(*header) &&
		       !memcmp(header->magic, MAGIC, sizeof(header->magic))))
		return fd;
	close(fd);
	return -1;
}

static bool holds_only_zeros(int fd, off_t position)
{
	static char chunk[MIB];

	for (u64 scanned = 0; scanned < BLANK_CHECK_MOST; scanned += sizeof(chunk)) {
		const off_t data = lseek(fd, position, SEEK_DATA);
		ssize_t length;

		if (data < 0 && errno == ENXIO)
			return true;
		position = max_t(off_t, position, data);
		length = pread(fd, chunk, sizeof(chunk), position);
		if (length <= 0)
			return !length;
		if (*chunk || memcmp(chunk, chunk + 1, length - 1))
			return false;
		position += length;
	}
	return false;
}

/* Raw data has no signature, so only zeros throughout count. The device is too slow to scan. */
bool media_is_blank(const char *path)
{
	struct header header;
	const int fd = open_media(path, &header);
	bool blank;

	if (fd < 0)
		return false;
	blank = le64toh(header.loads) == 1 || holds_only_zeros(fd, NVDC_PAGE_SIZE);
	close(fd);
	return blank;
}

u64 media_attached_at(const char *path)
{
	struct header header;
	const int fd = open_media(path, &header);

	if (fd < 0)
		return 0;
	close(fd);
	return le32toh(header.flags) & FLAG_ATTACHED ? le64toh(header.memmap_start) : 0;
}
