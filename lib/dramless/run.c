// SPDX-License-Identifier: MIT
/* A run: checking the job, opening its data, and taking its figures. */
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/io.h"
#include "call.h"
#include "common/cancel.h"
#include "common/create.h"
#include "common/descriptor.h"
#include "common/error.h"
#include "handle.h"
#include "model/base/parse.h"

#define DEFAULT_TIMEOUT_MS (10 * 60 * 1000)

/* A system that is named twice runs once. */
static void add_system(struct board *board, u8 system)
{
	if (memchr(board->systems, system, board->system_count))
		return;
	if (!system)
		board->kept = board->system_count;
	board->systems[board->system_count++] = system;
}

static int choose_systems(struct board *board, const char *const *names)
{
	for (; names && *names; names++) {
		const struct nvdc_accel_system *system;
		struct nvdc_complaint why = { 0 };

		if (nvdc_name_matches(*names, "all")) {
			for (u8 i = 0; i < NVDC_ACCEL_SYSTEM_COUNT; i++)
				add_system(board, i);
			continue;
		}
		system = nvdc_accel_system_find(*names, &why);
		if (!system)
			return pm_fail(-EINVAL, "%s", why.text);
		add_system(board, system - nvdc_accel_systems);
	}
	if (!board->system_count)
		add_system(board, 0);
	return 0;
}

static int check_size(const struct board *board)
{
	if (!board->data_size)
		return pm_fail(-EINVAL, "%s is empty: the kernels need at least 1 byte",
			       board->data_name);
	if (board->data_size > NVDC_ACCEL_MAX_DATA_BYTES)
		return pm_fail(-EFBIG, "%s has %ju bytes, and the limit is %llu GiB",
			       board->data_name, (uintmax_t)board->data_size,
			       NVDC_ACCEL_MAX_DATA_BYTES >> 30);
	for (u32 i = 0; i < board->system_count; i++) {
		struct nvdc_complaint why = { 0 };

		if (!nvdc_accel_size(&nvdc_accel_systems[board->systems[i]], &board->parameters,
				     board->data_size, &why))
			return pm_fail(-EINVAL, "%s", why.text);
	}
	return 0;
}

/* Gives the descriptor. Opening some devices has effects, so it looks first. */
static int open_data(const char *path, bool writes)
{
	struct stat status;
	int fd;

	if (stat(path, &status))
		return pm_fail_system(-errno, "cannot open %s", path);
	if (S_ISDIR(status.st_mode))
		return pm_fail(-EISDIR, "%s is a directory, not a data file", path);
	if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
		return pm_fail(-EINVAL, "%s is neither a regular file nor a block device", path);
	fd = pm_open(path, writes ? O_RDWR | (S_ISBLK(status.st_mode) ? O_EXCL : 0) : O_RDONLY);
	if (fd == -EBUSY)
		return pm_fail(fd, "%s is mounted or in use; name a file on it instead", path);
	if (fd < 0)
		return pm_fail_system(fd, "cannot open %s%s", path, writes ? " for writing" : "");
	return fd;
}

static int measure_data(int fd, struct board *board, bool writes)
{
	const off_t size = lseek(fd, 0, SEEK_END);
	struct stat status;
	int is_read_only = 0;

	if (size < 0 || fstat(fd, &status))
		return pm_fail_system(-errno, "cannot find the size of %s", board->data_name);
	if (writes && S_ISBLK(status.st_mode) && !ioctl(fd, BLKROGET, &is_read_only) &&
	    is_read_only)
		return pm_fail(-EROFS, "%s is read-only", board->data_name);
	board->data_size = size;
	return check_size(board);
}

static int run_on_file(struct call *call, const char *path, bool writes)
{
	const int fd = open_data(path, writes);
	int err;

	if (fd < 0)
		return fd;
	snprintf(call->board->data_name, PATH_MAX, "%s", path);
	call->data_fd = fd;
	err = pm_file_lock(fd, path, writes ? LOCK_EX : LOCK_SH);
	err = err ?: measure_data(fd, call->board, writes) ?: call_server(call);
	/* A child that another thread forked would keep the lock. */
	flock(fd, LOCK_UN);
	close(fd);
	return err;
}

static int run_on_memory(struct call *call, void *data, size_t size, bool writes)
{
	int err;

	strcpy(call->board->data_name, "the data");
	call->board->data_size = size;
	err = check_size(call->board);
	if (err)
		return err;
	call->data_fd = memory_file("dramless-data", data, size, false);
	if (call->data_fd < 0)
		return pm_fail_system(call->data_fd, "cannot copy %zu bytes of data", size);
	err = call_server(call);
	if (!err && writes && read_whole(call->data_fd, data, size, 0))
		err = pm_fail(-EFAULT, "cannot store the result: the data is not writable");
	close(call->data_fd);
	return err;
}

static int run(dramless *accelerator, const struct dramless_job *job)
{
	const bool writes = !(job->flags & DRAMLESS_DRY_RUN);
	struct call call;
	int err = call_prepare(&call, accelerator->image.code, accelerator->image.code_size);

	if (err)
		return err;
	call.job = job;
	call.lists[LIST_KERNELS] = accelerator->image.kernels;
	call.board->task = TASK_RUN;
	call.board->parameters = accelerator->parameters;
	call.board->timeout_ms = job->timeout_ms ?: DEFAULT_TIMEOUT_MS;
	call.board->flags = job->flags;
	err = choose_systems(call.board, job->systems);
	if (!err)
		err = job->path ? run_on_file(&call, job->path, writes) :
				  run_on_memory(&call, job->data, job->size, writes);
	for (u32 i = 0; !err && i < call.board->system_count; i++)
		figures_take(&accelerator->figures[accelerator->figure_count++], call.board, i);
	call_release(&call);
	return err;
}

int dramless_run(dramless *accelerator, const struct dramless_job *given)
{
	struct dramless_job job;
	int err, state;

	if (accelerator)
		accelerator->figure_count = 0;
	if (!accelerator || !accelerator->is_unpacked)
		return pm_fail(-EINVAL, "no image has been pushed and unpacked");
	err = copy_options(&job, sizeof(job), given, "dramless_job");
	if (err)
		return err;
	if (!job.path == !job.data)
		return pm_fail(-EINVAL, "a job needs either a path or data in memory");
	if (job.flags & ~(u64)(DRAMLESS_QUIET | DRAMLESS_DRY_RUN))
		return pm_fail(-EINVAL, "the job has flags that this library does not know");

	state = pm_cancel_disable();
	err = run(accelerator, &job);
	pm_cancel_restore(state);
	return err;
}
