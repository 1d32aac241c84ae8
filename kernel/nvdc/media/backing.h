/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The file or block device that the backing parameter names, as plain bytes.
 */
#ifndef NVDC_BACKING_H
#define NVDC_BACKING_H

#include <linux/fs.h>

#include "nvdc/base/log.h"

struct nvdc_backing {
	struct file *file;
	const char *path;
	bool created;
	gfp_t former_gfp;
};

#define nvdc_refuse_backing(error, backing, fmt, ...) \
	nvdc_refuse(error, "backing=%.200s " fmt, (backing)->path, ##__VA_ARGS__)

/* Opens it for this driver alone, or creates an empty file. Logs why not. */
int nvdc_backing_open(struct nvdc_backing *backing, const char *path);
void nvdc_backing_close(struct nvdc_backing *backing);
/* Closes it after a failed load, and removes it if the load created it. */
void nvdc_backing_abandon(struct nvdc_backing *backing);

bool nvdc_backing_is_disk(const struct nvdc_backing *backing);
u64 nvdc_backing_size(const struct nvdc_backing *backing);

/* These transfer everything or fail. Writes are durable only after a sync. */
int nvdc_backing_read(struct nvdc_backing *backing, u64 position, void *data, size_t size);
int nvdc_backing_write(struct nvdc_backing *backing, u64 position, const void *data, size_t size);
int nvdc_backing_zero(struct nvdc_backing *backing, u64 position, u64 size);
int nvdc_backing_sync(struct nvdc_backing *backing);

/* Makes a file at least this long. */
int nvdc_backing_grow(struct nvdc_backing *backing, u64 size);
/* Leaves @size bytes of zeros. A file gets exactly that size. */
int nvdc_backing_wipe(struct nvdc_backing *backing, u64 size);
/* Gives 0 if it holds only zeros, -ENOTEMPTY if not, -E2BIG if finding out takes over @limit bytes. */
int nvdc_backing_check_blank(struct nvdc_backing *backing, u64 limit);

#endif /* NVDC_BACKING_H */
