// SPDX-License-Identifier: MIT
/* Checks the way from GRUB's settings to a reserved range. */
#include <inttypes.h>

#include "base/option.h"
#include "check.h"
#include "machine/grub.h"

#define PLAN_ANEW "take it out, run nvdcctl plan SIZE --replace for a range that suits, and reboot"
#define ESCAPE_IT \
	"write memmap=SIZE\\\\\\$START between double quotes in /etc/default/grub, SIZE\\$START in grub.cfg, and SIZE$START for other loaders; nvdcctl plan prints these"

static struct finding mangled(const char *where, const char *entry)
{
	return problem(
		ESCAPE_IT,
		"%s memmap=%s: %s, so the kernel drops all RAM past that size and reserves none",
		where, entry,
		strchr(entry, '\\') ? "a backslash too many reaches the kernel" :
				      "the shell or GRUB took the $ for a variable");
}

struct finding check_boot_line(void)
{
	struct boot_line running, configured;

	boot_line_running(&running);
	if (running.mangled && !running.reserved.count)
		return mangled("the kernel got", running.mangled);
	if (running.reserved.count)
		return all_is_well("memmap=%s%s", range_text(running.reserved.items[0], "$"),
				   running.reserved.count > 1 ? " and more" : "");
	grub_read_settings(&configured);
	if (configured.reserved.count)
		return problem("see the next check",
			       "the kernel was booted without memmap=SIZE$START");
	if (running.pmem.count)
		return problem(
			text_of("write memmap=%s with the $ escaped as nvdcctl plan shows, or reserve a second range; then reboot. Until then nvdcctl up borrows RAM",
				range_text(running.pmem.items[0], "$")),
			"memmap=%s has ! in place of $, which gives the range to /dev/pmem0",
			range_text(running.pmem.items[0], "!"));
	return all_is_well("no RAM is reserved with memmap=SIZE$START, so nvdcctl up borrows some");
}

static const struct range *first_missing(const struct boot_line *wanted,
					 const struct boot_line *from)
{
	for (unsigned int i = 0; i < wanted->reserved.count; i++) {
		const struct range *range = &wanted->reserved.items[i];

		if (!memmem(from->reserved.items, from->reserved.count * sizeof(*range), range,
			    sizeof(*range)))
			return range;
	}
	return NULL;
}

struct finding check_loader(void)
{
	struct boot_line settings, menu, running;
	const char *settings_file = grub_read_settings(&settings),
		   *menu_file = grub_read_menu(&menu);
	const struct range *missing;

	boot_line_running(&running);
	if (settings.mangled)
		return mangled(text_of("%s will give", settings_file), settings.mangled);
	if (!settings_file && menu.mangled)
		return mangled(text_of("%s will give", menu_file), menu.mangled);
	if (!settings_file && !menu_file)
		return cannot_tell("GRUB's files have no memmap=; other loaders are not examined");

	missing = first_missing(settings_file ? &settings : &menu, &running);
	if (!missing)
		return all_is_well("the kernel has the ranges that %s asks for",
				   settings_file ?: menu_file);
	if (first_missing(&settings, &menu))
		return problem(
			"run update-grub, then reboot; if that does not help, a later file in /etc/default/grub.d sets the variable anew",
			"%s has memmap=%s, but the kernel does not, nor GRUB's menu as far as it can be read",
			settings_file, range_text(*missing, "$"));
	return problem("reboot", "%s has memmap=%s, but the machine has not been booted with it",
		       menu_file, range_text(*missing, "$"));
}

static struct finding check_one_range(const struct ranges *ram, struct range range)
{
	const char *name = range_text(range, "$");

	if (!ranges_hold(ram, range)) {
		u64 hole = range.start;

		for (unsigned int i = 0; i < ram->count; i++)
			if (ram->items[i].start <= hole && hole < ram->items[i].end)
				hole = ram->items[i].end;
		return problem(PLAN_ANEW, "memmap=%s is not all RAM: at %#jx it %s", name,
			       (uintmax_t)hole,
			       hole < ram->items[ram->count - 1].end ?
				       "meets an I/O hole or firmware data" :
				       "is past the end of memory");
	}
	if ((range.start | range.end) % RANGE_UNIT || range.end - range.start < RANGE_LEAST)
		return problem(PLAN_ANEW, "memmap=%s is below 4M, or not aligned to 2M", name);
	return all_is_well("memmap=%s is all RAM, and aligned", name);
}

/* One that suits is enough, since the others may be there for something else. */
struct finding check_range(void)
{
	struct finding finding = cannot_tell("no range is reserved");
	struct boot_line running;
	struct ranges ram;

	boot_line_running(&running);
	firmware_ram(&ram);
	if (!ram.count)
		return cannot_tell("/sys/firmware/memmap cannot be read");
	for (unsigned int i = 0; i < running.reserved.count && finding.verdict != VERDICT_OK; i++)
		finding = check_one_range(&ram, running.reserved.items[i]);
	return finding;
}

struct finding check_kernel_image(void)
{
	struct boot_line running;
	bool seen = false;

	boot_line_running(&running);
	if (!running.reserved.count)
		return cannot_tell("no range is reserved");
	for (char *rest = file_text(rooted("/proc/iomem")), *line; (line = strsep(&rest, "\n"));) {
		struct range part;

		if (!strstr(line, ": Kernel ") ||
		    sscanf(line, "%" SCNx64 "-%" SCNx64, &part.start, &part.end) != 2 ||
		    !part.end++)
			continue;
		seen = true;
		for (unsigned int i = 0; i < running.reserved.count; i++)
			if (range_overlaps(part, running.reserved.items[i]))
				return problem(
					part.start < 4 * GIB ?
						PLAN_ANEW :
						"add nokaslr to the boot line, and reboot",
					"the kernel's own image, at %#jx, lies inside memmap=%s",
					(uintmax_t)part.start,
					range_text(running.reserved.items[i], "$"));
	}
	return seen ? all_is_well("the kernel lies outside the range") :
		      cannot_tell("/proc/iomem shows addresses only to root");
}

/* The same syntax keeps the kernel off faulty RAM, and other drivers use it too. */
struct finding check_choice(void)
{
	struct boot_line running = { 0 };
	const struct range *range = running.reserved.items;

	boot_line_running(&running);
	boot_line_drop_small(&running);
	if (running.reserved.count < 2)
		return does_not_apply();
	return (struct finding){
		VERDICT_UNKNOWN, text_of("%u ranges are reserved", running.reserved.count),
		text_of("choose with --param memmap_start=%s --param memmap_size=%s, say, or add --borrow",
			size_text(range->start).text, size_text(range->end - range->start).text)
	};
}
