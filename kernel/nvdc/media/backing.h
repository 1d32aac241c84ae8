/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The file or block device that the backing parameter names, as plain bytes.
 */
#ifndef NVDC_STORE_H
#define NVDC_STORE_H

#include <linux/fs.h>

#include "nvdc/base/log.h"

struct nvdc_store {
	struct file *file;
	const char *path;
	bool created;
	gfp_t former_gfp;
};

#define nvdc_refuse_store(error, store, fmt, ...) \
	nvdc_refuse(error, "backing=%.200s " fmt, (store)->path, ##__VA_ARGS__)

/* Opens it for this driver alone, or creates an empty file. Logs why not. */
int nvdc_store_open(struct nvdc_store *store, const char *path);
void nvdc_store_close(struct nvdc_store *store);
/* Closes it after a failed load, and removes it if the load created it. */
void nvdc_store_abandon(struct nvdc_store *store);

bool nvdc_store_is_disk(const struct nvdc_store *store);
u64 nvdc_store_size(const struct nvdc_store *store);

/* These transfer everything or fail. Writes are durable only after a sync. */
int nvdc_store_read(struct nvdc_store *store, u64 position, void *data, size_t size);
int nvdc_store_write(struct nvdc_store *store, u64 position, const void *data, size_t size);
int nvdc_store_zero(struct nvdc_store *store, u64 position, u64 size);
int nvdc_store_sync(struct nvdc_store *store);

/* Makes a file at least this long. */
int nvdc_store_grow(struct nvdc_store *store, u64 size);
/* Leaves @size bytes of zeros. A file gets exactly that size. */
int nvdc_store_wipe(struct nvdc_store *store, u64 size);
/* Gives 0 if it holds only zeros, -ENOTEMPTY if not, -E2BIG if finding out takes over @limit bytes. */
int nvdc_store_check_blank(struct nvdc_store *store, u64 limit);

#endif /* NVDC_STORE_H */
