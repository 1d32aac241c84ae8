// SPDX-License-Identifier: MIT
/* See module.h. */
#include <libkmod.h>
#include <unistd.h>

#include "module.h"
#include "root.h"

/* udev holds a new or changed disk open for a moment. */
#define UNLOAD_TRIES 30
#define UNLOAD_RETRY_US 100000

const char *module_file;

static struct kmod_ctx *context(void)
{
	static struct kmod_ctx *kmod;

	if (!kmod) {
		kmod = kmod_new(rooted(text_of("/lib/modules/%s", kernel_release())), NULL);
		if (!kmod)
			errx(1, "cannot start libkmod");
		kmod_set_log_priority(kmod, 0);
	}
	return kmod;
}

struct kmod_module *module_find(void)
{
	const char *built = beside_program(text_of("../%s/nvdc.ko", kernel_release()));
	const char *path = module_file ?: system_root || access(built, F_OK) ? NULL : built;
	static struct kmod_module *module;
	int error = 0;

	if (!module)
		error = path ? kmod_module_new_from_path(context(), path, &module) :
			       kmod_module_new_from_name(context(), "nvdc", &module);
	if (error)
		errx(1, "%s: %s", path ?: "nvdc", strerror(-error));
	if (strcmp(kmod_module_get_name(module), "nvdc"))
		errx(1, "%s is not nvdc.ko", path);
	return module_path(module) ? module : NULL;
}

const char *module_path(struct kmod_module *module)
{
	return kmod_module_get_path(module);
}

char *module_info(struct kmod_module *module, const char *field)
{
	struct kmod_list *fields = NULL;
	char *value = NULL;

	kmod_module_get_info(module, &fields);
	for (struct kmod_list *at = fields; at; at = kmod_list_next(fields, at))
		if (!strcmp(kmod_module_info_get_key(at), field))
			value = text_of("%s", kmod_module_info_get_value(at));
	kmod_module_info_free_list(fields);
	return value;
}

const char *module_options(void)
{
	struct kmod_module *module;
	const char *options;

	if (kmod_module_new_from_name(context(), "nvdc", &module))
		return "";
	options = text_of("%s", kmod_module_get_options(module) ?: "");
	kmod_module_unref(module);
	return options;
}

bool module_is_loaded(void)
{
	return !access(rooted("/sys/module/nvdc"), F_OK);
}

/* An install command in modprobe.d would hand the parameters to a shell. */
static int probe(struct kmod_module *module, unsigned int flags, const char *parameters)
{
	return kmod_module_probe_insert_module(module, KMOD_PROBE_IGNORE_COMMAND | flags,
					       parameters, NULL, NULL, NULL);
}

/* nvdc.ko can use configfs only if that came first. One device works without, so this may fail. */
static void load_configfs(void)
{
	struct kmod_module *configfs;

	if (kmod_module_new_from_name(context(), "configfs", &configfs))
		return;
	probe(configfs, 0, NULL);
	kmod_module_unref(configfs);
}

int module_load(struct kmod_module *module, const char *parameters)
{
	load_configfs();
	return probe(module, KMOD_PROBE_FAIL_ON_LOADED, parameters);
}

int module_load_without_devices(struct kmod_module *module)
{
	struct kmod_list *needed = kmod_module_get_dependencies(module);

	load_configfs();
	for (struct kmod_list *at = needed; at; at = kmod_list_next(needed, at)) {
		struct kmod_module *other = kmod_module_get_module(at);

		probe(other, 0, NULL);
		kmod_module_unref(other);
	}
	kmod_module_unref_list(needed);
	return kmod_module_insert_module(module, 0, "nr_devices=0");
}

int module_unload(void)
{
	struct kmod_module *module;
	int error = kmod_module_new_from_name(context(), "nvdc", &module);

	if (error)
		return error;
	for (int tries = 1;
	     (error = kmod_module_remove_module(module, 0)) == -EAGAIN && tries < UNLOAD_TRIES;
	     tries++)
		usleep(UNLOAD_RETRY_US);
	kmod_module_unref(module);
	return error;
}
