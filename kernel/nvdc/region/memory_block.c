// SPDX-License-Identifier: GPL-2.0
/*
 * Takes a block by memory hot-remove, and returns it by hot-add. Modules have no call that puts
 * memory online, so that step goes through sysfs.
 */
#include <linux/fs.h>
#include <linux/ioport.h>
#include <linux/memory_hotplug.h>
#include <linux/mm.h>
#include <linux/namei.h>
#include <linux/sched/signal.h>
#include <linux/sizes.h>
#include <linux/workqueue.h>

#include "nvdc/base/log.h"
#include "nvdc/region/memory_block.h"

#define PATH_SIZE 80
/* For moving the pages of each 128 MiB. */
#define MOVE_PATIENCE (3 * HZ)
#define MOST_LIFTED 32

static const char *path_of(char path[PATH_SIZE], const struct nvdc_block *block, const char *name)
{
	snprintf(path, PATH_SIZE, "/sys/devices/system/memory/memory%llu/%s",
		 block->start / memory_block_size_bytes(), name);
	return path;
}

/* Keeps the pending flag only if there is a real signal. */
static void forget_false_signal(void)
{
	spinlock_t *lock = &((struct sighand_struct __force *)current->sighand)->siglock;

	spin_lock_irq(lock);
	recalc_sigpending();
	spin_unlock_irq(lock);
}

/* With no @state, only finds out whether it could be written. */
static int write_state(const struct nvdc_block *block, const char *state)
{
	char path[PATH_SIZE];
	struct file *file = filp_open(path_of(path, block, "state"), O_WRONLY, 0);
	loff_t position = 0;
	ssize_t result = 0;

	if (IS_ERR(file))
		return PTR_ERR(file);
	/* While another hotplug is under way, it asks for the system call to be restarted. */
	while (state &&
	       (result = kernel_write(file, state, strlen(state), &position)) == -ERESTARTNOINTR)
		forget_false_signal();
	filp_close(file, NULL);
	return min_t(ssize_t, result, 0);
}

static int is_there(struct resource *resource, void *unused)
{
	return 1;
}

/* virtio-mem, CXL and ACPI expect their blocks to stay theirs. */
static bool has_owner(const struct nvdc_block *block)
{
	char name[PATH_SIZE];
	struct path path;

	if (walk_iomem_res_desc(
		    IORES_DESC_NONE, IORESOURCE_SYSTEM_RAM | IORESOURCE_SYSRAM_DRIVER_MANAGED,
		    block->start, block->start + memory_block_size_bytes() - 1, NULL, is_there) > 0)
		return true;
	if (kern_path(path_of(name, block, "firmware_node"), 0, &path))
		return false;
	path_put(&path);
	return true;
}

static bool can_move(struct folio *folio)
{
	bool movable;

	if (PageSlab(&folio->page) || page_has_type(&folio->page))
		return false;
	if (!folio_try_get(folio))
		return true;
	/* A page that is on its way to or from the LRU lists still looks like a user's. */
	movable =
		!folio_maybe_dma_pinned(folio) &&
		(folio_test_lru(folio) || folio_test_uptodate(folio) || READ_ONCE(folio->mapping));
	folio_put(folio);
	return movable;
}

/* The kernel would find out too, but would dump a page into its log each time. */
static bool holds_only_movable_pages(struct nvdc_block *block, unsigned long pfn, unsigned long end)
{
	for (; pfn < end; pfn++) {
		struct page *page = pfn_to_online_page(pfn);

		if (!page || PageReserved(page) || PageHWPoison(page) ||
		    page_zone(page) != block->zone)
			return false;
		if (PageBuddy(page)) {
			unsigned long order = READ_ONCE(page->private);

			/* It may have been allocated since, and then this is no order. */
			if (order <= ilog2(MAX_ORDER_NR_PAGES))
				pfn += (1ul << order) - 1;
		} else if (can_move(page_folio(page))) {
			block->used_pages++;
		} else {
			return false;
		}
	}
	return true;
}

int nvdc_block_examine(struct nvdc_block *block)
{
	const unsigned long first = PHYS_PFN(block->start),
			    end = first + PHYS_PFN(memory_block_size_bytes());
	struct page *page = pfn_to_online_page(first);
	struct zone *zone;

	if (!page || PageReserved(page))
		return -EBUSY;
	block->zone = zone = page_zone(page);
	block->used_pages = 0;
	/* A low zone that shrank would not grow again: the block would come back as normal memory. */
	if (zone_idx(zone) < ZONE_NORMAL &&
	    (first <= zone->zone_start_pfn || end >= zone_end_pfn(zone)))
		return -EBUSY;
	if (!holds_only_movable_pages(block, first, end) || has_owner(block))
		return -EBUSY;
	return write_state(block, NULL);
}

struct time_limit {
	struct delayed_work work;
	struct task_struct *task;
};

/* The kernel tries to move a page for ever, unless it finds a signal pending. */
static void interrupt(struct work_struct *work)
{
	set_tsk_thread_flag(container_of(work, struct time_limit, work.work)->task, TIF_SIGPENDING);
}

static void start_limit(struct time_limit *limit)
{
	limit->task = current;
	INIT_DELAYED_WORK_ONSTACK(&limit->work, interrupt);
	queue_delayed_work(system_highpri_wq, &limit->work,
			   MOVE_PATIENCE * (memory_block_size_bytes() / SZ_128M));
}

static int end_limit(struct time_limit *limit, int err)
{
	cancel_delayed_work_sync(&limit->work);
	destroy_delayed_work_on_stack(&limit->work);
	forget_false_signal();
	return err == -EINTR && !signal_pending(current) ? -ETIMEDOUT : err;
}

/*
 * Hot-remove cannot split a "System RAM" resource below one of its children, such as the kernel's
 * image: it warns, and the block is lost. So those leave the tree meanwhile. Modules cannot lock
 * the tree to find them, but a marker that is put in the block's place has them as its siblings.
 */
static int lift_resources_above(const struct nvdc_block *block, struct resource **lifted)
{
	struct resource marker = DEFINE_RES_MEM(block->start, memory_block_size_bytes());
	int count = 0, err = insert_resource(&iomem_resource, &marker);

	if (err)
		return err;
	while (!err && marker.parent->flags & IORESOURCE_SYSRAM && marker.sibling) {
		struct resource *above = marker.sibling;

		err = count < MOST_LIFTED ? remove_resource(above) : -EBUSY;
		if (!err)
			lifted[count++] = above;
	}
	remove_resource(&marker);
	return err;
}

int nvdc_block_take(const struct nvdc_block *block)
{
	struct resource *lifted[MOST_LIFTED + 1] = { NULL }, **resource;
	struct time_limit limit;
	int err = IS_ENABLED(CONFIG_MEMORY_HOTREMOVE) ? lift_resources_above(block, lifted) :
							-EOPNOTSUPP;

	if (!err) {
		start_limit(&limit);
		err = end_limit(&limit,
				offline_and_remove_memory(block->start, memory_block_size_bytes()));
	}
	for (resource = lifted; *resource; resource++)
		insert_resource(&iomem_resource, *resource);
	return err;
}

/* The signal that may have ended a load must not end this too. */
static int take_offline(const struct nvdc_block *block)
{
	struct time_limit limit;
	sigset_t all, before;
	int err;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	start_limit(&limit);
	err = end_limit(&limit, write_state(block, "offline"));
	sigprocmask(SIG_SETMASK, &before, NULL);
	return err;
}

static struct zone *zone_now(const struct nvdc_block *block)
{
	struct page *page = pfn_to_online_page(PHYS_PFN(block->start));

	return page ? page_zone(page) : NULL;
}

void nvdc_block_return(const struct nvdc_block *block)
{
	const char *state =
		zone_idx(block->zone) == ZONE_MOVABLE ? "online_movable" : "online_kernel";
	int err = add_memory(zone_to_nid(block->zone), block->start, memory_block_size_bytes(),
			     MHP_MERGE_RESOURCE);
	char path[PATH_SIZE];

	if (err) {
		pr_err("the borrowed RAM at %#llx cannot be returned (%pe); a reboot brings it back\n",
		       block->start, ERR_PTR(err));
		return;
	}
	/* The kernel or udev may be first, and choose another zone. */
	err = zone_now(block) ? 0 : write_state(block, state);
	if (zone_now(block) && zone_now(block) != block->zone)
		err = take_offline(block) ?: write_state(block, state);
	if (zone_now(block) != block->zone)
		pr_err("returned RAM is not online in its zone (%pe); write offline and then %s to %s\n",
		       ERR_PTR(err), state, path_of(path, block, "state"));
}
