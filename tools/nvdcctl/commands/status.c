// SPDX-License-Identifier: MIT
/* nvdcctl status: the device's settings and counters. */
#include "command.h"
#include "machine/device.h"
#include "machine/root.h"
#include "nvdcctl/checks/survival.h"
#include "report.h"
#include "status.h"

static const char *resets;

static void put_statistics(json_object *status)
{
	const double hits = device_counter(COUNTER_hits);
	json_object *statistics;

	put_real(status, "hit_percent", 100 * hits / (hits + device_counter(COUNTER_misses)));
	statistics = put_object(status, "stats");
	for (char **path = rooted_matches(text_of("%s/stats/*", device_sysfs())); *path; path++)
		if (strcmp(basename(*path), "reset"))
			put_count(statistics, basename(*path),
				  device_number(text_of("stats/%s", basename(*path))));
}

static void put_region(json_object *status)
{
	const bool borrows = device_borrows(device_name());
	const char *node = file_text(text_of("%s/node", device_sysfs()));

	put_text(status, "region", borrows ? "borrowed" : "reserved");
	put_size(status, "region_size", device_number(borrows ? "borrowed_size" : "memmap_size"));
	/* A module from before an upgrade does not say. */
	if (node)
		put_count(status, "node", strtoull(node, NULL, 10));
}

static void put_survival(json_object *status)
{
	const struct survival survival = survival_of(device_name());
	json_object *survives = put_object(status, "survives");

	for (enum event event = 0; event < EVENT_COUNT; event++)
		put_text(survives, event_keys[event], survivor_names[survival.after[event]]);
}

void put_other_devices(json_object *object)
{
	json_object *names;

	if (!report_is_json)
		return put_text(object, "other_devices", devices_beside());
	names = json_object_new_array();
	for (const char **device = devices_up(); *device; device++)
		if (strcmp(*device, device_name()))
			json_object_array_add(names, json_object_new_string(*device));
	json_object_object_add(object, "other_devices", names);
}

void report_device(bool with_statistics)
{
	const struct profile profile = device_profile();
	const struct mounted *mount = device_mounts();
	const struct device_value backing = device_text("backing");
	json_object *status = json_object_new_object();

	while (mount && mount->earlier)
		mount = mount->earlier;
	put_text(status, "device", device_path());
	put_text(status, "mount", mount ? mount->folder : NULL);
	put_text(status, "file_system", mount ? mount->type : NULL);
	put_bool(status, "dax", mount && mount->has_dax);
	put_size(status, "capacity", device_number("capacity"));
	put_size(status, "cache_size", device_number("cache_size"));
	put_region(status);
	put_text(status, "backing", *backing.text ? backing.text : NULL);
	put_text(status, "durability", device_text("durability").text);
	put_bool(status, "map_sync", strcmp(device_text("durability").text, "media"));
	put_text(status, "profile", profile_text(&profile).text);
	put_text(status, "policy", device_text("policy").text);
	put_text(status, "power_cut", device_text("power_cut").text);
	put_count(status, "unsafe_shutdowns", device_number("unsafe_shutdowns"));
	put_other_devices(status);
	put_survival(status);
	if (with_statistics)
		put_statistics(status);
	report(status);
}

static int run(char **operands __always_unused)
{
	const u64 needed = device_counter(COUNTER_time_scale_needed);

	if (resets)
		need_root("status --reset");
	report_device(true);
	fflush(stdout);
	if (needed > device_number("time_scale"))
		warnx("this host cannot keep up with the model; nvdcctl set%s time_scale=%ju would cure that",
		      device_option(), (uintmax_t)needed);
	if (resets)
		device_write("stats/reset", "1");
	return 0;
}

const struct command status_command = {
	"status",
	NULL,
	0,
	0,
	"show a device, its mount, what its data survives, and its counters",
	"The status is 1 if the device is not up.\n\n"
	"Examples:\n"
	"  nvdcctl status\n"
	"  nvdcctl status --json | jq .stats.misses\n",
	(const struct flag[]){
		{ "reset", NULL, "clear the counters afterwards", .text = &resets },
		{ .name = NULL },
	},
	.run = run,
	.takes_device = true,
};
