// SPDX-License-Identifier: MIT
/* See result.h. The file of changes gets the old bytes for the new, and so becomes an undo log. */
#include <fcntl.h>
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

int result_write(int changes_fd, bool is_file)
{
	const u64 end = lseek(changes_fd, 0, SEEK_END);
	int err;

	changes = changes_fd;
	if (!end)
		return 0;
	if (!order_may_write())
		return pm_fail(-ECANCELED, "the caller has gone");
	err = is_file ? for_each_change(reserve, end) : 0;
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
