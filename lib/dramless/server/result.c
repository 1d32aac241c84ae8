// SPDX-License-Identifier: MIT
/* See result.h. The file of changes gets the old bytes for the new, and so becomes an undo log. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/error.h"
#include "dramless/base/io.h"
#include "order.h"
#include "result.h"

static char old_bytes[CHANGE_MOST_BYTES], new_bytes[CHANGE_MOST_BYTES];
static int changes;
/* Where the changes end whose old bytes are saved. */
static u64 saved_end;

/* @at is where the change's bytes are in its file. */
typedef int step_function(const struct change *change, u64 at);

static int for_each_change(step_function *step, u64 end)
{
	struct change change;
	int err = 0;

	for (u64 at = 0; !err && at < end; at += sizeof(change) + change.size)
		err = read_whole(changes, &change, sizeof(change), at) ?:
			      step(&change, at + sizeof(change));
	return err;
}

static int reserve(const struct change *change, __always_unused u64 at)
{
	if (!fallocate(SERVER_DATA, FALLOC_FL_KEEP_SIZE, change->offset, change->size))
		return 0;
	return errno == EOPNOTSUPP ? 0 : -errno;
}

/* Room that was never written to is still a hole to lseek(), so this cannot change a byte. */
static int release(const struct change *change, __always_unused u64 at)
{
	const off_t end = change->offset + change->size;

	for (off_t hole, data = change->offset; data < end;) {
		hole = lseek(SERVER_DATA, data, SEEK_HOLE);
		if (hole < 0 || hole >= end)
			break;
		data = lseek(SERVER_DATA, hole, SEEK_DATA);
		if (data < 0 && errno != ENXIO)
			break;
		data = data < 0 ? end : min_t(off_t, data, end);
		if (fallocate(SERVER_DATA, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, hole,
			      data - hole))
			break;
	}
	return 0;
}

/* A failure must not leave the file system full. */
static int reserve_all(u64 end)
{
	struct stat before, after;
	int err = fstat(SERVER_DATA, &before) ? -errno : 0;

	if (err || !S_ISREG(before.st_mode))
		return err;
	err = for_each_change(reserve, end);
	if (err && !fstat(SERVER_DATA, &after) && after.st_blocks > before.st_blocks)
		for_each_change(release, end);
	return err;
}

static int exchange(const struct change *change, u64 at)
{
	int err = read_whole(changes, new_bytes, change->size, at)			   ?:
			  read_whole(SERVER_DATA, old_bytes, change->size, change->offset) ?:
			  write_whole(changes, old_bytes, change->size, at);

	if (err)
		return err;
	saved_end = at + change->size;
	return write_whole(SERVER_DATA, new_bytes, change->size, change->offset);
}

/* The write that failed will probably fail again, at the same byte. What counts is the outcome. */
static int undo(const struct change *change, u64 at)
{
	int err = read_whole(changes, old_bytes, change->size, at);

	if (err || !write_whole(SERVER_DATA, old_bytes, change->size, change->offset))
		return err;
	err = read_whole(SERVER_DATA, new_bytes, change->size, change->offset);
	return err ?: memcmp(old_bytes, new_bytes, change->size) ? -EIO : 0;
}

static int sync_data(void)
{
	return fsync(SERVER_DATA) && errno != EINVAL ? -errno : 0;
}

int result_write(int changes_fd)
{
	const u64 end = lseek(changes_fd, 0, SEEK_END);
	int err;

	changes = changes_fd;
	if (!end)
		return 0;
	if (!order_may_write())
		return pm_fail(-ECANCELED, "the caller has gone");
	err = reserve_all(end);
	if (err)
		return pm_fail_system(err, "cannot reserve room for the result in %s",
				      board->data_name);
	err = for_each_change(exchange, end) ?: sync_data();
	if (!err)
		return 0;
	if (for_each_change(undo, saved_end) || sync_data())
		return pm_fail_system(err,
				      "%s may hold a part of the result, and cannot be restored",
				      board->data_name);
	return pm_fail_system(err, "cannot write the result to %s", board->data_name);
}
