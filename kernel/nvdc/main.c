// SPDX-License-Identifier: GPL-2.0
/*
 * Load and unload, and the parameters that describe nvdc0.
 */
#include <linux/module.h>

#include "nearpm/nearpm.h"
#include "nvdc/base/log.h"
#include "nvdc/device.h"

static struct nvdc_parameters parameters;
static struct nvdc_device *nvdc0;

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

static int __init nvdc_init(void)
{
	int err;

	/* There the probes could not take their locks, nor a flush wait for reports of dirty pages. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return nvdc_refuse(
			-EOPNOTSUPP,
			"this is a PREEMPT_RT kernel, on which eviction would be unsafe; boot one without it");

	nvdc0 = nvdc_device_create("nvdc0", &parameters);
	if (IS_ERR(nvdc0))
		return PTR_ERR(nvdc0);
	/* Last, because a failed load could not take it back from a process that has opened it. */
	err = nearpm_device_init();
	if (err)
		nvdc_device_destroy(nvdc0, true);
	return err;
}

static void __exit nvdc_exit(void)
{
	nearpm_device_exit();
	nvdc_device_destroy(nvdc0, false);
}

module_init(nvdc_init);
module_exit(nvdc_exit);

MODULE_DESCRIPTION("Emulated NVDIMM-C with NearPM units");
MODULE_LICENSE("GPL");
