// SPDX-License-Identifier: GPL-2.0
/*
 * Watches the file systems that have faulted on the device, and finds files in them.
 *
 * An fsnotify mark on each superblock reports its unmount, before the file system
 * shuts down. The unmount waits there for every inode that a revocation holds.
 */
#include <linux/dax.h>
#include <linux/hash.h>
#include <linux/pagemap.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>
#include <linux/writeback.h>

#include "compat.h"
#include "nvdc/dax/files.h"

#define ABSENT_BITS 8

struct watch {
	struct fsnotify_mark mark;
	struct list_head link;
	struct super_block *sb;
	struct nvdc_files *files;
	/*
	 * Tags that a search did not find, so that a deleted file costs one search and
	 * not one for each page. Set under s_inode_list_lock, and so before a new inode
	 * at that address can fault and clear it.
	 */
	struct address_space *absent[1 << ABSENT_BITS];
};

struct deferred_put {
	struct work_struct work;
	struct inode *inode;
};

#define for_each_watch(files, watch) \
	list_for_each_entry_srcu(watch, &files->watches, link, srcu_read_lock_held(&files->srcu))

static struct address_space **absent_place(struct watch *watch, struct address_space *tag)
{
	return &watch->absent[hash_ptr(tag, ABSENT_BITS)];
}

static struct watch *watch_of(struct nvdc_files *files, const struct super_block *sb)
{
	struct watch *watch;

	for_each_watch(files, watch)
		if (watch->sb == sb)
			return watch;
	return NULL;
}

static bool grab(struct inode *inode)
{
	/* The address may have gone to a file with a page cache, which is none of our business. */
	return IS_DAX(inode) && igrab(inode);
}

static void put_in_worker(struct work_struct *work)
{
	struct deferred_put *put = container_of(work, struct deferred_put, work);

	iput(put->inode);
	kfree(put);
}

/* The last reference can start a transaction, and the caller may be inside one. */
static void put_inode(struct nvdc_files *files, struct inode *inode)
{
	struct deferred_put *put;

	if (!inode || atomic_add_unless(&inode->i_count, -1, 1))
		return;
	put = kmalloc(sizeof(*put), GFP_NOFS | __GFP_NOFAIL);
	put->inode = inode;
	INIT_WORK(&put->work, put_in_worker);
	queue_work(files->put_queue, &put->work);
}

/* Calls @visit, which may sleep, on each DAX file that has entries. */
static void for_each_file(struct nvdc_files *files, struct super_block *sb,
			  void (*visit)(struct nvdc_files *files, struct address_space *mapping))
{
	struct inode *inode, *held = NULL;

	spin_lock(&sb->s_inode_list_lock);
	list_for_each_entry(inode, &sb->s_inodes, i_sb_list) {
		if (mapping_empty(inode->i_mapping) || !grab(inode))
			continue;
		/* The reference keeps our place in the list. */
		spin_unlock(&sb->s_inode_list_lock);
		visit(files, inode->i_mapping);
		put_inode(files, held);
		held = inode;
		spin_lock(&sb->s_inode_list_lock);
	}
	spin_unlock(&sb->s_inode_list_lock);
	put_inode(files, held);
}

static void drop_entries(struct nvdc_files *files, struct address_space *mapping)
{
	struct writeback_control all = { .sync_mode = WB_SYNC_ALL, .range_end = LLONG_MAX };

	dax_writeback_mapping_range(mapping, files->dax_device, &all);
	compat_dax_drop_entries(mapping);
}

static void on_unmount(struct fsnotify_mark *mark, struct fsnotify_group *unused)
{
	struct watch *watch = container_of(mark, struct watch, mark);
	struct nvdc_files *files = watch->files;

	/* Newer kernels evict the inodes later, when their frames could hold other blocks. */
	for_each_file(files, watch->sb, drop_entries);

	mutex_lock(&files->lock);
	list_del_rcu(&watch->link);
	mutex_unlock(&files->lock);

	synchronize_srcu(&files->srcu);
	flush_workqueue(files->put_queue);
	nvdc_pins_check(files->pins);
}

static void free_watch(struct fsnotify_mark *mark)
{
	kfree(container_of(mark, struct watch, mark));
}

static const struct fsnotify_ops watch_ops = {
	.freeing_mark = on_unmount,
	.free_mark = free_watch,
};

static int add_watch(struct nvdc_files *files, struct super_block *sb)
{
	struct watch *watch = kzalloc(sizeof(*watch), GFP_KERNEL);
	int err;

	if (!watch)
		return -ENOMEM;
	watch->sb = sb;
	watch->files = files;
	fsnotify_init_mark(&watch->mark, files->group);

	err = compat_mark_superblock(&watch->mark, sb);
	if (!err)
		list_add_rcu(&watch->link, &files->watches);
	fsnotify_put_mark(&watch->mark);
	return err;
}

int nvdc_file_faulted(struct nvdc_files *files, struct address_space *mapping)
{
	struct super_block *sb = mapping->host->i_sb;
	int index = srcu_read_lock(&files->srcu);
	struct watch *watch = watch_of(files, sb);
	int err = 0;

	if (!watch) {
		unsigned int nofs = memalloc_nofs_save();

		mutex_lock(&files->lock);
		err = watch_of(files, sb) ? 0 : add_watch(files, sb);
		mutex_unlock(&files->lock);
		memalloc_nofs_restore(nofs);
		watch = watch_of(files, sb);
	}
	if (watch && READ_ONCE(*absent_place(watch, mapping)) == mapping)
		cmpxchg(absent_place(watch, mapping), mapping, NULL);

	srcu_read_unlock(&files->srcu, index);
	return err;
}

/* Calls @visit, which may not sleep, on the inode with this tag if there is one. */
static bool search(struct nvdc_files *files, struct address_space *tag,
		   bool (*visit)(struct inode *inode))
{
	struct watch *watch;

	for_each_watch(files, watch) {
		struct super_block *sb = watch->sb;
		struct inode *inode;

		if (READ_ONCE(*absent_place(watch, tag)) == tag)
			continue;

		spin_lock(&sb->s_inode_list_lock);
		list_for_each_entry(inode, &sb->s_inodes, i_sb_list) {
			if (&inode->i_data == tag) {
				bool result = visit(inode);

				spin_unlock(&sb->s_inode_list_lock);
				return result;
			}
		}
		WRITE_ONCE(*absent_place(watch, tag), tag);
		spin_unlock(&sb->s_inode_list_lock);
	}
	return false;
}

bool nvdc_file_get(struct nvdc_files *files, struct nvdc_file *file, struct address_space *tag,
		   struct page *frame)
{
	bool named, found = false;

	file->inode = container_of(tag, struct inode, i_data);
	file->srcu_index = srcu_read_lock(&files->srcu);

	/* A frame that one file maps names it. The inode is freed a grace period after that ends. */
	rcu_read_lock();
	named = READ_ONCE(frame->mapping) == tag;
	if (named)
		found = watch_of(files, file->inode->i_sb) && grab(file->inode);
	rcu_read_unlock();

	if (!named)
		found = search(files, tag, grab);
	if (found)
		__release(&files->srcu); /* for sparse: @file has it now */
	else
		srcu_read_unlock(&files->srcu, file->srcu_index);
	return found;
}

void nvdc_file_put(struct nvdc_files *files, struct nvdc_file *file)
{
	put_inode(files, file->inode);
	__acquire(&files->srcu);
	srcu_read_unlock(&files->srcu, file->srcu_index);
}

static void unmap_file(struct nvdc_files *files, struct address_space *mapping)
{
	unmap_mapping_range(mapping, 0, 0, 0);
}

void nvdc_files_unmap_all(struct nvdc_files *files)
{
	int index = srcu_read_lock(&files->srcu);
	struct watch *watch;

	for_each_watch(files, watch)
		for_each_file(files, watch->sb, unmap_file);
	srcu_read_unlock(&files->srcu, index);
}

bool nvdc_file_is_known_gone(struct nvdc_files *files, struct address_space *tag)
{
	int index = srcu_read_lock(&files->srcu);
	struct watch *watch;
	bool gone = true;

	for_each_watch(files, watch)
		gone &= READ_ONCE(*absent_place(watch, tag)) == tag;
	srcu_read_unlock(&files->srcu, index);
	return gone;
}

static bool faults_are_possible(struct inode *inode)
{
	/* A DAX fault holds this from start to end. */
	return rwsem_is_locked(&inode->i_data.invalidate_lock);
}

bool nvdc_file_may_be_faulting(struct nvdc_files *files, struct address_space *tag)
{
	int index = srcu_read_lock(&files->srcu);
	bool faulting = search(files, tag, faults_are_possible);

	srcu_read_unlock(&files->srcu, index);
	return faulting;
}

int nvdc_files_init(struct nvdc_files *files, struct dax_device *dax_device, struct nvdc_pins *pins)
{
	int err = init_srcu_struct(&files->srcu);

	if (err)
		return err;
	files->dax_device = dax_device;
	files->pins = pins;
	INIT_LIST_HEAD(&files->watches);
	mutex_init(&files->lock);

	files->put_queue = alloc_workqueue("nvdc_iput", WQ_UNBOUND, 0);
	files->group = files->put_queue ? fsnotify_alloc_group(&watch_ops, COMPAT_FSNOTIFY_FLAGS) :
					  ERR_PTR(-ENOMEM);
	if (!IS_ERR(files->group))
		return 0;
	if (files->put_queue)
		destroy_workqueue(files->put_queue);
	cleanup_srcu_struct(&files->srcu);
	return PTR_ERR(files->group);
}

/* A mounted file system holds the device, so every watch has ended by now. */
void nvdc_files_exit(struct nvdc_files *files)
{
	fsnotify_wait_marks_destroyed();
	fsnotify_put_group(files->group);
	destroy_workqueue(files->put_queue);
	cleanup_srcu_struct(&files->srcu);
}
