/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Turns the tag of a file that once faulted back into the file, if it still exists.
 * Holding on to the files instead would keep deleted ones from being freed.
 */
#ifndef NVDC_FILES_H
#define NVDC_FILES_H

#include <linux/fs.h>
#include <linux/srcu.h>

#include "nvdc/dax/pins.h"

struct nvdc_files {
	struct dax_device *dax_device;
	struct nvdc_pins *pins;
	struct list_head watches; /* one for each file system; read under @srcu */
	struct mutex lock;
	struct srcu_struct srcu;
	struct fsnotify_group *group;
	struct workqueue_struct *put_queue;
};

/* While one of these is held, the file exists and an unmount waits. */
struct nvdc_file {
	struct inode *inode;
	int srcu_index;
};

int nvdc_files_init(struct nvdc_files *files, struct dax_device *dax_device,
		    struct nvdc_pins *pins);
void nvdc_files_exit(struct nvdc_files *files);

/* Every fault calls this before its file's tag is recorded. May sleep. */
int nvdc_file_faulted(struct nvdc_files *files, struct address_space *mapping);

/* Fails if the file is gone or going, in which case nothing maps it. @frame is a hint. */
bool nvdc_file_get(struct nvdc_files *files, struct nvdc_file *file, struct address_space *tag,
		   struct page *frame);
void nvdc_file_put(struct nvdc_files *files, struct nvdc_file *file);

/* Takes away every mapping of a file on the device. Their next faults come back to us. */
void nvdc_files_unmap_all(struct nvdc_files *files);

/* These do not sleep, and may err towards "the file is there" and "it is in a fault". */
bool nvdc_file_is_known_gone(struct nvdc_files *files, struct address_space *tag);
bool nvdc_file_may_be_faulting(struct nvdc_files *files, struct address_space *tag);

#endif /* NVDC_FILES_H */
