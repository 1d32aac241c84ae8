// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Reads, shows and checks timing settings.
 */
#include "model/base/parse.h"
#include "model/timing/timing.h"

const struct nvdc_setting nvdc_settings[NVDC_SETTING_COUNT] = {
#define X(name, minimum, maximum, meaning) \
	{ #name, offsetof(struct nvdc_timing, name), minimum, maximum },
	NVDC_TIMING_SETTINGS(X)
#undef X
};

static const char *const media_names[] = {
	[NVDC_MEDIUM_FIXED] = "fixed",
	[NVDC_MEDIUM_FLASH] = "flash",
	[NVDC_MEDIUM_PRAM] = "pram",
};

enum nvdc_setting_id nvdc_setting_find(const char *name)
{
	enum nvdc_setting_id id = 0;

	while (id < NVDC_SETTING_COUNT && !nvdc_name_matches(name, nvdc_settings[id].name))
		id++;
	return id;
}

u64 nvdc_timing_get(const struct nvdc_timing *timing, enum nvdc_setting_id id)
{
	u64 value;

	memcpy(&value, (const char *)timing + nvdc_settings[id].offset, sizeof(value));
	return value;
}

struct nvdc_value nvdc_timing_show(const struct nvdc_timing *timing, enum nvdc_setting_id id)
{
	struct nvdc_value value;

	if (id == NVDC_SETTING_media)
		snprintf(value.text, sizeof(value.text), "%s", media_names[timing->media]);
	else
		snprintf(value.text, sizeof(value.text), "%llu",
			 (unsigned long long)nvdc_timing_get(timing, id));
	return value;
}

static int set_media(struct nvdc_timing *timing, const char *text, struct nvdc_complaint *why)
{
	size_t kind;

	nvdc_complain_unknown(why, "media", text);
	for (kind = 0; kind < ARRAY_SIZE(media_names); kind++) {
		if (nvdc_name_matches(text, media_names[kind])) {
			timing->media = kind;
			return 0;
		}
		nvdc_complaint_offer(why, media_names[kind]);
	}
	return -EINVAL;
}

int nvdc_timing_set(struct nvdc_timing *timing, enum nvdc_setting_id id, const char *text,
		    struct nvdc_complaint *why)
{
	const struct nvdc_setting *setting = &nvdc_settings[id];
	u64 value;

	if (id == NVDC_SETTING_media)
		return set_media(timing, text, why);
	if (nvdc_parse_number(text, &value) || value < setting->minimum || value > setting->maximum)
		return nvdc_complain(why, "%s must be a whole number from %llu to %llu",
				     setting->name, (unsigned long long)setting->minimum,
				     (unsigned long long)setting->maximum);
	/* Writing back the 0 that profile none shows is fine; a slip that ends all delays is not. */
	if (id == NVDC_SETTING_trefi_ns && !value && timing->trefi_ns)
		return nvdc_complain(
			why,
			"trefi_ns must exceed trfc_ns; for no delays use profile=none, and for flash alone cxl-ssd");

	memcpy((char *)timing + setting->offset, &value, sizeof(value));
	return 0;
}

int nvdc_timing_check(const struct nvdc_timing *timing, struct nvdc_complaint *why)
{
	static const enum nvdc_setting_id delays[] = {
		NVDC_SETTING_trefi_ns,	     NVDC_SETTING_firmware_ns,
		NVDC_SETTING_media_read_ns,  NVDC_SETTING_media_write_ns,
		NVDC_SETTING_media_erase_ns, NVDC_SETTING_media_transfer_ns,
	};
	size_t i;

	if (nvdc_timing_has_windows(timing) && timing->trfc_ns >= timing->trefi_ns)
		return nvdc_complain(
			why,
			"trfc_ns (%llu) must be below trefi_ns (%llu); lower trfc_ns or raise trefi_ns",
			(unsigned long long)timing->trfc_ns, (unsigned long long)timing->trefi_ns);

	for (i = 0; i < ARRAY_SIZE(delays); i++) {
		const char *name = nvdc_settings[delays[i]].name;
		u64 delay = nvdc_timing_get(timing, delays[i]);

		if (delay && !nvdc_timing_has_delays(timing))
			return nvdc_complain(
				why,
				"%s has no effect without refresh windows; use profile=ideal or set trefi_ns, or use media=flash",
				name);
		if (delay * timing->time_scale > NVDC_MAX_DELAY_NS)
			return nvdc_complain(
				why, "%s times time_scale exceeds one second; lower either", name);
	}
	return 0;
}

u32 nvdc_timing_host_loss(const struct nvdc_timing *timing)
{
	/*
	 * Figure 13 of the NVDIMM-C paper: 1835, 1691 and 1530 MB/s when refresh takes these
	 * thousandths of the time. Between and beyond them the loss follows straight lines.
	 */
	static const struct {
		u32 refresh, loss;
	} points[] = { { 160, 0 }, { 320, 78 }, { 641, 166 } };
	u32 refresh = timing->trefi_ns ? timing->trfc_ns * 1000 / timing->trefi_ns : 0;
	unsigned int i = refresh > points[1].refresh;

	if (refresh <= points[0].refresh)
		return 0;
	return points[i].loss + (refresh - points[i].refresh) *
					(points[i + 1].loss - points[i].loss) /
					(points[i + 1].refresh - points[i].refresh);
}
