// SPDX-License-Identifier: MIT
/*
 * Each kind of file of both libraries, against descriptors that the program closes, crashes in
 * a create, holes and failed syncs. This file stands in for the system calls that it takes.
 */
#include <dirent.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/vfs.h>

#include "../gpm/gpm_fixture.h"

#define SIZE (2 << 20)

/* Each file system lacks what those before it do. */
enum lack {
	LACKS_NOTHING,
	LACKS_TMPFILE,
	LACKS_NOREPLACE,
	LACKS_LINKS,
	LACK_COUNT
};

static enum lack lack;
static bool stacked;
static int allocation_error, interruptions;
/* The step of a create, counted from 1, that kills or fails. */
static int fatal_step, failing_step;
static void (*at_each_step)(void);
static int (*on_msync)(void);
static const void *dirtied;

static int refuse(int err)
{
	errno = err;
	return -1;
}

static bool step_fails(void)
{
	if (at_each_step)
		at_each_step();
	if (fatal_step && !--fatal_step)
		raise(SIGKILL);
	return failing_step && !--failing_step;
}

int open(const char *path, int flags, ...)
{
	if (lack >= LACKS_TMPFILE && (flags & O_TMPFILE) == O_TMPFILE)
		return refuse(EOPNOTSUPP);
	return syscall(SYS_openat, AT_FDCWD, path, flags, 0600);
}

int renameat2(int from_folder, const char *from, int to_folder, const char *to, unsigned int flags)
{
	return lack >= LACKS_NOREPLACE ?
		       refuse(EINVAL) :
		       syscall(SYS_renameat2, from_folder, from, to_folder, to, flags);
}

int link(const char *from, const char *to)
{
	return lack >= LACKS_LINKS ? refuse(EPERM) : linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}

int fsync(int fd)
{
	return step_fails() ? refuse(EIO) : syscall(SYS_fsync, fd);
}

int posix_fallocate(int fd, off_t offset, off_t size)
{
	if (step_fails() || allocation_error)
		return allocation_error ?: EIO;
	if (interruptions) {
		interruptions--;
		return EINTR;
	}
	return fallocate(fd, 0, offset, size) ? errno : 0;
}

int fstatfs(int fd, struct statfs *fs)
{
	int result = syscall(SYS_fstatfs, fd, fs);

	if (stacked)
		fs->f_type = OVERLAYFS_SUPER_MAGIC;
	return result;
}

int msync(void *address, size_t size, int flags)
{
	return on_msync ? on_msync() : syscall(SYS_msync, address, size, flags);
}

int madvise(void *address, size_t size, int advice)
{
	if (advice == MADV_POPULATE_WRITE)
		__atomic_store_n(&dirtied, address, __ATOMIC_RELAXED);
	return syscall(SYS_madvise, address, size, advice);
}

enum kind {
	PLAIN_POOL,
	HEAP,
	LOG,
	CHECKPOINTS,
	MAPPING,
	KIND_COUNT
};

static int pool;
static void *handle;

static int open_kind(enum kind kind, bool create)
{
	size_t size = SIZE;

	if (kind == PLAIN_POOL || kind == HEAP) {
		pool = !create	    ? nearpm_pool_open(FILE_NAME) :
		       kind == HEAP ? nearpm_heap_create(FILE_NAME, size, NULL) :
				      nearpm_pool_create(FILE_NAME, size, NULL);
		return pool < 0 ? pool : 0;
	}
	if (kind == LOG)
		handle = create ? gpmlog_create_conv(FILE_NAME, size, 1) : gpmlog_open(FILE_NAME);
	else if (kind == CHECKPOINTS)
		handle = create ? gpmcp_create(FILE_NAME, size, 1, 1) : gpmcp_open(FILE_NAME);
	else
		handle = gpm_map(FILE_NAME, &size, create);
	return handle ? 0 : -errno;
}

static void close_kind(enum kind kind)
{
	if (kind == LOG)
		assert_ok(gpmlog_close(handle));
	else if (kind == CHECKPOINTS)
		assert_ok(gpmcp_close(handle));
	else if (kind == MAPPING)
		assert_ok(gpm_unmap(handle, SIZE));
	else
		assert_ok(nearpm_pool_close(pool));
}

static int count_files(void)
{
	DIR *folder = opendir(".");
	int count = -2;

	while (readdir(folder))
		count++;
	closedir(folder);
	return count;
}

static void use_cpu(void)
{
	assert_ok(NearPM_init_device("cpu"));
}

AROUND_EACH_TEST(use_cpu, NULL)

static bool output_arrived;

static void print_to_closed_streams(void)
{
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		output_arrived |= write(fd, "output", 6) >= 0 || errno != EBADF;
}

LOOP_TEST(closed_standard_streams_stay_closed, 0, KIND_COUNT)
{
	int saved = dup(STDERR_FILENO);

	stacked = true;
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		close(fd);
	at_each_step = print_to_closed_streams;
	for (int create = 1; create >= 0; create--) {
		assert_ok(open_kind(_i, create));
		print_to_closed_streams();
		for (int fd = 0; fd <= STDERR_FILENO; fd++)
			ck_assert_int_eq(fcntl(fd, F_GETFD), -1);
		close_kind(_i);
	}
	dup2(saved, STDERR_FILENO);
	ck_assert(!output_arrived);
}

static int next_descriptor(void)
{
	int fd = dup(STDERR_FILENO);

	close(fd);
	return fd;
}

static int kept_descriptor(int from)
{
	while (fcntl(from, F_GETFD) < 0)
		ck_assert_int_lt(from++, 100);
	return from;
}

LOOP_TEST(reused_descriptor_is_left_alone, 0, 2 * KIND_COUNT)
{
	int fd = next_descriptor(), own;

	stacked = true;
	assert_ok(open_kind(_i / 2, true));
	fd = kept_descriptor(fd);
	own = open(_i % 2 ? FILE_NAME : "/dev/null", O_RDWR);
	ck_assert_int_eq(dup2(own, fd), fd);

	if (!fork())
		_exit(fcntl(fd, F_GETFD) < 0);
	ck_assert_int_eq(wait_for_child(), 0);
	close_kind(_i / 2);
	ck_assert_int_ge(fcntl(fd, F_GETFD), 0);
}

LOOP_TEST(crashed_create_leaves_all_or_nothing, 0, LACK_COUNT *KIND_COUNT)
{
	enum kind kind = _i % KIND_COUNT;
	int step = 0, status;

	lack = _i / KIND_COUNT;
	do {
		step++;
		if (!fork()) {
			fatal_step = step;
			_exit(open_kind(kind, true));
		}
		status = wait_for_child();
		assert_ok(open_kind(kind, access(FILE_NAME, F_OK)));
		close_kind(kind);
		ck_assert_int_eq(count_files(), 1);
		unlink(FILE_NAME);
	} while (WIFSIGNALED(status));
	ck_assert_int_eq(status, 0);
	ck_assert_int_gt(step, 3);
}

LOOP_TEST(failed_create_leaves_nothing, 0, 2 * KIND_COUNT)
{
	enum kind kind = _i % KIND_COUNT;

	lack = _i / KIND_COUNT;
	for (int step = 1; step <= 4; step++) {
		failing_step = step;
		assert_fails(open_kind(kind, true), EIO, FILE_NAME);
		ck_assert_int_eq(count_files(), 0);
	}
}

static void take_the_name(void)
{
	at_each_step = NULL;
	write_file(FILE_NAME, "mine", 4);
}

LOOP_TEST(create_that_loses_a_race_replaces_nothing, 0, LACK_COUNT)
{
	lack = _i;
	at_each_step = take_the_name;
	assert_fails(open_kind(PLAIN_POOL, true), EEXIST, FILE_NAME);
	assert_file_holds(FILE_NAME, "mine", 4);
	ck_assert_int_eq(count_files(), 1);
}

static size_t bytes_allocated(void)
{
	struct stat status;

	ck_assert_int_eq(stat(FILE_NAME, &status), 0);
	return status.st_blocks * 512;
}

LOOP_TEST(holes_are_filled_or_refused, 0, KIND_COUNT)
{
	size_t whole;
	int fd;

	assert_ok(open_kind(_i, true));
	close_kind(_i);
	whole = bytes_allocated();
	allocation_error = ENOSPC;
	assert_ok(open_kind(_i, false));
	close_kind(_i);

	fd = open(FILE_NAME, O_RDWR);
	ck_assert_int_eq(
		fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, SIZE - 8192, 4096), 0);
	assert_fails(open_kind(_i, false), ENOSPC, "cannot allocate");
	allocation_error = 0;
	interruptions = 3;
	assert_ok(open_kind(_i, false));
	ck_assert_uint_eq(bytes_allocated(), whole);
	close_kind(_i);
}

LOOP_TEST(strangers_sparse_file_is_untouched, 0, MAPPING)
{
	write_file(FILE_NAME, "mine", 4);
	ck_assert_int_eq(truncate(FILE_NAME, SIZE), 0);
	assert_fails(open_kind(_i, false), EINVAL, "is not a");
	ck_assert_uint_lt(bytes_allocated(), SIZE / 2);
}

LOOP_TEST(open_reports_a_lost_write, 0, KIND_COUNT)
{
	stacked = true;
	assert_ok(open_kind(_i, true));
	close_kind(_i);
	failing_step = 1;
	assert_fails(open_kind(_i, false), EIO, "cannot sync");
	assert_ok(open_kind(_i, false));
	close_kind(_i);
}

static int fail_once(void)
{
	on_msync = NULL;
	return refuse(ENOSPC);
}

static nearpm_oid make_root(void)
{
	stacked = true;
	assert_ok(open_kind(HEAP, true));
	return nearpm_root(pool, 8);
}

TEST(failed_persist_is_remembered)
{
	nearpm_oid root = make_root();

	on_msync = fail_once;
	assert_fails(nearpm_persist(root, 8), EIO, "No space");
	ck_assert_uint_eq((uintptr_t)dirtied, (uintptr_t)nearpm_direct(root) / 4096 * 4096);
	assert_fails(nearpm_persist(root, 8), EIO, "open it again");
	assert_fails(nearpm_alloc(pool, nearpm_direct(root), 8), EIO, "open it again");
	close_kind(HEAP);
	assert_ok(open_kind(HEAP, false));
	assert_ok(nearpm_persist(root, 8));
}

TEST(failed_checkpoint_is_remembered)
{
	static char element[8];

	stacked = true;
	assert_ok(open_kind(CHECKPOINTS, true));
	assert_ok(gpmcp_register(handle, element, sizeof(element), 0));
	on_msync = fail_once;
	for (int i = 0; i < 2; i++)
		assert_fails(gpmcp_checkpoint(handle, 0), EIO, "open it again");
	close_kind(CHECKPOINTS);
}

static sem_t error_taken, neighbour_synced;

static int succeed(void)
{
	return sem_post(&neighbour_synced);
}

static int fail_and_dawdle(void)
{
	on_msync = succeed;
	sem_post(&error_taken);
	sem_wait(&neighbour_synced);
	usleep(50000);
	return refuse(EIO);
}

static void *persist(void *root)
{
	nearpm_persist(*(nearpm_oid *)root, 8);
	return NULL;
}

TEST(failure_that_a_neighbour_was_told_counts)
{
	nearpm_oid root = make_root();
	pthread_t thread;

	sem_init(&error_taken, 0, 0);
	sem_init(&neighbour_synced, 0, 0);
	on_msync = fail_and_dawdle;
	thread = start_thread(persist, &root);
	sem_wait(&error_taken);
	assert_fails(nearpm_persist(root, 8), EIO, "msync failed");
	pthread_join(thread, NULL);
}
