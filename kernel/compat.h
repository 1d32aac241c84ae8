/* SPDX-License-Identifier: GPL-2.0 */
/* Every difference between the kernel versions that the module builds on. */
#ifndef NVDC_COMPAT_H
#define NVDC_COMPAT_H

#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 1, 0)
#error "nvdc needs Linux 6.1 or later"
#endif
#if !defined(CONFIG_X86_64) || !defined(CONFIG_FS_DAX) || !defined(CONFIG_TRACEPOINTS) || \
	!defined(CONFIG_FSNOTIFY)
#error "nvdc needs an x86-64 kernel with CONFIG_FS_DAX, CONFIG_TRACEPOINTS and CONFIG_FSNOTIFY"
#endif

#include <linux/blkdev.h>
#include <linux/crc32.h>
#include <linux/dax.h>
#include <linux/fs.h>
#include <linux/fsnotify_backend.h>
#include <linux/iomap.h>
#include <linux/mm.h>
#include <linux/mount.h>
#include <linux/pagemap.h>
#include <linux/workqueue.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 17, 0)
#include <linux/pfn_t.h>
#define system_dfl_wq system_unbound_wq
#endif

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 3, 0)
#include <linux/filelock.h>
#else
static inline void vm_flags_set(struct vm_area_struct *vma, vm_flags_t flags)
{
	vma->vm_flags |= flags;
}
#endif

/* Before 6.15 crc32c() could be a module of its own, which insmod would not load. */
static inline u32 nvdc_crc32c(u32 crc, const void *buffer, size_t size)
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 15, 0)
	return __crc32c_le(crc, buffer, size);
#else
	return crc32c(crc, buffer, size);
#endif
}

/* A disk with DAX, a write cache, FUA, discard, write-zeroes and I/O statistics. */
static inline struct gendisk *compat_alloc_dax_disk(int node, unsigned int max_zero_sectors)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 11, 0)
	struct queue_limits limits = {
		.features = BLK_FEAT_WRITE_CACHE | BLK_FEAT_FUA | BLK_FEAT_DAX | BLK_FEAT_IO_STAT,
		.logical_block_size = SECTOR_SIZE,
		.physical_block_size = PAGE_SIZE,
		.max_hw_sectors = UINT_MAX,
		.discard_granularity = PAGE_SIZE,
		.max_hw_discard_sectors = max_zero_sectors,
		.max_write_zeroes_sectors = max_zero_sectors,
	};

	return blk_alloc_disk(&limits, node);
#else
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
	struct gendisk *disk = blk_alloc_disk(NULL, node);
#else
	struct gendisk *disk = blk_alloc_disk(node) ?: ERR_PTR(-ENOMEM);
#endif

	if (IS_ERR(disk))
		return disk;
	blk_queue_write_cache(disk->queue, true, true);
	blk_queue_flag_set(QUEUE_FLAG_DAX, disk->queue);
	blk_queue_flag_set(QUEUE_FLAG_IO_STAT, disk->queue);
	blk_queue_flag_set(QUEUE_FLAG_NONROT, disk->queue);
	blk_queue_physical_block_size(disk->queue, PAGE_SIZE);
	blk_queue_max_hw_sectors(disk->queue, UINT_MAX);
	disk->queue->limits.discard_granularity = PAGE_SIZE;
	blk_queue_max_discard_sectors(disk->queue, max_zero_sectors);
	blk_queue_max_write_zeroes_sectors(disk->queue, max_zero_sectors);
	return disk;
#endif
}

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 5, 0)
typedef struct gendisk compat_opened_t;
typedef blk_mode_t compat_open_mode_t;
#define compat_opened_disk(opened) (opened)
#else
typedef struct block_device compat_opened_t;
typedef fmode_t compat_open_mode_t;
#define compat_opened_disk(opened) ((opened)->bd_disk)
#endif

/* Grows whenever the current task submits direct I/O, if the kernel keeps such accounts. */
static inline u64 compat_task_io_bytes(void)
{
#ifdef CONFIG_TASK_IO_ACCOUNTING
	return current->ioac.read_bytes + current->ioac.write_bytes;
#else
	return 0;
#endif
}

static inline int compat_mark_superblock(struct fsnotify_mark *mark, struct super_block *sb)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 10, 0)
	return fsnotify_add_mark(mark, sb, FSNOTIFY_OBJ_TYPE_SB, 0);
#elif LINUX_VERSION_CODE >= KERNEL_VERSION(6, 8, 0)
	return fsnotify_add_mark(mark, &sb->s_fsnotify_marks, FSNOTIFY_OBJ_TYPE_SB, 0);
#else
	return fsnotify_add_mark(mark, &sb->s_fsnotify_marks, FSNOTIFY_OBJ_TYPE_SB, 0, NULL);
#endif
}

/* Gives our marks' mutex a lock class of its own, where groups still have to ask for that. */
#ifdef FSNOTIFY_GROUP_NOFS
#define COMPAT_FSNOTIFY_FLAGS FSNOTIFY_GROUP_NOFS
#else
#define COMPAT_FSNOTIFY_FLAGS 0
#endif

/* Describes flock(LOCK_EX | LOCK_NB) on @file. */
static inline void compat_describe_flock(struct file_lock *lock, struct file *file)
{
	locks_init_lock(lock);
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
	lock->c.flc_file = lock->c.flc_owner = file;
	lock->c.flc_flags = FL_FLOCK;
	lock->c.flc_type = F_WRLCK;
#else
	lock->fl_file = lock->fl_owner = file;
	lock->fl_flags = FL_FLOCK;
	lock->fl_type = F_WRLCK;
#endif
	lock->fl_end = OFFSET_MAX;
}

static inline int compat_unlink(struct file *file, struct inode *directory)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 3, 0)
	return vfs_unlink(file_mnt_idmap(file), directory, file->f_path.dentry, NULL);
#else
	return vfs_unlink(file_mnt_user_ns(file), directory, file->f_path.dentry, NULL);
#endif
}

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 17, 0)
typedef unsigned long compat_dax_pfn_t;
#define compat_dax_pfn(pfn) (pfn)
#else
typedef pfn_t compat_dax_pfn_t;
#define compat_dax_pfn(pfn) __pfn_to_pfn_t(pfn, PFN_DEV | PFN_MAP)
#endif

/* fs/dax.c keeps the layout of its entries to itself: four flags, then the frame number. */
static inline bool compat_dax_entry_is_locked(void *entry)
{
	return xa_to_value(entry) & 1;
}

static inline unsigned long compat_dax_entry_pfn(void *entry)
{
	return xa_to_value(entry) >> 4;
}

/* The entry that a failed fault leaves behind. The next fault puts its own frame there. */
static inline void *compat_dax_empty_entry(void)
{
	return xa_mk_value(8);
}

/* Before 6.2, dedupe compares each extent of one file with the start of the other. */
#define COMPAT_DAX_COMPARES_IN_STEP (LINUX_VERSION_CODE >= KERNEL_VERSION(6, 2, 0))

/* There it is refused, and fs/dax.c would report that as an I/O error. */
static inline void compat_dax_refuse_compare(struct iomap_iter *iter)
{
#if !COMPAT_DAX_COMPARES_IN_STEP
	if (iter->processed == -EIO)
		iter->processed = -EOPNOTSUPP;
#endif
}

/* Truncate, fallocate and reflink drop every entry of the file, and the dirty tags with them. */
#define COMPAT_DAX_LOSES_DIRTY_TAGS (LINUX_VERSION_CODE >= KERNEL_VERSION(6, 15, 0))

#define COMPAT_DAX_MAPPINGS_ARE_REFERENCES (LINUX_VERSION_CODE >= KERNEL_VERSION(6, 15, 0))

/* Whether anything but a page table refers to @page. */
static inline bool compat_dax_page_is_pinned(struct page *page)
{
#if COMPAT_DAX_MAPPINGS_ARE_REFERENCES
	/* A mapping that comes or goes meanwhile must not hide a pin. */
	struct folio *folio = page_folio(page);
	int mappings = folio_mapcount(folio);
	int references;

	smp_rmb();
	references = folio_ref_count(folio);
	smp_rmb();
	return references > min(mappings, folio_mapcount(folio));
#else
	return page_ref_count(page) > 1;
#endif
}

/* Removes the clean entries of a file that nobody maps. Newer kernels wait for its pins. */
static inline void compat_dax_drop_entries(struct address_space *mapping)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 15, 0)
	dax_break_layout_final(mapping->host);
#else
	invalidate_inode_pages2(mapping);
#endif
}

/* How many entries refer to a page that files share; 0 for any other page. */
static inline unsigned long compat_dax_page_shares(struct page *page)
{
	struct folio *folio = page_folio(page);
	/* The count takes the place of the index, and this mark that of the file. */
	uintptr_t mark = LINUX_VERSION_CODE < KERNEL_VERSION(6, 15, 0);

	return (uintptr_t)READ_ONCE(folio->mapping) == mark ? READ_ONCE(folio->index) : 0;
}

static inline void compat_dax_page_reset(struct page *page)
{
	page_folio(page)->mapping = NULL;
	page_folio(page)->index = 0;
}

/* What fs/dax.c does to @page when an entry stops referring to it. */
static inline void compat_dax_page_disown(struct page *page)
{
	unsigned long shares = compat_dax_page_shares(page);

	if (shares > 1)
		page_folio(page)->index = shares - 1;
	else
		compat_dax_page_reset(page);
}

/* Whether no file's entry refers to @page any more, so that it can hold another block. */
static inline bool compat_dax_page_retire(struct page *page)
{
	struct folio *folio = page_folio(page);

#ifdef PAGE_MAPPING_DAX_COW
	/* 6.1 leaves its mark for shared blocks behind when the count reaches 0. */
	if ((uintptr_t)folio->mapping == PAGE_MAPPING_DAX_COW && !folio->index)
		folio->mapping = NULL;
#endif
	return !READ_ONCE(folio->mapping) && !compat_dax_page_shares(page);
}

#endif /* NVDC_COMPAT_H */
