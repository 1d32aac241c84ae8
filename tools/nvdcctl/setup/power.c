// SPDX-License-Identifier: MIT
/* See power.h. */
#include "machine/configfs.h"
#include "machine/device.h"
#include "machine/kernel_log.h"
#include "machine/module.h"
#include "nvdcctl/checks/check.h"
#include "parts.h"
#include "power.h"
#include "settings.h"
#include "undo.h"

static void stop_at(struct finding finding)
{
	if (finding.verdict == VERDICT_PROBLEM)
		errx(1, "%s; %s", finding.text, finding.cure);
}

/* In doctor's words where it has some, since it can see causes that the module cannot. */
static void explain_refusal(int error)
{
	const struct kernel_news news = kernel_log_read();

	stop_at(check_refused_range(news.text));
	fputs(news.text, stderr);
	if (!module_is_loaded()) {
		stop_at(check_module());
		/* A module that could complain has been let in. */
		if (!news.has_errors)
			stop_at(check_signature());
		stop_at(check_fs_dax());
	}
	if (!setting_value("memmap_start"))
		stop_at(check_lender());
	if (news.has_errors)
		errx(1,
		     "the module refused to make %s; give any parameter that it names with --param",
		     device_name());
	errx(1, "cannot make %s: %s; see dmesg", device_name(), strerror(-error));
}

static bool unload(const char *unused __always_unused)
{
	power_unload_if_idle();
	return true;
}

static bool remove_device(const char *unused __always_unused)
{
	const int error = power_off();

	if (kernel_log_show().has_errors || error)
		warnx("%s %s", device_name(), error ? "stays up" : "could not be saved");
	else
		part_forget();
	return !error;
}

static struct kmod_module *need_module(void)
{
	struct kmod_module *module = module_find();

	if (!module)
		stop_at(check_module());
	return module;
}

static void load_with_device(void)
{
	const int error = module_load(need_module(), settings_as_parameters());

	if (error)
		explain_refusal(error);
	undo_add(remove_device, NULL);
}

static void load_without_devices(void)
{
	const int error = module_load_without_devices(need_module());

	if (error)
		explain_refusal(error);
	undo_add(unload, NULL);
}

static void need_configfs(void)
{
	struct finding finding;

	configfs_mount();
	finding = check_configfs();
	if (finding.cure)
		errx(1, "%s; %s", finding.text, finding.cure);
}

static void write_settings(const struct setting *list)
{
	for (const struct setting *setting = list; setting; setting = setting->next) {
		const char *name = setting->name;
		const int error =
			strcmp(name, "nr_devices") ? configfs_write(name, setting_value(name)) : 0;

		if (!error)
			continue;
		kernel_log_show();
		errx(1, "cannot set %s of %s: %s", name, device_name(), strerror(-error));
	}
}

static void add_device(void)
{
	int error;

	need_configfs();
	/* One that an earlier try left has that try's settings. */
	error = (configfs_has_device() ? configfs_remove() : 0) ?: configfs_make();
	if (error)
		errx(1, "cannot make the folder of %s in configfs: %s", device_name(),
		     strerror(-error));
	undo_add(remove_device, NULL);
	write_settings(settings_inherited());
	write_settings(settings_chosen());
	error = configfs_write("power", "1");
	if (error)
		explain_refusal(error);
}

bool power_on(void)
{
	kernel_log_mark(device_name());
	if (module_is_loaded() && module_file)
		errx(1, "nvdc is loaded already, so --module cannot apply; leave it out");
	if (module_is_loaded()) {
		add_device();
	} else if (device_is_first() && !setting_inherited("nr_devices")) {
		load_with_device();
	} else {
		load_without_devices();
		add_device();
	}
	return kernel_log_show().asks_for_repair;
}

int power_off(void)
{
	if (device_is_first() && !devices_beside() && !configfs_has_any_device())
		return module_unload();
	configfs_mount();
	return configfs_remove();
}

void power_unload_if_idle(void)
{
	int error;

	if (!module_is_loaded() || *devices_up())
		return;
	if (configfs_has_any_device())
		return warnx("the module stays loaded, for the folders in /sys/kernel/config/nvdc");
	error = module_unload();
	if (error)
		warnx("the module stays loaded: %s",
		      error == -EAGAIN ? "fuser -v /dev/nearpm0 shows who uses it" :
					 strerror(-error));
}
