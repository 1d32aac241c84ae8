// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The list of cache policies.
 */
#include "model/base/parse.h"
#include "model/cache/policy.h"

const struct nvdc_policy *const nvdc_policies[] = {
	&nvdc_policy_lrc, &nvdc_policy_clock, &nvdc_policy_lru, &nvdc_policy_s3fifo, NULL,
};

const struct nvdc_policy *nvdc_policy_find(const char *name, struct nvdc_complaint *why)
{
	size_t i;

	nvdc_complain_unknown(why, "policy", name);
	for (i = 0; nvdc_policies[i]; i++) {
		if (nvdc_name_matches(name, nvdc_policies[i]->name))
			return nvdc_policies[i];
		nvdc_complaint_offer(why, nvdc_policies[i]->name);
	}
	return NULL;
}
