// SPDX-License-Identifier: MIT
/* See configfs.h. */
#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "configfs.h"
#include "device.h"
#include "root.h"

#define MOUNT_POINT "/sys/kernel/config"
#define DEVICES MOUNT_POINT "/nvdc"
/* Only newer versions of linux/magic.h have it. */
#ifndef CONFIGFS_MAGIC
#define CONFIGFS_MAGIC 0x62656570
#endif

static const char *folder(void)
{
	return rooted(text_of(DEVICES "/%s", device_name()));
}

bool configfs_is_mounted(void)
{
	struct statfs status;

	return !statfs(rooted(MOUNT_POINT), &status) && status.f_type == CONFIGFS_MAGIC;
}

void configfs_mount(void)
{
	/* The mount point comes with configfs itself. */
	if (!configfs_is_mounted() && !access(MOUNT_POINT, F_OK) &&
	    mount("configfs", MOUNT_POINT, "configfs", MS_NOSUID | MS_NODEV | MS_NOEXEC, NULL))
		err(1, "cannot mount configfs on " MOUNT_POINT);
}

bool configfs_has_nvdc(void)
{
	return !access(rooted(DEVICES), F_OK);
}

bool configfs_has_device(void)
{
	return !access(folder(), F_OK);
}

bool configfs_has_any_device(void)
{
	return *rooted_matches(DEVICES "/nvdc*");
}

int configfs_make(void)
{
	return mkdir(folder(), 0755) ? -errno : 0;
}

int configfs_write(const char *name, const char *value)
{
	const int fd = open(text_of("%s/%s", folder(), name), O_WRONLY | O_CLOEXEC);
	const char *line = text_of("%s\n", value);
	int error;

	if (fd < 0)
		return -errno;
	error = write(fd, line, strlen(line)) < 0 ? -errno : 0;
	close(fd);
	return error;
}

int configfs_remove(void)
{
	const bool had_folder = configfs_has_device();
	/* A device that has no folder gets its own this way. */
	int error = had_folder ? 0 : configfs_make();

	if (error)
		return error;
	error = configfs_write("power", "0");
	/* If it is in use, rmdir leaves it as it was found: up, with no folder. */
	if ((!error || !had_folder) && rmdir(folder()) && !error)
		return -errno;
	return error;
}
