// SPDX-License-Identifier: MIT
/* nvdcctl set: changes the running device. */
#include <sys/stat.h>

#include "command.h"
#include "machine/device.h"
#include "machine/root.h"
#include "model/base/parse.h"
#include "status.h"

struct change {
	char *name;
	const char *value;
};

static struct change split(const char *operand)
{
	char *value = text_of("%s", operand), *name = strsep(&value, "=");

	if (!value || !*value)
		errx(EXIT_USAGE, "'%s' is not NAME=VALUE", operand);
	for (char *at = name; *at; at++)
		*at = tolower((unsigned char)*at);
	return (struct change){ name, value };
}

static bool is_timing(struct change change)
{
	return !strcmp(change.name, "profile") ||
	       nvdc_setting_find(change.name) < NVDC_SETTING_COUNT;
}

static void check_writable(const char *name)
{
	struct stat status;

	if (strchr(name, '/') || stat(text_of("%s/%s", device_sysfs(), name), &status) ||
	    !S_ISREG(status.st_mode))
		errx(EXIT_USAGE, "'%s' is not a setting; see nvdcctl set --help", name);
	if (!(status.st_mode & S_IWUSR))
		errx(1,
		     "%s is fixed while the device is up; run nvdcctl down%s, and give it to nvdcctl up",
		     name, device_option());
}

static int run(char **operands)
{
	struct profile profile = device_profile();
	struct nvdc_complaint why;
	bool retimes = false;

	for (char **operand = operands; *operand; operand++) {
		const struct change change = split(*operand);

		if (!is_timing(change))
			check_writable(change.name);
		else if (!strcmp(change.name, "profile") && retimes)
			errx(EXIT_USAGE,
			     "profile sets every timing setting, so it must come first");
		else if (!strcmp(change.name, "profile"))
			profile = profile_load(change.value);
		else if (nvdc_profile_assign(&profile.timing, *operand, &why))
			errx(EXIT_USAGE, "%s", why.text);
		retimes |= is_timing(change);
	}
	profile_check(&profile, "nothing was changed");

	need_root("set");
	if (retimes)
		device_write("profile", profile_text(&profile).text);
	for (char **operand = operands; *operand; operand++) {
		const struct change change = split(*operand);

		if (!is_timing(change))
			device_write(change.name, change.value);
	}
	report_device(false);
	return 0;
}

const struct command set_command = {
	"set",
	"NAME=VALUE...",
	1,
	MAX_REPEATS,
	"change the timing of the running device, or make it fail",
	"NAME is profile, or a setting that nvdcctl profiles poc lists. These change together, or not\n"
	"at all. Then come power_cut, power_cut_mode, battery_percent, battery_seed, fail_reads and\n"
	"fail_writes, one by one.\n\n"
	"Examples:\n"
	"  sudo nvdcctl set trefi_ns=3900 cp_depth=4\n"
	"  sudo nvdcctl set profile=mine.conf time_scale=10\n"
	"  sudo nvdcctl set battery_percent=50 power_cut=now\n",
	.run = run,
	.takes_device = true,
};
