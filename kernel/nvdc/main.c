// SPDX-License-Identifier: GPL-2.0
/*
 * Load and unload, and the parameters that describe nvdc0.
 */
#include <linux/module.h>

#include "nearpm/nearpm.h"
#include "nvdc/base/log.h"
#include "nvdc/configfs.h"
#include "nvdc/registry.h"

static struct nvdc_parameters parameters;
static char *nr_devices;
module_param(nr_devices, charp, 0);
MODULE_PARM_DESC(nr_devices, "0 makes no nvdc0, and leaves all devices to configfs (default: 1)");

#define X(name, meaning)                                     \
	module_param_named(name, parameters.name, charp, 0); \
	MODULE_PARM_DESC(name, meaning);
NVDC_PARAMETERS(X)
#undef X

#define X(name, minimum, maximum, meaning)                                          \
	module_param_named(name, parameters.timing[NVDC_SETTING_##name], charp, 0); \
	MODULE_PARM_DESC(name, meaning " (default: the profile's)");
NVDC_TIMING_SETTINGS(X)
#undef X

static int __init make_first_device(void)
{
	struct nvdc_entry *entry = nvdc_entry_get(0);
	unsigned int i;
	int err = 0;

	if (IS_ERR(entry))
		return PTR_ERR(entry);
	for (i = 0; i < NVDC_PARAMETER_COUNT && !err; i++)
		if (parameters.all[i])
			err = nvdc_entry_set(entry, i, parameters.all[i],
					     strlen(parameters.all[i]));
	err = err ?: nvdc_entry_switch(entry, true);
	nvdc_entry_put(entry);
	return err;
}

static int __init check_no_device(void)
{
	if (memchr_inv(&parameters, 0, sizeof(parameters)))
		return nvdc_refuse(
			-EINVAL,
			"nr_devices=0 makes no device for the other parameters; leave it or them out");
	if (!nvdc_configfs_is_there())
		return nvdc_refuse(-ENODEV,
				   "nr_devices=0 needs configfs; run modprobe configfs first");
	return 0;
}

static int __init nvdc_init(void)
{
	u64 devices;
	int err;

	/* There the probes could not take their locks, nor a flush wait for reports of dirty pages. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return nvdc_refuse(
			-EOPNOTSUPP,
			"this is a PREEMPT_RT kernel, on which eviction would be unsafe; boot one without it");

	err = nvdc_config_parse_number("nr_devices", nr_devices ?: "1", 1, &devices);
	if (err)
		return err;

	nvdc_registry_init();
	err = devices ? make_first_device() : check_no_device();
	/* Last, because a failed load could not take these back from a process that uses them. */
	err = err ?: nearpm_device_init();
	if (err)
		nvdc_registry_exit(true);
	else
		nvdc_configfs_init();
	return err;
}

static void __exit nvdc_exit(void)
{
	nearpm_device_exit();
	nvdc_configfs_exit();
	nvdc_registry_exit(false);
}

module_init(nvdc_init);
module_exit(nvdc_exit);

MODULE_DESCRIPTION("Emulated NVDIMM-C with NearPM units");
MODULE_LICENSE("GPL");
