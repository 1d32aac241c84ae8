// SPDX-License-Identifier: MIT
/* nvdcctl down: unmounts and unloads, and never by force. */
#include <sys/mount.h>
#include <unistd.h>

#include "command.h"
#include "machine/device.h"
#include "machine/kernel_log.h"
#include "machine/module.h"
#include "machine/root.h"
#include "report.h"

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

static void take_down(const char *backing)
{
	int error;

	need_root("down");
	if (!*backing && !discards)
		errx(1,
		     "the media is in RAM and would be lost; copy what you need, then add --discard");
	/* The module's hold is all that keeps a deleted file. */
	if (is_gone(backing) && !discards)
		errx(1,
		     "%s is gone, and would be lost if it was deleted; move it back, or copy what you need, then add --discard",
		     backing);
	unmount_all();

	kernel_log_mark();
	error = module_unload();
	if (kernel_log_show().has_errors && !error)
		errx(1, "the module is unloaded, but %s is not complete; see above", backing);
	if (error == -EAGAIN)
		errx(1,
		     "the module is in use; fuser -v " DEVICE
		     " /dev/nearpm0 shows by whom, unless it is a mount in a container, or a pipe or socket with a page of a file");
	if (error)
		errx(1, "cannot unload the module: %s", strerror(-error));
}

static int run(char **operands __always_unused)
{
	const bool was_loaded = module_is_loaded();
	const char *backing = was_loaded ? text_of("%s", device_text("backing").text) : "";
	json_object *outcome;

	if (was_loaded)
		take_down(backing);
	outcome = json_object_new_object();
	put_bool(outcome, "was_loaded", was_loaded);
	put_text(outcome, "saved_to", *backing && !is_gone(backing) ? backing : NULL);
	report(outcome);
	return 0;
}

const struct command down_command = {
	"down",
	NULL,
	0,
	0,
	"unmount the device, save its cache to the media, and unload the module",
	"It stops at anything that is still in use.\n\n"
	"Example:\n"
	"  sudo nvdcctl down\n",
	(const struct flag[]){
		{ "discard", NULL, "go on even if the media is in RAM or deleted, and lose it",
		  .text = &discards },
		{ .name = NULL },
	},
	run,
};
