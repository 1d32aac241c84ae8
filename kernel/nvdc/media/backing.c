// SPDX-License-Identifier: GPL-2.0
/*
 * Claims the backing store, and reads and writes it through the page cache.
 */
#include <linux/fs.h> /* before falloc.h, which does not stand alone */

#include <linux/falloc.h>
#include <linux/namei.h>
#include <linux/pagemap.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "compat.h"
#include "nvdc/media/backing.h"

#define SCAN_CHUNK SZ_1M

bool nvdc_backing_is_disk(const struct nvdc_backing *backing)
{
	return S_ISBLK(file_inode(backing->file)->i_mode);
}

u64 nvdc_backing_size(const struct nvdc_backing *backing)
{
	return i_size_read(backing->file->f_mapping->host);
}

/* insmod reports ENOENT as an unknown symbol. */
static int load_error(int err)
{
	return err == -ENOENT ? -ENXIO : err;
}

/* Looks before opening, because opening some devices sets them off. */
static int check_type(struct nvdc_backing *backing)
{
	struct path path;
	umode_t mode;
	int err = kern_path(backing->path, LOOKUP_FOLLOW, &path);

	/* A mistyped disk must not become a file in /dev, which is gone after a reboot. */
	backing->created = err == -ENOENT && (!strstarts(backing->path, "/dev/") ||
					      strstarts(backing->path, "/dev/shm/"));
	if (backing->created)
		return 0;
	if (err)
		return nvdc_refuse_backing(load_error(err), backing,
					   "cannot be found (%pe); check the path", ERR_PTR(err));

	mode = d_inode(path.dentry)->i_mode;
	path_put(&path);
	if (!S_ISREG(mode) && !S_ISBLK(mode))
		return nvdc_refuse_backing(
			S_ISDIR(mode) ? -EISDIR : -EINVAL, backing,
			"is of the wrong type; name a regular file or a block device");
	return 0;
}

static bool take_lock(struct file *file)
{
	struct file_lock lock;

	/* A loop device or a VM takes no flock, but does hold the file open for writing. */
	if (atomic_read(&file_inode(file)->i_writecount) > 1)
		return false;
	/* udev locks each disk for a moment, and a disk is claimed by O_EXCL anyway. */
	if (S_ISBLK(file_inode(file)->i_mode))
		return true;

	compat_describe_flock(&lock, file);
	if (file->f_op->flock)
		return file->f_op->flock(file, F_SETLK, &lock) != -EAGAIN;
	return locks_lock_file_wait(file, &lock) != -EAGAIN;
}

int nvdc_backing_open(struct nvdc_backing *backing, const char *path)
{
	struct address_space *mapping;
	int err;

	backing->path = path;
	err = check_type(backing);
	if (err)
		return err;

	backing->file = filp_open(
		path, O_RDWR | O_LARGEFILE | O_EXCL | (backing->created ? O_CREAT : 0), 0600);
	if (backing->file == ERR_PTR(-EBUSY))
		return nvdc_refuse_backing(
			-EBUSY, backing,
			"is in use; unmount it, or free it from whatever lsblk shows on it");
	if (IS_ERR(backing->file))
		return nvdc_refuse_backing(
			load_error(PTR_ERR(backing->file)), backing,
			"cannot be opened for writing (%pe); check the path and its permissions",
			backing->file);
	if (!take_lock(backing->file)) {
		filp_close(backing->file, NULL);
		return nvdc_refuse_backing(
			-EBUSY, backing,
			"is already attached or open for writing elsewhere; stop what uses it");
	}

	/* As in the loop driver: reclaim for its page cache must not wait for I/O to this device. */
	mapping = backing->file->f_mapping;
	backing->former_gfp = mapping_gfp_mask(mapping);
	mapping_set_gfp_mask(mapping, backing->former_gfp & ~(__GFP_IO | __GFP_FS));
	return 0;
}

void nvdc_backing_close(struct nvdc_backing *backing)
{
	mapping_set_gfp_mask(backing->file->f_mapping, backing->former_gfp);
	filp_close(backing->file, NULL);
}

void nvdc_backing_abandon(struct nvdc_backing *backing)
{
	if (backing->created) {
		/* Unlinking frees the inode of a dentry with one user, even if that is an open file. */
		struct dentry *dentry = dget(backing->file->f_path.dentry);
		struct dentry *parent = dget_parent(dentry);

		inode_lock_nested(d_inode(parent), I_MUTEX_PARENT);
		if (dentry->d_parent == parent && !d_unhashed(dentry))
			compat_unlink(backing->file, d_inode(parent));
		inode_unlock(d_inode(parent));
		dput(parent);
		dput(dentry);
	}
	nvdc_backing_close(backing);
}

int nvdc_backing_read(struct nvdc_backing *backing, u64 position, void *data, size_t size)
{
	loff_t offset = position;

	while (size) {
		ssize_t done = kernel_read(backing->file, data, size, &offset);

		if (done <= 0)
			return done ?: -EIO;
		data += done;
		size -= done;
	}
	return 0;
}

int nvdc_backing_write(struct nvdc_backing *backing, u64 position, const void *data, size_t size)
{
	loff_t offset = position;

	/* Writing past the end of a file that was cut short would turn what it lost into zeros. */
	if (position + size > nvdc_backing_size(backing))
		return -EIO;
	while (size) {
		ssize_t done = kernel_write(backing->file, data, size, &offset);

		if (done <= 0)
			return done ?: -EIO;
		data += done;
		size -= done;
	}
	return 0;
}

static int write_zeros(struct nvdc_backing *backing, u64 position, u64 size)
{
	u64 end = position + size;
	int err = 0;

	for (; position < end && !err; position += PAGE_SIZE) {
		err = nvdc_backing_write(backing, position, page_address(ZERO_PAGE(0)), PAGE_SIZE);
		cond_resched();
	}
	return err;
}

int nvdc_backing_zero(struct nvdc_backing *backing, u64 position, u64 size)
{
	int err = vfs_fallocate(backing->file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, position,
				size);

	if (err == -EOPNOTSUPP)
		err = vfs_fallocate(backing->file, FALLOC_FL_ZERO_RANGE | FALLOC_FL_KEEP_SIZE,
				    position, size);
	return err == -EOPNOTSUPP ? write_zeros(backing, position, size) : err;
}

int nvdc_backing_sync(struct nvdc_backing *backing)
{
	return vfs_fsync(backing->file, 1);
}

int nvdc_backing_grow(struct nvdc_backing *backing, u64 size)
{
	return size > nvdc_backing_size(backing) ? vfs_truncate(&backing->file->f_path, size) : 0;
}

int nvdc_backing_wipe(struct nvdc_backing *backing, u64 size)
{
	if (nvdc_backing_is_disk(backing))
		return nvdc_backing_zero(backing, 0, size);
	return vfs_truncate(&backing->file->f_path, 0) ?:
							 vfs_truncate(&backing->file->f_path, size);
}

/* The next place at or after @position that is not a hole. */
static u64 skip_hole(struct nvdc_backing *backing, u64 position)
{
	loff_t data = vfs_llseek(backing->file, position, SEEK_DATA);

	if (data == -ENXIO)
		return U64_MAX;
	return data < 0 ? position : data;
}

int nvdc_backing_check_blank(struct nvdc_backing *backing, u64 limit)
{
	u64 end = nvdc_backing_size(backing), position = 0, scanned = 0;
	void *chunk = kvmalloc(SCAN_CHUNK, GFP_KERNEL);
	int err = chunk ? 0 : -ENOMEM;

	while (!err && (position = skip_hole(backing, position)) < end) {
		size_t size = min_t(u64, SCAN_CHUNK, end - position);

		err = nvdc_backing_read(backing, position, chunk, size);
		position += size;
		scanned += size;
		if (!err && memchr_inv(chunk, 0, size))
			err = -ENOTEMPTY;
		else if (!err && (nvdc_backing_is_disk(backing) ? end : scanned) > limit)
			err = -E2BIG;
		cond_resched();
	}
	kvfree(chunk);
	return err;
}
