// SPDX-License-Identifier: MIT
/* See profile.h. */
#include <unistd.h>

#include "base/lines.h"
#include "base/option.h"
#include "base/system.h"
#include "model/base/parse.h"
#include "profile.h"

/* Takes off the blanks, and a pair of quotes. */
static char *bare(char *text)
{
	char *end = text + strlen(text);

	text += strspn(text, " \t");
	while (end > text && isspace((unsigned char)end[-1]))
		end--;
	if (end - text > 1 && strchr("'\"", *text) && end[-1] == *text) {
		text++;
		end--;
	}
	*end = '\0';
	return text;
}

static void read_setting(struct lines *lines, char *line, struct profile *profile, u64 *seen)
{
	char *value = strchr(line, '=');
	struct nvdc_complaint why;
	enum nvdc_setting_id id;

	if (!value)
		lines_refuse(lines, "expected NAME = VALUE, not '%.40s'", line);
	*value = '\0';
	value = bare(value + 1);
	id = nvdc_setting_find(line);
	if (nvdc_name_matches(line, "profile")) {
		if (*seen)
			lines_refuse(lines, "profile must come first, and once");
		profile->base = nvdc_profile_parse(value, &profile->timing, &why);
		if (!profile->base)
			lines_refuse(lines, "%s", why.text);
	} else {
		if (nvdc_profile_assign(&profile->timing, text_of("%s=%s", bare(line), value),
					&why))
			lines_refuse(lines, "%s", why.text);
		if (*seen >> id & 1)
			lines_refuse(lines, "%s is set twice", nvdc_settings[id].name);
	}
	*seen |= 1ull << id;
}

static void read_file(const char *path, struct profile *profile)
{
	struct nvdc_complaint why;
	struct lines lines;
	u64 seen = 0;
	char *line;

	profile->base = nvdc_profile_parse("ideal", &profile->timing, &why);
	lines_open(&lines, path);
	while ((line = lines_next(&lines))) {
		*strchrnul(line, '#') = '\0';
		if (*line)
			read_setting(&lines, line, profile, &seen);
	}
	lines_close(&lines);
	if (!seen)
		errx(1, "%s has no settings", path);
}

void profile_check(const struct profile *profile, const char *name)
{
	struct nvdc_complaint why;

	if (nvdc_timing_check(&profile->timing, &why))
		errx(1, "%s: %s", name, why.text);
}

struct profile profile_load(const char *name)
{
	struct nvdc_complaint why;
	struct profile profile;

	profile.base = nvdc_profile_parse(name, &profile.timing, &why);
	if (!profile.base && !strchr(name, '/') && access(name, F_OK))
		errx(EXIT_USAGE, "%s%s", why.text, strchr(name, ',') ? "" : ", or a file");
	if (!profile.base)
		read_file(name, &profile);
	profile_check(&profile, name);
	return profile;
}

struct profile_text profile_text(const struct profile *profile)
{
	struct profile_text all;
	char *end = stpcpy(all.text, profile->base->name);

	for (enum nvdc_setting_id id = 0; id < NVDC_SETTING_COUNT; id++)
		if (nvdc_timing_get(&profile->timing, id) !=
		    nvdc_timing_get(&profile->base->timing, id))
			end += sprintf(end, ",%s=%s", nvdc_settings[id].name,
				       nvdc_timing_show(&profile->timing, id).text);
	return all;
}
