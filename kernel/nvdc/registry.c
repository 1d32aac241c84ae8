// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps each device's parameters, makes and removes the devices, and takes them all through
 * a shutdown.
 */
#include <linux/mutex.h>
#include <linux/reboot.h>
#include <linux/slab.h>
#include <linux/suspend.h>
#include <linux/sysfs.h>

#include "nvdc/base/log.h"
#include "nvdc/device.h"
#include "nvdc/registry.h"

struct nvdc_entry {
	struct list_head link;
	unsigned int number;
	struct mutex lock; /* for the rest; held for as long as the device takes to come or go */
	struct nvdc_parameters parameters;
	struct nvdc_device *device; /* or NULL */
};

/* The newest device is first, since its backing may be on an older one. */
static LIST_HEAD(entries);
/* Protects the list, and is taken before an entry's lock. */
static DEFINE_MUTEX(registry_lock);

static void free_entry(struct nvdc_entry *entry)
{
	unsigned int i;

	list_del(&entry->link);
	for (i = 0; i < NVDC_PARAMETER_COUNT; i++)
		kfree(entry->parameters.all[i]);
	kfree(entry);
}

static struct nvdc_entry *find_or_add(unsigned int number)
{
	struct nvdc_entry *entry;

	list_for_each_entry(entry, &entries, link)
		if (entry->number == number)
			return entry;
	entry = kzalloc(sizeof(*entry), GFP_KERNEL);
	if (entry) {
		entry->number = number;
		mutex_init(&entry->lock);
		list_add(&entry->link, &entries);
	}
	return entry;
}

struct nvdc_entry *nvdc_entry_get(unsigned int number)
{
	struct nvdc_entry *entry;

	mutex_lock(&registry_lock);
	entry = find_or_add(number);
	mutex_unlock(&registry_lock);
	return entry ?: ERR_PTR(-ENOMEM);
}

void nvdc_entry_put(struct nvdc_entry *entry)
{
	mutex_lock(&registry_lock);
	if (!entry->device)
		free_entry(entry);
	mutex_unlock(&registry_lock);
}

int nvdc_entry_set(struct nvdc_entry *entry, unsigned int parameter, const char *text,
		   size_t length)
{
	char *copy = text ? kmemdup_nul(text, length, GFP_KERNEL) : NULL;
	int err = 0;

	if (text && !copy)
		return -ENOMEM;
	if (mutex_lock_killable(&entry->lock)) {
		kfree(copy);
		return -EINTR;
	}
	if (entry->device)
		err = nvdc_refuse(-EBUSY,
				  "nvdc%u is on; write 0 to its power first, or change it in sysfs",
				  entry->number);
	else
		swap(entry->parameters.all[parameter], copy);
	mutex_unlock(&entry->lock);
	kfree(copy);
	return err;
}

ssize_t nvdc_entry_show(struct nvdc_entry *entry, unsigned int parameter, char *page)
{
	ssize_t length;

	if (mutex_lock_killable(&entry->lock))
		return -EINTR;
	length = scnprintf(page, PAGE_SIZE, "%s\n", entry->parameters.all[parameter] ?: "");
	mutex_unlock(&entry->lock);
	return length;
}

bool nvdc_entry_is_on(const struct nvdc_entry *entry)
{
	return READ_ONCE(entry->device);
}

static int switch_on(struct nvdc_entry *entry)
{
	struct nvdc_device *device = nvdc_device_create(entry->number, &entry->parameters);

	if (IS_ERR(device))
		return PTR_ERR(device);
	WRITE_ONCE(entry->device, device);
	return 0;
}

static int switch_off(struct nvdc_entry *entry)
{
	int err = nvdc_device_close(entry->device);

	if (err)
		return err;
	nvdc_device_destroy(entry->device, false);
	WRITE_ONCE(entry->device, NULL);
	return 0;
}

int nvdc_entry_switch(struct nvdc_entry *entry, bool on)
{
	int err = 0;

	if (on && !nvdc_entry_is_on(entry)) {
		mutex_lock(&registry_lock);
		list_move(&entry->link, &entries);
		mutex_unlock(&registry_lock);
	}
	if (mutex_lock_killable(&entry->lock))
		return -EINTR;
	if (on != nvdc_entry_is_on(entry))
		err = on ? switch_on(entry) : switch_off(entry);
	mutex_unlock(&entry->lock);
	return err;
}

/* An orderly shutdown does not unload modules, and a region may not outlast it. */
static int save_before_reboot(struct notifier_block *notifier, unsigned long event, void *unused)
{
	struct nvdc_entry *entry;

	mutex_lock(&registry_lock);
	list_for_each_entry(entry, &entries, link) {
		mutex_lock(&entry->lock);
		if (entry->device)
			nvdc_device_shut_down(entry->device);
		mutex_unlock(&entry->lock);
	}
	mutex_unlock(&registry_lock);
	return NOTIFY_DONE;
}

/* The image would have the driver's tables, but not the slots that they describe. */
static int refuse_hibernation(struct notifier_block *notifier, unsigned long event, void *unused)
{
	if (event != PM_HIBERNATION_PREPARE)
		return NOTIFY_DONE;
	return notifier_from_errno(
		nvdc_refuse(-EBUSY, "hibernation would lose the cache; unload nvdc first"));
}

static struct notifier_block reboot_notifier = { .notifier_call = save_before_reboot };
static struct notifier_block pm_notifier = { .notifier_call = refuse_hibernation };

void nvdc_registry_init(void)
{
	register_reboot_notifier(&reboot_notifier);
	register_pm_notifier(&pm_notifier);
}

void nvdc_registry_exit(bool unused)
{
	struct nvdc_entry *entry, *next;

	mutex_lock(&registry_lock);
	list_for_each_entry_safe(entry, next, &entries, link) {
		nvdc_device_destroy(entry->device, unused);
		free_entry(entry);
	}
	mutex_unlock(&registry_lock);
	unregister_pm_notifier(&pm_notifier);
	unregister_reboot_notifier(&reboot_notifier);
}
