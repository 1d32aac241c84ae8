// SPDX-License-Identifier: MIT
/* See settings.h. */
#include <limits.h>
#include <unistd.h>

#include "base/option.h"
#include "machine/device.h"
#include "machine/memory.h"
#include "machine/module.h"
#include "model/base/parse.h"
#include "settings.h"

/* The kernel's limit for a text parameter. */
#define MAX_VALUE 1024

static const struct setting *chosen;

static void add(const struct setting **list, const char *name, const char *value)
{
	struct setting *setting = keep(malloc(sizeof(*setting)));

	*setting = (struct setting){ name, value, *list };
	*list = setting;
}

static const char *find(const struct setting *list, const char *name)
{
	while (list && strcmp(list->name, name))
		list = list->next;
	return list ? list->value : NULL;
}

static const char *absolute(const char *path)
{
	char here[PATH_MAX];

	if (*path == '/')
		return path;
	if (!getcwd(here, sizeof(here)))
		err(1, "cannot find the current folder");
	return text_of("%s/%s", here, path);
}

void setting_choose(const char *name, const char *value)
{
	if (!value)
		return;
	if (!strcmp(name, "backing"))
		value = absolute(value);
	if (strpbrk(value, "\"\n") || strlen(value) > MAX_VALUE)
		errx(EXIT_USAGE,
		     "the kernel takes no double quote or newline in %s, and at most %d bytes",
		     name, MAX_VALUE);
	if (setting_is_chosen(name))
		errx(EXIT_USAGE, "%s is given twice", name);
	add(&chosen, name, text_of("%s", value));
}

/* The kernel would only warn of a name that it does not know, and load all the same. */
void setting_choose_pair(const char *text)
{
	static const char *const names[] = { "memmap_start",	"memmap_size",	"format",
					     "discard_region",	"power_cut",	"power_cut_mode",
					     "battery_percent", "battery_seed", "cache_size",
					     "capacity",	"profile",	"policy",
					     "durability",	"backing",	"node" };
	char *value = text_of("%s", text);
	const char *name = strsep(&value, "=");
	const enum nvdc_setting_id id = nvdc_setting_find(name);

	if (!value || !*value)
		errx(EXIT_USAGE, "--param takes NAME=VALUE, not '%s'", text);
	if (id < NVDC_SETTING_COUNT)
		return setting_choose(nvdc_settings[id].name, value);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (nvdc_name_matches(name, names[i]))
			return setting_choose(names[i], value);
	errx(EXIT_USAGE, "--param: a device has no parameter '%s'; modinfo nvdc lists them", name);
}

bool setting_is_chosen(const char *name)
{
	return find(chosen, name);
}

const char *setting_inherited(const char *name)
{
	return find(settings_inherited(), name);
}

const char *setting_value(const char *name)
{
	return find(chosen, name) ?: setting_inherited(name);
}

const struct setting *settings_chosen(void)
{
	return chosen;
}

const struct setting *settings_inherited(void)
{
	char *rest = text_of("%s", device_is_first() ? module_options() : "");
	const struct setting *inherited = NULL;

	for (char *value; (value = boot_line_word(&rest));) {
		char *name = strsep(&value, "=");

		/* The kernel takes either. */
		for (char *dash = name; (dash = strchr(dash, '-'));)
			*dash = '_';
		if (value)
			add(&inherited, name, value);
	}
	return inherited;
}

const char *settings_as_parameters(void)
{
	const char *text = "";

	for (const struct setting *setting = chosen; setting; setting = setting->next)
		text = text_of("%s %s=\"%s\"", text, setting->name, setting->value);
	return text;
}
