// SPDX-License-Identifier: MIT
/*
 * The file operations: for each, what it should do to a file, and the call that does it.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "differential.h"

static uint8_t zeros[MAX_SIZE], secrets[MAX_SIZE], shifted[MAX_SIZE];
/* What follows it is not mapped. */
static uint8_t *buffer_end;

void buffers_init(void)
{
	uint8_t *area = mmap(NULL, 2 * MAX_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (area == MAP_FAILED || mprotect(area, MAX_SIZE, PROT_READ | PROT_WRITE))
		fail("mapping a buffer: %m");
	buffer_end = area + MAX_SIZE;
	memset(secrets, SECRET, sizeof(secrets));
}

static uint8_t *buffer_of(const struct step *step)
{
	return buffer_end - step->usable;
}

const uint8_t *read_buffer(const struct step *step)
{
	return buffer_of(step);
}

void buffer_prepare(const struct step *step)
{
	if (step->operation->flags & READS)
		memset(buffer_of(step), 0x7f, step->usable);
	else if (step->operation->flags & HAS_BUFFER)
		memcpy(buffer_of(step), step->change.bytes, step->usable);
}

/* Plans */

static size_t round_down(size_t bytes)
{
	return bytes & ~(PAGE - 1);
}

static size_t round_up(size_t bytes)
{
	return round_down(bytes + PAGE - 1);
}

static bool align(struct step *step)
{
	step->offset = round_down(step->offset);
	step->source_offset = round_down(step->source_offset);
	step->length = round_up(step->length);
	return true;
}

/* Keeps the range that starts at *@offset below @limit. */
static bool confine(struct step *step, size_t *offset, size_t limit)
{
	if (!limit)
		return false;
	*offset %= limit;
	step->length = smaller(step->length, limit - *offset);
	return true;
}

static bool overwrite(struct step *step, const uint8_t *bytes)
{
	step->change = (struct change){ step->offset, step->length, bytes,
					larger(step->file->size, step->offset + step->length) };
	return true;
}

static bool plan_nothing(struct step *step)
{
	(void)step;
	return true;
}

static bool plan_read(struct step *step)
{
	return confine(step, &step->offset, step->file->size);
}

static bool plan_direct_read(struct step *step)
{
	return align(step) && confine(step, &step->offset, round_down(step->file->size));
}

/* A mapping also shows the rest of the last page. */
static bool plan_load(struct step *step)
{
	return confine(step, &step->offset, round_up(step->file->size));
}

static bool plan_write(struct step *step)
{
	return overwrite(step, noise + below(NOISE_SIZE - MAX_SIZE));
}

static bool plan_direct_write(struct step *step)
{
	return align(step) && plan_write(step);
}

/* Leaves a gap, which bares whatever followed the old end. */
static bool plan_write_past_end(struct step *step)
{
	step->offset = step->file->size + below(2 * PAGE);
	return step->offset < MAX_SIZE && confine(step, &step->offset, MAX_SIZE) &&
	       plan_write(step);
}

static bool plan_store(struct step *step)
{
	return plan_read(step) && plan_write(step);
}

static bool plan_copy(struct step *step)
{
	return confine(step, &step->source_offset, step->source->size) &&
	       overwrite(step, step->source->bytes + step->source_offset);
}

static bool plan_copy_inside(struct step *step)
{
	return plan_read(step) && plan_copy(step);
}

static bool plan_reflink(struct step *step)
{
	return align(step) && confine(step, &step->source_offset, round_down(step->source->size)) &&
	       plan_copy(step);
}

/* Ranges that differ must stay as they are, so dedupe changes nothing either way. */
static bool plan_dedupe(struct step *step)
{
	return plan_direct_read(step) &&
	       confine(step, &step->source_offset, round_down(step->source->size));
}

static bool resize(struct step *step, size_t size)
{
	size_t old = step->file->size;

	step->offset = size;
	step->length = larger(old, size) - smaller(old, size);
	step->change = (struct change){ smaller(old, size), step->length, zeros, size };
	return true;
}

static bool plan_shrink(struct step *step)
{
	return step->length <= step->file->size && resize(step, step->file->size - step->length);
}

static bool plan_truncate(struct step *step)
{
	return resize(step, step->offset);
}

static bool plan_empty(struct step *step)
{
	return resize(step, 0);
}

static bool plan_zero(struct step *step)
{
	return overwrite(step, zeros);
}

static bool plan_punch(struct step *step)
{
	plan_zero(step);
	step->change.size = step->file->size;
	return true;
}

static bool plan_allocate(struct step *step)
{
	return overwrite(step, step->file->bytes + step->offset);
}

static bool plan_collapse(struct step *step)
{
	const struct file *file = step->file;
	size_t kept;

	align(step);
	if (step->offset + step->length >= file->size)
		return false;
	kept = file->size - step->offset - step->length;
	step->change = (struct change){ step->offset, kept, file->bytes + file->size - kept,
					file->size - step->length };
	return true;
}

static bool plan_insert(struct step *step)
{
	const struct file *file = step->file;
	size_t size;

	align(step);
	size = file->size + step->length;
	if (step->offset >= file->size || size > MAX_SIZE)
		return false;
	memset(shifted, 0, step->length);
	memcpy(shifted + step->length, file->bytes + step->offset, file->size - step->offset);
	step->change = (struct change){ step->offset, size - step->offset, shifted, size };
	return true;
}

/* Calls */

static ssize_t call_read(const struct step *step)
{
	return pread(step->file->fd, buffer_of(step), step->length, step->offset);
}

static ssize_t call_direct_read(const struct step *step)
{
	return pread(step->file->direct_fd, buffer_of(step), step->length, step->offset);
}

static ssize_t call_load(const struct step *step)
{
	memcpy(buffer_of(step), step->file->map + step->offset, step->length);
	return step->length;
}

static ssize_t call_write(const struct step *step)
{
	return pwrite(step->file->fd, buffer_of(step), step->length, step->offset);
}

static ssize_t call_direct_write(const struct step *step)
{
	return pwrite(step->file->direct_fd, buffer_of(step), step->length, step->offset);
}

static ssize_t call_store(const struct step *step)
{
	memcpy(step->file->map + step->offset, step->change.bytes, step->length);
	return 0;
}

static ssize_t call_write_from_map(const struct step *step)
{
	return pwrite(step->file->fd, step->source->map + step->source_offset, step->length,
		      step->offset);
}

static ssize_t call_read_to_map(const struct step *step)
{
	return pread(step->source->fd, step->file->map + step->offset, step->length,
		     step->source_offset);
}

static ssize_t call_truncate(const struct step *step)
{
	return ftruncate(step->file->fd, step->offset);
}

#define DEFINE_FALLOCATE(name, mode)                                                \
	static ssize_t call_##name(const struct step *step)                         \
	{                                                                           \
		return fallocate(step->file->fd, mode, step->offset, step->length); \
	}

DEFINE_FALLOCATE(allocate, 0)
DEFINE_FALLOCATE(reserve, FALLOC_FL_KEEP_SIZE)
DEFINE_FALLOCATE(punch, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE)
DEFINE_FALLOCATE(zero, FALLOC_FL_ZERO_RANGE)
DEFINE_FALLOCATE(collapse, FALLOC_FL_COLLAPSE_RANGE)
DEFINE_FALLOCATE(insert, FALLOC_FL_INSERT_RANGE)
DEFINE_FALLOCATE(unshare, FALLOC_FL_UNSHARE_RANGE | FALLOC_FL_KEEP_SIZE)

static ssize_t call_reflink(const struct step *step)
{
	struct file_clone_range range = { step->source->fd, step->source_offset, step->length,
					  step->offset };

	return ioctl(step->file->fd, FICLONERANGE, &range);
}

/* DAX takes a hole and a block of zeros to differ. */
static bool has_page_of_zeros(const uint8_t *bytes, size_t length)
{
	for (size_t at = 0; at < length; at += PAGE)
		if (!memcmp(bytes + at, zeros, PAGE))
			return true;
	return false;
}

/* Gives EBADE for a wrong verdict. */
static ssize_t dedupe(const struct step *step, const uint8_t *target_bytes)
{
	union {
		struct file_dedupe_range range;
		char room[sizeof(struct file_dedupe_range) + sizeof(struct file_dedupe_range_info)];
	} request = { .room = { 0 } };
	struct file_dedupe_range_info *target = request.range.info;
	bool same = !memcmp(target_bytes, step->source->bytes + step->source_offset, step->length);

	request.range.src_offset = step->source_offset;
	request.range.src_length = step->length;
	request.range.dest_count = 1;
	target->dest_fd = step->file->fd;
	target->dest_offset = step->offset;
	if (ioctl(step->source->fd, FIDEDUPERANGE, &request))
		return -1;
	if (target->status == FILE_DEDUPE_RANGE_SAME && same)
		return 0;
	if (target->status == FILE_DEDUPE_RANGE_DIFFERS &&
	    (!same || has_page_of_zeros(target_bytes, step->length)))
		return 0;
	errno = target->status < 0 ? -target->status : EBADE;
	return -1;
}

static ssize_t call_dedupe(const struct step *step)
{
	return dedupe(step, step->file->bytes + step->offset);
}

static ssize_t call_dedupe_copy(const struct step *step)
{
	if (pwrite(step->file->fd, step->change.bytes, step->length, step->offset) < 0)
		return -1;
	return dedupe(step, step->change.bytes);
}

static ssize_t call_fsync(const struct step *step)
{
	return fsync(step->file->fd);
}

/* Leaves bytes in the free space that no file may ever show. */
int leave_secret(size_t size)
{
	int fd = open(".", O_TMPFILE | O_WRONLY, 0600);
	bool done = fd >= 0 && write(fd, secrets, size) == (ssize_t)size && !fsync(fd);

	return fd < 0 || close(fd) || !done ? -1 : 0;
}

static ssize_t call_delete(const struct step *step)
{
	return leave_secret(step->length);
}

const struct operation operations[] = {
	{ "read", 6, HAS_BUFFER | COUNTS | READS, plan_read, call_read },
	{ "direct-read", 2, HAS_BUFFER | COUNTS | READS | ALIGNED, plan_direct_read,
	  call_direct_read },
	{ "load", 8, COUNTS | READS, plan_load, call_load },
	{ "write", 16, HAS_BUFFER | COUNTS | SOMETIMES_WIDE, plan_write, call_write },
	{ "direct-write", 4, HAS_BUFFER | COUNTS | ALIGNED, plan_direct_write, call_direct_write },
	{ "write-past-end", 10, HAS_BUFFER | COUNTS, plan_write_past_end, call_write },
	{ "store", 8, 0, plan_store, call_store },
	{ "write-from-map", 3, HAS_SOURCE | COUNTS, plan_copy, call_write_from_map },
	{ "read-to-map", 3, HAS_SOURCE | COUNTS, plan_copy_inside, call_read_to_map },
	{ "shrink", 10, RESIZES_AT_ONCE, plan_shrink, call_truncate },
	{ "truncate", 2, RESIZES_AT_ONCE, plan_truncate, call_truncate },
	{ "empty", 1, RESIZES_AT_ONCE, plan_empty, call_truncate },
	{ "allocate", 2, 0, plan_allocate, call_allocate },
	{ "reserve", 1, 0, plan_nothing, call_reserve },
	{ "punch", 10, SOMETIMES_WIDE, plan_punch, call_punch },
	{ "zero", 4, 0, plan_zero, call_zero },
	{ "collapse", 2, RESIZES_AT_ONCE, plan_collapse, call_collapse },
	{ "insert", 2, RESIZES_AT_ONCE, plan_insert, call_insert },
	{ "reflink", 12, HAS_SOURCE | SOMETIMES_WIDE, plan_reflink, call_reflink },
	{ "unshare", 3, 0, plan_read, call_unshare },
	{ "dedupe", 2, HAS_SOURCE | MAY_BE_UNSUPPORTED, plan_dedupe, call_dedupe },
	{ "dedupe-copy", 2, HAS_SOURCE | MAY_BE_UNSUPPORTED, plan_reflink, call_dedupe_copy },
	{ "fsync", 2, 0, plan_nothing, call_fsync },
	{ "delete", 2, 0, plan_nothing, call_delete },
};

const size_t operation_count = ARRAY_SIZE(operations);
_Static_assert(ARRAY_SIZE(operations) <= MAX_OPERATIONS, "raise MAX_OPERATIONS");
