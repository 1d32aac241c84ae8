// SPDX-License-Identifier: MIT
/* The host's side of a log: its file, and the words for its errors. The rest is in gpm_log.h. */
#include "common/guard.h"
#include "persist.h"

#define MAX_BLOCK_THREADS 1024
#define MAX_PARTITIONS (1 << 24)
#define MAX_PARTITION_BYTES (1 << 30)

static_assert(offsetof(gpmlog, words_offset) == sizeof(struct file_header), "stored format");
static_assert(offsetof(gpmlog, broken) == FILE_HEADER_BYTES, "stored format");
static_assert(EIO == 5 && EINVAL == 22 && ENOSPC == 28 && ENODATA == 61 && EUCLEAN == 117,
	      "the numbers that gpm_device.h gives OpenCL");

/* A block's threads share their flushes, so the drain that fails may be no call on the log. */
static void mark_broken(void *base)
{
	WRITE_ONCE(((gpmlog *)base)->broken, 1);
}

static const struct file_format log_format = { "libgpm log", "GPM-LOG\n", 1, mark_broken };

union log_header {
	struct file_header file;
	gpmlog log;
};

static bool grid_valid(s64 blocks, s64 threads)
{
	return blocks >= 1 && threads >= 1 && threads <= MAX_BLOCK_THREADS &&
	       blocks * threads <= MAX_PARTITIONS;
}

/* Works out the rest of a header from its kind, grid and capacity. */
static void lay_out(union log_header *header)
{
	gpmlog *log = &header->log;
	u64 tails, words;

	if (log->kind == GPMLOG_HCL_) {
		u64 lanes = log->blocks * round_up_to(log->threads, GPMLOG_WARP_);

		tails = lanes * sizeof(u64);
		words = lanes * log->capacity;
	} else {
		tails = (u64)log->blocks * GPMLOG_TAIL_AND_LOCK_;
		words = log->blocks * round_up_to(log->capacity, GPMLOG_WARP_);
	}
	log->words_offset = GPMLOG_TAILS_OFFSET_ + tails;
	header->file.file_bytes = log->words_offset + words * sizeof(u32);
}

static struct gpmlog_place_ place_of(gpmlog *log, int partition)
{
	struct gpmlog_place_ place = { 0 };

	gpmlog_locate_(log, partition, &place);
	return place;
}

static void fill_tails(void *base)
{
	for (int i = 0; i < gpmlog_partitions(base); i++)
		*place_of(base, i).tail = gpmlog_empty_tail_(i);
}

static int create_file(const char *path, size_t size, u32 kind, int blocks, int threads)
{
	union log_header header = { .log = { .kind = kind, .blocks = blocks, .threads = threads } };
	size_t partitions = gpmlog_partitions(&header.log);
	size_t each = size / partitions + (size % partitions != 0);

	if (!size)
		return pm_fail(-EINVAL, "a log of size 0 could hold nothing");
	if (each > MAX_PARTITION_BYTES)
		return pm_fail(-EFBIG, "%zu bytes in each partition is over the limit of 1 GiB",
			       each);
	header.log.capacity = gpmlog_words_in_(each);
	lay_out(&header);
	return file_create(path, &log_format, &header.file, fill_tails);
}

static gpmlog *open_if_made(const char *path, int err)
{
	return err ? file_refuse(err) : gpmlog_open(path);
}

gpmlog *gpmlog_create_conv(const char *path, size_t size, int partitions)
{
	if (grid_valid(partitions, 1))
		return open_if_made(path,
				    create_file(path, size, GPMLOG_CONVENTIONAL_, partitions, 1));
	pm_fail(-EINVAL, "a log has 1 to %d partitions, not %d", MAX_PARTITIONS, partitions);
	return NULL;
}

gpmlog *gpmlog_create_hcl(const char *path, size_t size, int blocks, int threads)
{
	if (grid_valid(blocks, threads))
		return open_if_made(path, create_file(path, size, GPMLOG_HCL_, blocks, threads));
	pm_fail(-EINVAL,
		"cannot log for %d blocks of %d threads: a block has 1 to %d, and a log 1 to %d",
		blocks, threads, MAX_BLOCK_THREADS, MAX_PARTITIONS);
	return NULL;
}

static bool header_valid(const union log_header *stored)
{
	const gpmlog *log = &stored->log;
	union log_header expected = *stored;

	if (log->kind != GPMLOG_HCL_ && (log->kind != GPMLOG_CONVENTIONAL_ || log->threads != 1))
		return false;
	if (!grid_valid(log->blocks, log->threads) || !log->capacity ||
	    log->capacity > MAX_PARTITION_BYTES / sizeof(u32))
		return false;
	lay_out(&expected);
	memset(expected.log.reserved, 0, sizeof(expected.log.reserved));
	return !memcmp(&expected, stored, FILE_HEADER_BYTES);
}

static bool partition_valid(gpmlog *log, int partition)
{
	struct gpmlog_place_ place = place_of(log, partition);
	u32 count = *place.tail;

	return count <= log->capacity &&
	       gpmlog_tail_less_(&place, count) == gpmlog_empty_tail_(partition);
}

/* A killed process leaves its locks held, and may leave a tail that is stored but not durable. */
static int take_over(const struct file *file, gpmlog *log)
{
	for (int i = 0; log->kind == GPMLOG_CONVENTIONAL_ && i < gpmlog_partitions(log); i++)
		if (*place_of(log, i).lock)
			*place_of(log, i).lock = 0;
	if (log->broken || log->refusal)
		log->broken = log->refusal = 0;
	return persist_again(file, GPMLOG_TAILS_OFFSET_, log->words_offset - GPMLOG_TAILS_OFFSET_);
}

static int check_log(const struct file *file, const char *path)
{
	union log_header *header = (void *)file->mapping.base;

	if (!header_valid(header))
		return pm_fail(-EUCLEAN, "%s is damaged: its header describes no log", path);
	for (int i = 0; i < gpmlog_partitions(&header->log); i++)
		if (!partition_valid(&header->log, i))
			return pm_fail(-EUCLEAN, "%s is damaged: partition %d has a wrong checksum",
				       path, i);
	return take_over(file, &header->log);
}

gpmlog *gpmlog_open(const char *path)
{
	struct file *file = file_open(path, &log_format, check_log);

	return file ? (gpmlog *)file->mapping.base : NULL;
}

int gpmlog_close(gpmlog *log)
{
	struct file *file = file_at(log, &log_format);

	if (!file)
		return -EBADF;
	file_close(file);
	return 0;
}

size_t gpmlog_mapped_size(gpmlog *log)
{
	const struct file *file = file_at(log, &log_format);

	return file ? file->mapping.size : 0;
}

static int run_guarded(gpmlog *log, int (*operation)(void *log))
{
	size_t size = gpmlog_mapped_size(log);

	return size ? pm_guard_run(log, size, operation, log) : -EBADF;
}

static int clear_all(void *argument)
{
	gpmlog *log = argument;
	int err = gpmlog_health_(log);

	for (int i = 0; !err && i < gpmlog_partitions(log); i++) {
		struct gpmlog_place_ place = place_of(log, i);

		if (*place.tail != gpmlog_empty_tail_(i))
			gpmlog_store_tail_(&place, gpmlog_empty_tail_(i));
	}
	return gpmlog_result_(log, gpmlog_drain_(log), GPMLOG_OWN);
}

int gpmlog_clear_all(gpmlog *log)
{
	return run_guarded(log, clear_all);
}

static int take_status(void *argument)
{
	gpmlog *log = argument;
	int err = -(int)log->refusal ?: gpmlog_health_(log);

	if (err) {
		gpm_host_explain(log, err, log->refused_partition);
		log->refusal = 0;
	}
	return err;
}

int gpmlog_status(gpmlog *log)
{
	return run_guarded(log, take_status);
}

void gpm_host_explain(const gpmlog *log, int err, int partition)
{
	if (!log)
		pm_fail(err, "the log is NULL");
	else if (err == -ENOSPC)
		pm_fail(err, "partition %d of the log is too full for the entry: it takes %d bytes",
			partition, gpmlog_capacity(log));
	else if (err == -ENODATA)
		pm_fail(err, "partition %d of the log holds fewer bytes than that", partition);
	else if (err == -EINVAL && partition != GPMLOG_OWN)
		pm_fail(err, "partition %d is out of range: the log has %d", partition,
			gpmlog_partitions(log));
	else if (err == -EINVAL && log->kind == GPMLOG_HCL_)
		pm_fail(err,
			"only a kernel's first %u blocks of %u threads have partitions of their own in this log",
			log->blocks, log->threads);
	else if (err == -EINVAL)
		pm_fail(err, "only a kernel's threads have partitions of their own: name one");
	else if (err == -EIO)
		pm_fail(err, "msync failed on the log: close it and open it again");
	else
		pm_fail(err, "the log was overwritten while it was open");
}
