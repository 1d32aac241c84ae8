/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where pages live when they are not cached. Media only stores; its timing is the model's.
 */
#ifndef NVDC_MEDIA_H
#define NVDC_MEDIA_H

#include <linux/types.h>

struct nvdc_media;

/* All may sleep. The caller serializes them. A page that was never written reads as zeros. */
struct nvdc_media_ops {
	int (*read)(struct nvdc_media *media, u64 page, void *data);
	int (*write)(struct nvdc_media *media, u64 page, const void *data);
	int (*trim)(struct nvdc_media *media, u64 page, u64 count);
	/* Makes earlier writes and trims as durable as this media can. */
	int (*flush)(struct nvdc_media *media);
	/*
	 * Optional; needs no serializing, and does not sleep. Gives -ENOSPC unless @page could be
	 * written with room left for @spare more.
	 */
	int (*admit)(struct nvdc_media *media, u64 page, u32 spare);
	void (*close)(struct nvdc_media *media);
};

struct nvdc_media {
	const struct nvdc_media_ops *ops;
	u64 pages;
	/* Enters no file system or block device, so any task may call it. */
	bool in_memory;
};

#endif /* NVDC_MEDIA_H */
