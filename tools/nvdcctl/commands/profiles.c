// SPDX-License-Identifier: MIT
/* nvdcctl profiles: the built-in profiles, or the settings of one. */
#include "command.h"
#include "machine/profile.h"
#include "report.h"

static void print_as_file(const struct profile *profile)
{
	static const char *const meanings[] = {
#define X(name, minimum, maximum, meaning) meaning,
		NVDC_TIMING_SETTINGS(X)
#undef X
	};

	printf("%-20s = %s\n", "profile", profile->base->name);
	for (enum nvdc_setting_id id = 0; id < NVDC_SETTING_COUNT; id++)
		printf("%-20s = %-8s # %s\n", nvdc_settings[id].name,
		       nvdc_timing_show(&profile->timing, id).text, meanings[id]);
}

static void report_settings(const struct profile *profile)
{
	json_object *settings = json_object_new_object();

	put_text(settings, "profile", profile->base->name);
	for (enum nvdc_setting_id id = 0; id < NVDC_SETTING_COUNT; id++)
		if (id == NVDC_SETTING_media)
			put_text(settings, "media", nvdc_timing_show(&profile->timing, id).text);
		else
			put_count(settings, nvdc_settings[id].name,
				  nvdc_timing_get(&profile->timing, id));
	report(settings);
}

static int run(char **operands)
{
	json_object *rows;

	if (*operands) {
		const struct profile profile = profile_load(*operands);

		(report_is_json ? report_settings : print_as_file)(&profile);
		return 0;
	}
	rows = json_object_new_array();
	for (const struct nvdc_profile *profile = nvdc_profiles; profile->name; profile++) {
		json_object *row = add_row(rows);

		put_text(row, "profile", profile->name);
		put_text(row, "summary", profile->summary);
	}
	report(rows);
	return 0;
}

const struct command profiles_command = {
	"profiles",
	"[PROFILE]",
	0,
	1,
	"list the timing profiles, or show every setting of one",
	"A PROFILE is a name, a name with changes, or a file like the one that this prints.\n\n"
	"Examples:\n"
	"  nvdcctl profiles\n"
	"  nvdcctl profiles znand,media_channels=8 >mine.conf\n"
	"  nvdcctl profiles mine.conf\n",
	.run = run,
};
