/* SPDX-License-Identifier: MIT */
/* Makes and mounts the file system on the device. Failures are printed, and give false. */
#ifndef MACHINE_FILESYSTEM_H
#define MACHINE_FILESYSTEM_H

#include <stdbool.h>

struct filesystem {
	const char *folder;
	const char *new_type; /* for blank media: xfs, ext4, or NULL to go by the capacity */
	bool untouched; /* the module has only just been loaded, so the cache holds nothing new */
};

/* Creates the folder. It must be empty, since a mount would hide its files. */
bool filesystem_prepare_folder(const char *folder);
/* Leaves the device unmounted if it fails. */
bool filesystem_mount(const struct filesystem *wanted);

#endif /* MACHINE_FILESYSTEM_H */
