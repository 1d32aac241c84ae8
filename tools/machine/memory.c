// SPDX-License-Identifier: MIT
/* See memory.h. Boot lines are read as arch/x86/kernel/e820.c reads them. */
#include "base/option.h"
#include "memory.h"
#include "root.h"

void ranges_add(struct ranges *ranges, u64 start, u64 end)
{
	if (start >= end)
		return;
	if (ranges->count == MAX_RANGES)
		errx(1, "the memory map has more than %d ranges", MAX_RANGES);
	ranges->items[ranges->count++] = (struct range){ start, end };
}

static int by_start(const void *first, const void *second)
{
	const struct range *a = first, *b = second;

	return (a->start > b->start) - (a->start < b->start);
}

void firmware_ram(struct ranges *ram)
{
	struct ranges usable = { 0 }, unusable = { 0 };

	for (char **entry = rooted_matches("/sys/firmware/memmap/*"); *entry; entry++) {
		const char *start = file_text(text_of("%s/start", *entry));
		const char *last = file_text(text_of("%s/end", *entry));
		const char *type = file_text(text_of("%s/type", *entry));

		if (start && last && type)
			ranges_add(strcmp(type, "System RAM") ? &unusable : &usable,
				   strtoull(start, NULL, 0), strtoull(last, NULL, 0) + 1);
	}
	qsort(usable.items, usable.count, sizeof(*usable.items), by_start);

	ram->count = 0;
	for (unsigned int i = 0; i < usable.count; i++) {
		const struct range *next = &usable.items[i];
		u64 *end = ram->count ? &ram->items[ram->count - 1].end : NULL;

		if (end && next->start <= *end)
			*end = max_t(u64, *end, next->end);
		else
			ranges_add(ram, next->start, next->end);
	}
	ranges_remove(ram, &unusable);
}

u64 ranges_total(const struct ranges *ranges)
{
	u64 total = 0;

	for (unsigned int i = 0; i < ranges->count; i++)
		total += ranges->items[i].end - ranges->items[i].start;
	return total;
}

bool ranges_hold(const struct ranges *ranges, struct range range)
{
	for (unsigned int i = 0; i < ranges->count; i++)
		if (ranges->items[i].start <= range.start && range.end <= ranges->items[i].end)
			return true;
	return false;
}

void ranges_remove(struct ranges *ranges, const struct ranges *taken)
{
	for (const struct range *hole = taken->items; hole < taken->items + taken->count; hole++) {
		const struct ranges before = *ranges;

		ranges->count = 0;
		for (const struct range *old = before.items; old < before.items + before.count;
		     old++) {
			ranges_add(ranges, old->start, min_t(u64, old->end, hole->start));
			ranges_add(ranges, max_t(u64, old->start, hole->end), old->end);
		}
	}
}

/* As memparse(), for which a leading 0 means octal. */
static u64 read_size(char **text)
{
	static const char units[] = "KMGTPE";
	u64 size = isdigit((unsigned char)**text) ? strtoull(*text, text, 0) : 0;
	const char *unit = **text ? strchr(units, toupper((unsigned char)**text)) : NULL;

	*text += unit != NULL;
	return unit ? size << 10 * (unit - units + 1) : size;
}

static void read_memmap(struct boot_line *line, char *entry)
{
	char *rest = entry;
	const u64 size = read_size(&rest);
	const char kind = *rest;
	u64 start;

	if (kind == '@' || !strcmp(entry, "exactmap"))
		return;
	rest += kind != '\0';
	if (!kind || !strchr("$!#%", kind) || !isdigit((unsigned char)*rest)) {
		line->mangled = entry;
		return;
	}
	start = read_size(&rest);
	ranges_add(kind == '$' ? &line->reserved :
		   kind == '!' ? &line->pmem :
				 &line->others,
		   start, start + min_t(u64, size, U64_MAX - start));
}

char *boot_line_word(char **text)
{
	char *word = *text + strspn(*text, " \t\r\n"), *from = word, *to = word;
	bool quoted = false;

	for (; *from && (quoted || !isspace((unsigned char)*from)); from++) {
		if (*from == '"')
			quoted = !quoted;
		else
			*to++ = *from;
	}
	*text = from + (*from != '\0');
	*to = '\0';
	return from == word ? NULL : word;
}

void boot_line_read(struct boot_line *line, const char *text)
{
	char *rest = text_of("%s", text), *word;

	while ((word = boot_line_word(&rest)) && strcmp(word, "--")) {
		const char *name = strsep(&word, "=");

		if (word && !strcmp(name, "mem") && isdigit((unsigned char)*word))
			ranges_add(&line->others, read_size(&word), U64_MAX);
		else if (!strcmp(name, "memmap"))
			while (word)
				read_memmap(line, strsep(&word, ","));
	}
}

void boot_line_running(struct boot_line *line)
{
	const char *text = file_text(rooted("/proc/cmdline"));

	if (!text)
		err(1, "%s", rooted("/proc/cmdline"));
	*line = (struct boot_line){ 0 };
	boot_line_read(line, text);
}

void boot_line_drop_small(struct boot_line *line)
{
	const struct ranges all = line->reserved;

	line->reserved.count = 0;
	for (const struct range *range = all.items; range < all.items + all.count; range++)
		ranges_add(range->end - range->start < RANGE_LEAST ? &line->others :
								     &line->reserved,
			   range->start, range->end);
}

char *range_text(struct range range, const char *separator)
{
	return text_of("%s%s%s", size_text(range.end - range.start).text, separator,
		       size_text(range.start).text);
}
