/* SPDX-License-Identifier: MIT */
/* Makes and mounts the file system on the device. Failures are printed, and give false. */
#ifndef MACHINE_FILESYSTEM_H
#define MACHINE_FILESYSTEM_H

#include <stdbool.h>

struct filesystem {
	const char *folder;
	const char *new_type; /* for blank media: xfs, ext4, or NULL to go by the capacity */
	bool untouched; /* the device has only just been made, so the cache holds nothing new */
};

/* It must be, since a mount would hide its files. */
bool filesystem_folder_is_empty(const char *folder);
/* Leaves the device unmounted if it fails. */
bool filesystem_mount(const struct filesystem *wanted);

#endif /* MACHINE_FILESYSTEM_H */
