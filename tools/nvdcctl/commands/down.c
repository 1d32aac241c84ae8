// SPDX-License-Identifier: MIT
/* nvdcctl down: unmounts and removes a device, and never by force. */
#include <fcntl.h>
#include <sys/mount.h>
#include <unistd.h>

#include "command.h"
#include "machine/configfs.h"
#include "machine/device.h"
#include "machine/kernel_log.h"
#include "machine/module.h"
#include "machine/root.h"
#include "nvdcctl/setup/parts.h"
#include "nvdcctl/setup/power.h"
#include "status.h"

static const char *discards;

static void unmount_all(void)
{
	/* One unmount can propagate to others, so the table is read anew. */
	for (const struct mounted *mount; (mount = device_mounts());) {
		if (mount->is_covered)
			errx(1, "another file system is mounted over %s; unmount that first",
			     mount->folder);
		if (!umount2(mount->folder, UMOUNT_NOFOLLOW))
			continue;
		if (errno == EBUSY)
			errx(1, "%s is in use; fuser -vm shows by whom", mount->folder);
		err(1, "cannot unmount %s", mount->folder);
	}
}

/* A path that insmod was given may be relative, and then there is no telling. */
static bool is_gone(const char *backing)
{
	return *backing == '/' && access(backing, F_OK) && errno == ENOENT;
}

/* A reserved range keeps the pages that cannot be saved, but borrowed RAM goes back with them. */
static void check_that_it_saves(void)
{
	int fd;

	/* The removal ignores failures that were asked for. */
	if (!strcmp(device_text("power_cut").text, "done") ||
	    strcmp(device_text("fail_writes").text, "none"))
		return;
	fd = open(device_path(), O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return;
	if (fsync(fd))
		errx(1,
		     "%s cannot be written, and borrowed RAM cannot keep its pages; free some space or repair it, or add --discard to lose them",
		     device_text("backing").text);
	close(fd);
}

static void take_down(const char *backing)
{
	int error;

	if (!*backing && !discards)
		errx(1,
		     "the media is in RAM and would be lost; copy what you need, then add --discard");
	/* The module's hold is all that keeps a deleted file. */
	if (is_gone(backing) && !discards)
		errx(1,
		     "%s is gone, and would be lost if it was deleted; move it back, or copy what you need, then add --discard",
		     backing);
	unmount_all();
	if (!discards && device_borrows(device_name()))
		check_that_it_saves();

	kernel_log_mark(device_name());
	error = power_off();
	if (kernel_log_show().has_errors && !error) {
		power_unload_if_idle();
		errx(1, "%s is removed, but %s is not complete; see above", device_name(), backing);
	}
	if (error == -EAGAIN || error == -EBUSY)
		errx(1,
		     "%s is in use; fuser -v %s%s shows by whom, unless it is a mount in a container, or a pipe or socket with a page of a file",
		     error == -EAGAIN ? "the module" : device_name(), device_path(),
		     error == -EAGAIN ? " /dev/nearpm0" : "");
	if (error)
		errx(1, "cannot remove %s: %s", device_name(), strerror(-error));
	part_forget();
}

static int run(char **operands __always_unused)
{
	const char *backing = "";
	json_object *outcome;
	bool was_up;

	if (device_is_up())
		need_root("down");
	lock_machine();
	was_up = device_is_up();
	if (was_up) {
		backing = text_of("%s", device_text("backing").text);
		take_down(backing);
	} else if (configfs_has_device()) {
		/* As an up that was killed leaves it. */
		need_root("down");
		configfs_remove();
	}
	if (module_is_loaded() && !devices_beside())
		need_root("down");
	power_unload_if_idle();

	outcome = json_object_new_object();
	put_text(outcome, "device", device_path());
	put_bool(outcome, "was_loaded", was_up);
	put_text(outcome, "saved_to", *backing && !is_gone(backing) ? backing : NULL);
	put_other_devices(outcome);
	put_bool(outcome, "module_loaded", module_is_loaded());
	report(outcome);
	return 0;
}

const struct command down_command = {
	"down",
	NULL,
	0,
	0,
	"unmount a device, save its cache to the media, and remove it",
	"It stops at anything that is still in use. Other devices go on running, and the module is\n"
	"unloaded with the last one.\n\n"
	"Examples:\n"
	"  sudo nvdcctl down\n"
	"  sudo nvdcctl down --device nvdc1\n",
	(const struct flag[]){
		{ "discard", NULL,
		  "go on even if the media is in RAM, deleted or failing, and lose data",
		  .text = &discards },
		{ .name = NULL },
	},
	.run = run,
	.takes_device = true,
};
