// SPDX-License-Identifier: GPL-2.0
/*
 * A directory for each device, with a file for each parameter, and the file power.
 */
#include <linux/configfs.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "nvdc/base/log.h"
#include "nvdc/configfs.h"
#include "nvdc/registry.h"

/* configfs is often a module, and a plain insmod must work without it. modprobe still loads it. */
extern typeof(config_group_init) config_group_init __weak;
extern typeof(config_item_init_type_name) config_item_init_type_name __weak;
extern typeof(config_item_put) config_item_put __weak;
extern typeof(configfs_register_subsystem) configfs_register_subsystem __weak;
extern typeof(configfs_unregister_subsystem) configfs_unregister_subsystem __weak;

struct directory {
	struct config_item item;
	struct nvdc_entry *entry;
};

static struct nvdc_entry *entry_of(struct config_item *item)
{
	return container_of(item, struct directory, item)->entry;
}

static ssize_t store(struct config_item *item, unsigned int parameter, const char *text,
		     size_t size)
{
	size_t length = strnlen(text, size);

	length -= length && text[length - 1] == '\n';
	length -= length && text[length - 1] == '\r';
	return nvdc_entry_set(entry_of(item), parameter, length ? text : NULL, length) ?: size;
}

#define PARAMETER_FILE(name, field)                                                    \
	static ssize_t nvdc_##name##_show(struct config_item *item, char *page)        \
	{                                                                              \
		return nvdc_entry_show(entry_of(item), NVDC_PARAMETER(field), page);   \
	}                                                                              \
	static ssize_t nvdc_##name##_store(struct config_item *item, const char *text, \
					   size_t size)                                \
	{                                                                              \
		return store(item, NVDC_PARAMETER(field), text, size);                 \
	}                                                                              \
	CONFIGFS_ATTR(nvdc_, name);

#define X(name, meaning) PARAMETER_FILE(name, name)
NVDC_PARAMETERS(X)
#undef X
#define X(name, minimum, maximum, meaning) PARAMETER_FILE(name, timing[NVDC_SETTING_##name])
NVDC_TIMING_SETTINGS(X)
#undef X

static ssize_t nvdc_power_show(struct config_item *item, char *page)
{
	return scnprintf(page, PAGE_SIZE, "%d\n", nvdc_entry_is_on(entry_of(item)));
}

static ssize_t nvdc_power_store(struct config_item *item, const char *text, size_t size)
{
	bool on;

	if (kstrtobool(text, &on))
		return nvdc_refuse(-EINVAL, "power is a switch; write 0 or 1");
	return nvdc_entry_switch(entry_of(item), on) ?: size;
}
CONFIGFS_ATTR(nvdc_, power);

#define X(name, ...) &nvdc_attr_##name,
static struct configfs_attribute *files[] = { &nvdc_attr_power,
					      NVDC_PARAMETERS(X) NVDC_TIMING_SETTINGS(X) NULL };
#undef X

static void free_directory(struct config_item *item)
{
	kfree(container_of(item, struct directory, item));
}

static struct configfs_item_operations directory_ops = { .release = free_directory };

static const struct config_item_type directory_type = {
	.ct_owner = THIS_MODULE,
	.ct_item_ops = &directory_ops,
	.ct_attrs = files,
};

static bool parse_name(const char *name, unsigned int *number)
{
	char plain[16];

	if (sscanf(name, "nvdc%u", number) != 1 || *number >= NVDC_MAX_DEVICES)
		return false;
	snprintf(plain, sizeof(plain), "nvdc%u", *number);
	return !strcmp(name, plain);
}

static struct config_item *make_directory(struct config_group *group, const char *name)
{
	struct directory *directory;
	struct nvdc_entry *entry;
	unsigned int number;

	if (!parse_name(name, &number))
		return ERR_PTR(nvdc_refuse(-EINVAL, "name a device from nvdc0 to nvdc%d",
					   NVDC_MAX_DEVICES - 1));
	directory = kzalloc(sizeof(*directory), GFP_KERNEL);
	entry = directory ? nvdc_entry_get(number) : ERR_PTR(-ENOMEM);
	if (IS_ERR(entry)) {
		kfree(directory);
		return ERR_CAST(entry);
	}
	directory->entry = entry;
	config_item_init_type_name(&directory->item, name, &directory_type);
	return &directory->item;
}

/* rmdir cannot be refused. */
static void drop_directory(struct config_group *group, struct config_item *item)
{
	if (nvdc_entry_switch(entry_of(item), false))
		pr_notice("%s stays without its directory; mkdir brings that back\n",
			  config_item_name(item));
	nvdc_entry_put(entry_of(item));
	config_item_put(item);
}

static struct configfs_group_operations root_ops = {
	.make_item = make_directory,
	.drop_item = drop_directory,
};

static const struct config_item_type root_type = {
	.ct_owner = THIS_MODULE,
	.ct_group_ops = &root_ops,
};

static struct configfs_subsystem subsystem = {
	.su_group.cg_item = { .ci_namebuf = "nvdc", .ci_type = &root_type },
	.su_mutex = __MUTEX_INITIALIZER(subsystem.su_mutex),
};

static bool registered;

bool nvdc_configfs_is_there(void)
{
	return configfs_register_subsystem;
}

void nvdc_configfs_init(void)
{
	int err;

	if (!nvdc_configfs_is_there())
		return;
	config_group_init(&subsystem.su_group);
	err = configfs_register_subsystem(&subsystem);
	if (err)
		pr_warn("there will be no /sys/kernel/config/nvdc (%pe); load again to make more devices\n",
			ERR_PTR(err));
	registered = !err;
}

void nvdc_configfs_exit(void)
{
	if (registered)
		configfs_unregister_subsystem(&subsystem);
}
