// SPDX-License-Identifier: MIT
/* nvdcctl run: a program's time and the device's counts, with its heap on the device. */
#include <limits.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "command.h"
#include "machine/device.h"
#include "report.h"
#include "running/input.h"
#include "running/placement.h"

static const char *folder, *output, *compares;

static const struct {
	const char *name;
	enum counter counter;
} counted[] = {
	{ "hits", COUNTER_hits },
	{ "misses", COUNTER_misses },
	{ "evictions", COUNTER_evictions },
};

static const char *device_folder(void)
{
	/* Says what to do if the device is not up. */
	device_number("capacity");
	for (const struct mounted *mount = device_mounts(); mount; mount = mount->earlier)
		if (mount->has_dax && !mount->is_covered)
			return mount->folder;
	die("%s is not mounted with DAX; run sudo nvdcctl up%s", device_name(), device_option());
}

static bool holds_folder(const char *device, bool needs_dax)
{
	struct stat wanted, found;

	for (const struct mounted *mount = device_mounts_of(device); mount; mount = mount->earlier)
		if (!mount->is_covered && !stat(folder, &wanted) && !stat(mount->folder, &found) &&
		    found.st_dev == wanted.st_dev)
			return mount->has_dax || !needs_dax;
	return false;
}

/* Chooses the device that --dir is on. Gives false if there is none. */
static bool choose_folders_device(void)
{
	if (device_was_chosen() && !holds_folder(device_name(), false))
		errx(EXIT_USAGE, "%s is not on %s; give --dir or --device alone", folder,
		     device_name());
	for (const char **device = devices_up(); *device; device++) {
		if (holds_folder(*device, true)) {
			device_choose(*device);
			return true;
		}
		if (holds_folder(*device, false))
			die("%s is mounted without DAX, so a heap there would be in the page cache",
			    *device);
	}
	return false;
}

static void put_counts(json_object *result, const u64 *before)
{
	for (size_t i = 0; i < ARRAY_SIZE(counted); i++) {
		const u64 now = device_counter(counted[i].counter);

		/* Somebody has reset them. */
		if (now < before[i])
			put_text(result, counted[i].name, NULL);
		else
			put_count(result, counted[i].name, now - before[i]);
	}
}

/* The outcome becomes that of the second run if the user ends it. */
static void compare(json_object *result, char **arguments, struct outcome *first)
{
	struct outcome second;

	if (first->was_interrupted || WIFSIGNALED(first->status)) {
		warnx("no comparison, since the program was interrupted");
		return;
	}
	second = placement_run(
		&(struct placement){ 0 },
		(struct program){ arguments, .input = input_replay(), .is_quiet = true });
	if (second.was_interrupted || second.status != first->status) {
		warnx("no comparison, since the program ended differently on DRAM");
		if (second.was_interrupted)
			first->status = second.status;
		return;
	}
	put_real(result, "dram_seconds", second.seconds);
	put_real(result, "slowdown", first->seconds / second.seconds);
}

static int run(char **arguments)
{
	const bool is_on_device = !folder || choose_folders_device();
	struct placement placement = { .folder = folder ?: device_folder() };
	u64 before[ARRAY_SIZE(counted)] = { 0 };
	struct outcome outcome;
	json_object *result;
	int destination;

	placement_check(&placement);
	destination = program_open_report(output);
	placement.media_is_ram = is_on_device && !*device_text("backing").text;
	for (size_t i = 0; is_on_device && i < ARRAY_SIZE(counted); i++)
		before[i] = device_counter(counted[i].counter);
	outcome = placement_run(
		&placement, (struct program){ arguments, .input = compares ? input_record() : 0 });

	result = json_object_new_object();
	put_text(result, "program", *arguments);
	put_text(result, is_on_device ? "device" : "dir", is_on_device ? device_name() : folder);
	put_bool(result, "placed", !placement.problem);
	if (placement.problem) {
		put_text(result, "problem", placement.problem);
		if (output)
			warnx("the heap was not placed: %s", placement.problem);
	} else {
		put_real(result, "seconds", outcome.seconds);
		put_size(result, "heap_bytes", placement.heap_bytes);
		/* It was killed before it was looked at. */
		if (!placement.dram_bytes)
			put_text(result, "dram_bytes", NULL);
		else
			put_size(result, "dram_bytes", placement.dram_bytes);
		if (is_on_device)
			put_counts(result, before);
		if (placement.refusals)
			put_count(result, "refused_for_room", placement.refusals);
		if (placement.still_running) {
			put_count(result, "still_running", placement.still_running);
			if (output || compares)
				warnx("the program left processes running, which the figures do not cover%s",
				      compares ? "; there is no comparison" : "");
		} else if (compares) {
			compare(result, arguments, &outcome);
		}
	}
	program_begin_report(destination);
	report(result);
	return program_pass_status(&outcome);
}

const struct command run_command = {
	"run",
	"-- PROGRAM [ARGUMENT]...",
	1,
	INT_MAX,
	"run a program with its heap on the device, and report what that cost",
	"The program's streams, signals and exit status pass through. One whose heap cannot be\n"
	"placed, such as a static one, is named and gets no figures.\n\n"
	"Examples:\n"
	"  nvdcctl run --compare -- sort words.txt >sorted.txt\n"
	"  nvdcctl run --json --output run.json -- python3 job.py\n",
	(const struct flag[]){
		{ "dir", "DIR", "put the heap in a file under DIR, which needs no device",
		  .text = &folder },
		{ "output", "FILE", "write the report there (default: standard error)",
		  .text = &output },
		{ "compare", NULL, "run it again on DRAM, and report the slowdown",
		  .text = &compares },
		{ .name = NULL },
	},
	.run = run,
	.takes_device = true,
	.takes_program = true,
};
