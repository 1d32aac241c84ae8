// SPDX-License-Identifier: MIT
/* nvdcctl plan: chooses a range to reserve. */
#include <unistd.h>

#include "command.h"
#include "machine/grub.h"
#include "machine/root.h"
#include "model/base/command.h"
#include "report.h"

/* Below it are the kernel, and the memory that 32-bit devices need. */
#define LOWEST_START (4 * GIB)

static const char *writes, *replaces;

/* The kernel's page structures take 1/64 of the range, and the driver's tables 1/40. */
static u64 ram_to_leave(u64 total, u64 size)
{
	return max_t(u64, GIB, total / 8) + size / 24;
}

/* The lowest fit at the coarsest alignment, or an empty range. */
static struct range place(const struct ranges *ram, u64 size)
{
	static const u64 alignments[] = { GIB, 128 * MIB, RANGE_UNIT };
	const u64 total = ranges_total(ram);

	for (size_t i = 0; i < ARRAY_SIZE(alignments) && size + ram_to_leave(total, size) <= total;
	     i++) {
		for (const struct range *free = ram->items; free < ram->items + ram->count;
		     free++) {
			u64 start =
				DIV_ROUND_UP(max_t(u64, free->start, LOWEST_START), alignments[i]) *
				alignments[i];

			if (start < free->end && size <= free->end - start)
				return (struct range){ start, start + size };
		}
	}
	return (struct range){ 0 };
}

static u64 largest_size(const struct ranges *ram, u64 too_large)
{
	u64 fits = 0;

	while (too_large - fits > RANGE_UNIT) {
		u64 size = (fits + too_large) / 2 / RANGE_UNIT * RANGE_UNIT;

		*(place(ram, size).end ? &fits : &too_large) = size;
	}
	return fits;
}

static struct range choose(const struct ranges *ram, u64 size)
{
	const struct range range = place(ram, size);
	u64 largest;

	if (range.end)
		return range;
	largest = largest_size(ram, size);
	if (largest < RANGE_LEAST)
		errx(1,
		     "this machine has no RAM to spare above 4 GiB; add some, or use the VM (make vm)");
	errx(1,
	     "%s does not fit in one piece above 4 GiB and leave the system enough; the most is %s",
	     size_text(size).text, size_text(largest).text);
}

static void write_setting(struct range range, const struct boot_line *configured, const char *file)
{
	const bool has_own = !access(rooted(GRUB_OWN_FILE), F_OK);

	if (!find_program("update-grub"))
		errx(1,
		     "--write needs update-grub, as on Debian and Ubuntu; without --write you get the line to add");
	if (has_own && !replaces)
		errx(1, "%s exists; add --replace to change it", rooted(GRUB_OWN_FILE));
	/* Only the file that it wrote is this tool's to change. */
	if (configured->reserved.count + !!configured->mangled > has_own)
		errx(1,
		     "GRUB's settings have a memmap= of their own; see %s, and take it out first",
		     has_own ? rooted("/etc/default") : file);
	grub_write(range);
}

static void print_advice(struct range range, u64 left)
{
	printf("Reserve %s at %s. The system keeps %.1fG of RAM.\n\n",
	       size_text(range.end - range.start).text, size_text(range.start).text,
	       (double)left / GIB);
	if (writes)
		printf("Wrote %s. Now run update-grub, reboot, and run nvdcctl up.\n",
		       rooted(GRUB_OWN_FILE));
	else
		printf("With GRUB, put this in " GRUB_OWN_FILE " (--write does), or where\n"
		       "there is no such folder at the end of /etc/default/grub, and run update-grub:\n  %s\n"
		       "In grub.cfg itself, or at GRUB's prompt:\n  memmap=%s\n"
		       "With any other loader:\n  memmap=%s\n\n"
		       "Nothing was changed. After the reboot, run nvdcctl up.\n",
		       grub_setting(range), range_text(range, "\\$"), range_text(range, "$"));
}

static void report_plan(struct range range, u64 left)
{
	json_object *plan = json_object_new_object();

	put_size(plan, "start", range.start);
	put_size(plan, "size", range.end - range.start);
	put_size(plan, "ram_left", left);
	put_text(plan, "parameter", text_of("memmap=%s", range_text(range, "$")));
	put_text(plan, "grub_parameter", text_of("memmap=%s", range_text(range, "\\$")));
	put_text(plan, "grub_setting", grub_setting(range));
	put_bool(plan, "written", writes);
	report(plan);
}

static void keep_clear_of(struct ranges *ram, struct boot_line *line)
{
	boot_line_drop_small(line);
	ranges_remove(ram, &line->pmem);
	ranges_remove(ram, &line->others);
	if (!replaces)
		ranges_remove(ram, &line->reserved);
}

static int run(char **operands)
{
	const u64 size = option_size("SIZE", *operands, RANGE_LEAST,
				     (u64)NVDC_MAX_SLOTS * NVDC_PAGE_SIZE, RANGE_UNIT);
	struct boot_line running, configured;
	const struct ranges *taken;
	const char *settings_file;
	struct range range;
	struct ranges ram;

	check_root();
	firmware_ram(&ram);
	if (!ram.count)
		errx(1,
		     "cannot read the firmware's memory map in %s; run this on the machine itself, not in a container",
		     rooted("/sys/firmware/memmap"));
	boot_line_running(&running);
	keep_clear_of(&ram, &running);
	/* The next boot will have these as well. */
	settings_file = grub_read_settings(&configured);
	keep_clear_of(&ram, &configured);
	taken = running.reserved.count ? &running.reserved : &configured.reserved;
	if (!replaces && taken->count)
		warnx("memmap=%s is reserved already; this plans a second range unless you add --replace",
		      range_text(taken->items[0], "$"));

	range = choose(&ram, size);
	if (writes)
		write_setting(range, &configured, settings_file);
	(report_is_json ? report_plan : print_advice)(range, ranges_total(&ram) - size);
	return 0;
}

const struct command plan_command = {
	"plan",
	"SIZE",
	1,
	1,
	"propose a range of RAM to reserve, and give its boot parameter",
	"SIZE, from 4M to 256G, becomes the cache. The range is RAM in the firmware's map, starts at\n"
	"4 GiB or above, and leaves the system 1 GiB or an eighth of its RAM, whichever is more.\n\n"
	"Examples:\n"
	"  nvdcctl plan 4G\n"
	"  sudo nvdcctl plan 4G --write && sudo update-grub\n",
	(const struct flag[]){
		{ "write", NULL, "put the parameter in " GRUB_OWN_FILE, .text = &writes },
		{ "replace", NULL, "plan in place of the range that is reserved now",
		  .text = &replaces },
		{ "root", "DIR", "take /proc, /sys and /etc from under DIR", .text = &system_root },
		{ .name = NULL },
	},
	.run = run,
};
