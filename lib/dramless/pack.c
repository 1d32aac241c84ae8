// SPDX-License-Identifier: MIT
/* Packing: from C files to an image. */
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "base/image.h"
#include "call.h"
#include "common/cancel.h"
#include "common/error.h"

static int check_path(const char *path, bool is_folder)
{
	struct stat status;

	if (stat(path, &status))
		return pm_fail_system(-errno, "cannot read %s", path);
	if (is_folder && !S_ISDIR(status.st_mode))
		return pm_fail(-ENOTDIR, "%s is not a directory", path);
	if (!is_folder && S_ISDIR(status.st_mode))
		return pm_fail(-EISDIR, "%s is a directory, not a C file", path);
	if (!is_folder && !S_ISREG(status.st_mode))
		return pm_fail(-EINVAL, "%s is not a regular file", path);
	return 0;
}

static int check_meta(const struct dramless_meta *meta)
{
	int err = image_check_kernels(meta->kernels);
	const char *const *word;

	if (!meta->sources || !*meta->sources)
		return pm_fail(-EINVAL, "no C file is named");
	for (word = meta->sources; !err && *word; word++)
		err = check_path(*word, false);
	for (word = meta->include_folders; !err && word && *word; word++)
		err = check_path(*word, true);
	for (word = meta->defines; !err && word && *word; word++) {
		const size_t length = identifier_length(*word);

		if (!length || !strchr("=(", (*word)[length]) || strpbrk(*word, "\r\n"))
			err = pm_fail(-EINVAL, "'%s' is not NAME or NAME=VALUE, on one line",
				      *word);
	}
	return err;
}

static int build(const struct call *call, void **image, size_t *size)
{
	struct stat status;
	void *code = MAP_FAILED;
	int err;

	if (!fstat(call->code_fd, &status))
		code = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, call->code_fd, 0);
	if (code == MAP_FAILED)
		return pm_fail_system(-errno, "cannot read the compiled kernels");
	err = image_build(call->lists[LIST_KERNELS], code, status.st_size, image, size);
	munmap(code, status.st_size);
	return err;
}

static int pack(const struct dramless_meta *meta, void **image, size_t *size)
{
	const char *chosen = meta->compiler ?: getenv("CC");
	const char *const compiler[] = { chosen && chosen[strspn(chosen, " \t")] ? chosen : "gcc",
					 NULL };
	struct call call;
	int err = call_prepare(&call, NULL, 0);

	if (err)
		return err;
	call.board->task = TASK_COMPILE;
	call.lists[LIST_KERNELS] = meta->kernels;
	call.lists[LIST_COMPILER] = compiler;
	call.lists[LIST_SOURCES] = meta->sources;
	call.lists[LIST_DEFINES] = meta->defines;
	call.lists[LIST_FOLDERS] = meta->include_folders;
	err = call_server(&call) ?: build(&call, image, size);
	call_release(&call);
	return err;
}

int dramless_pack_data(const struct dramless_meta *given, void **image, size_t *size)
{
	struct dramless_meta meta;
	int err, state;

	if (!image || !size)
		return pm_fail(-EINVAL, "there is no place for the image and its size");
	*image = NULL;
	*size = 0;
	err = copy_options(&meta, sizeof(meta), given, "dramless_meta");
	if (err)
		return err;
	state = pm_cancel_disable();
	err = check_meta(&meta) ?: pack(&meta, image, size);
	pm_cancel_restore(state);
	return err;
}
