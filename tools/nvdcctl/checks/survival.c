// SPDX-License-Identifier: MIT
/* See survival.h. */
#include "check.h"
#include "machine/device.h"
#include "machine/memory.h"
#include "survival.h"

const char *const event_keys[EVENT_COUNT] = {
	[EVENT_PROCESS_CRASH] = "process_crash",
	[EVENT_POWER_CUT] = "simulated_power_cut",
	[EVENT_UNLOAD] = "unload",
	[EVENT_RESET] = "panic_or_reset",
	[EVENT_POWER_LOSS] = "real_power_loss",
};

static const char *const event_names[EVENT_COUNT] = {
	[EVENT_PROCESS_CRASH] = "a process crash",
	[EVENT_POWER_CUT] = "a simulated power cut",
	[EVENT_UNLOAD] = "an unload",
	[EVENT_RESET] = "a panic or reset",
	[EVENT_POWER_LOSS] = "a real power loss",
};

const char *const survivor_names[SURVIVOR_COUNT] = {
	[SURVIVOR_ALL] = "everything",
	[SURVIVOR_SYNCED] = "synced data",
	[SURVIVOR_SOME] = "only part of the synced data",
	[SURVIVOR_NONE] = "nothing",
};

struct design {
	bool has_backing, borrows;
	bool syncs_to_media; /* durability=media */
	bool battery_fails;
};

static enum survivor synced_if(bool is_kept)
{
	return is_kept ? SURVIVOR_SYNCED : SURVIVOR_SOME;
}

static struct survival survival_with(struct design design)
{
	struct survival survival = { {
		[EVENT_PROCESS_CRASH] = SURVIVOR_ALL,
		[EVENT_POWER_CUT] = synced_if(design.syncs_to_media || !design.battery_fails),
		[EVENT_UNLOAD] = SURVIVOR_ALL,
		[EVENT_RESET] = synced_if(design.syncs_to_media || !design.borrows),
		[EVENT_POWER_LOSS] = synced_if(design.syncs_to_media),
	} };

	for (enum event event = 0; event < EVENT_COUNT; event++)
		if (!design.has_backing && event != EVENT_PROCESS_CRASH)
			survival.after[event] = SURVIVOR_NONE;
	return survival;
}

struct survival survival_of(const char *device)
{
	return survival_with((struct design){
		.has_backing = *device_text_of(device, "backing").text,
		.borrows = device_borrows(device),
		.syncs_to_media = !strcmp(device_text_of(device, "durability").text, "media"),
		.battery_fails = device_number_of(device, "battery_percent") < 100,
	});
}

static const char *describe(struct survival survival)
{
	const char *text = "";

	for (enum survivor survivor = 0; survivor < SURVIVOR_COUNT; survivor++) {
		const char *lead = text_of("; %s survives", survivor_names[survivor]);

		for (enum event event = 0; event < EVENT_COUNT; event++) {
			if (survival.after[event] != survivor)
				continue;
			text = text_of("%s%s %s", text, lead, event_names[event]);
			lead = ",";
		}
	}
	return text + strlen("; ");
}

struct finding check_survival(void)
{
	struct design usual = { .has_backing = true };
	struct boot_line running;
	const char *text = "";

	for (const char **device = devices_up(); *device; device++)
		text = text_of("%s%sOn %s, %s.", text, *text ? " " : "", *device,
			       describe(survival_of(*device)));
	if (*text)
		return all_is_well("%s", text);

	boot_line_running(&running);
	boot_line_drop_small(&running);
	usual.borrows = usual.syncs_to_media = !running.reserved.count;
	return all_is_well("With the defaults of nvdcctl up, %s.", describe(survival_with(usual)));
}
