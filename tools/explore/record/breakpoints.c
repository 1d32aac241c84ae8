// SPDX-License-Identifier: MIT
/* See breakpoints.h. */
#include "breakpoints.h"
#include "explore/base/contents.h"

#define DEBUG_CONTROL 7

const struct region *region_at(const struct space *space, u64 address)
{
	for_each_in(region, space->regions)
		if (spans_overlap(region->span, span_of(address, 1)))
			return region;
	return NULL;
}

bool regions_overlap(const struct space *space, struct span span)
{
	for_each_in(region, space->regions)
		if (spans_overlap(region->span, span))
			return true;
	return false;
}

/* The site after @site in the region, or the first. NULL after the last. */
static const struct site *next_site(const struct region *region, const struct site *site)
{
	const struct object *object = region->object;

	if (!object)
		return NULL;
	site = site ? site + 1 : object_site_from(object, region->span.start - region->bias);
	return site < object->sites.items + object->sites.count &&
			       site->address + region->bias < region->span.end ?
		       site :
		       NULL;
}

const struct site *site_at(const struct space *space, u64 address)
{
	const struct region *region = region_at(space, address);

	return region ? next_site(&(struct region){ span_of(address, 1), region->object,
						    region->bias },
				  NULL) :
			NULL;
}

void breakpoint_write(const struct task *task, u64 address, u8 byte)
{
	if (!task_write(task, address, &byte, 1) && !task_is_gone(task))
		die("cannot set a breakpoint in %s: %m", task_program(task));
}

void breakpoint_lift(struct task *task, u64 address, const struct site *site)
{
	breakpoint_write(task, address, site->bytes[0]);
	*list_add(task->space->lifted) = address;
}

static void plant(struct task *task, const struct region *region)
{
	for (const struct site *site = NULL; (site = next_site(region, site));) {
		if (site->effect == EFFECT_LOCK)
			*list_add(task->space->lifted) = site->address + region->bias;
		else if (site->is_certain)
			breakpoint_write(task, site->address + region->bias, INT3);
	}
}

static void check_made_code(const struct task *task, struct span span)
{
	static u8 bytes[16 * PAGE];

	/* The pieces overlap, so that no instruction falls between two. */
	for (u64 at = span.start; at < span.end; at += sizeof(bytes) - PAGE) {
		size_t size = min_t(u64, sizeof(bytes), span.end - at);

		if (task_read(task, at, bytes, size) && bytes_may_flush(bytes, size))
			die("%s has a flush in code that was made at run time or whose file is gone, which the explorer cannot follow",
			    task_program(task));
	}
}

void breakpoints_check_made_code(const struct task *task, struct span span)
{
	for_each_in(region, task->space->regions)
		if (!region->object && spans_overlap(region->span, span))
			check_made_code(task, span_common(region->span, span));
}

/* False for a line of /proc/PID/maps that is not the program's code. */
static bool parse_region(char *line, struct region *region)
{
	uintmax_t start, end, offset;
	char access[5];
	int path_at = 0;
	u64 address;

	line[strcspn(line, "\n")] = '\0';
	if (sscanf(line, "%jx-%jx %4s %jx %*s %*s %n", &start, &end, access, &offset, &path_at) <
		    4 ||
	    access[2] != 'x' || !strncmp(line + path_at, "[v", 2))
		return false;
	*region = (struct region){ .span = { start, end } };
	/* A breakpoint in a shared mapping would go into the file. */
	if (access[3] == 'p' && line[path_at] == '/')
		region->object = object_open(line + path_at);
	if (region->object && object_address_of(region->object, offset, &address))
		region->bias = start - address;
	else
		region->object = NULL;
	return true;
}

/* To miss any other only leaves a line in doubt. Codecs have many, for their own buffers. */
static bool is_needed(const struct object *object, const struct site *site)
{
	return object->flushes && site->effect != EFFECT_STREAM;
}

static void choose_uncertain(struct space *space, bool needed, size_t *used)
{
	for_each_in(region, space->regions) {
		for (const struct site *site = NULL; (site = next_site(region, site));) {
			if (site->is_certain || is_needed(region->object, site) != needed)
				continue;
			if (*used < DEBUG_REGISTERS)
				space->uncertain[(*used)++] = site->address + region->bias;
			else if (needed)
				die("cannot tell flushes and fences from data in over %d places, such as %s+%#jx; keep its symbols or unwind tables",
				    DEBUG_REGISTERS, region->object->path,
				    (uintmax_t)site->address);
		}
	}
}

static void forget_regions(struct space *space, struct span span)
{
	for (size_t i = space->regions.count; i--;)
		if (spans_overlap(space->regions.items[i].span, span))
			space->regions.items[i] = space->regions.items[--space->regions.count];
	for (size_t i = space->lifted.count; i--;)
		if (!region_at(space, space->lifted.items[i]))
			space->lifted.items[i] = space->lifted.items[--space->lifted.count];
}

void breakpoints_refresh(struct task *task, struct span changed)
{
	FILE *maps = fopen(text_of("/proc/%d/maps", task->tid), "re");
	struct space *space = task->space;
	struct region region;
	char *line = NULL;
	size_t room = 0, used = 0;

	if (!maps && task_is_gone(task))
		return;
	if (!maps)
		die("cannot find the code of %s: %m", task_program(task));
	forget_regions(space, changed);
	while (getline(&line, &room, maps) > 0) {
		const struct region *known;

		if (!parse_region(line, &region))
			continue;
		known = region_at(space, region.span.start);
		if (known && known->span.end >= region.span.end)
			continue;
		forget_regions(space, region.span);
		*list_add(space->regions) = region;
		plant(task, &region);
		if (!region.object)
			check_made_code(task, region.span);
	}
	free(line);
	fclose(maps);
	memset(space->uncertain, 0, sizeof(space->uncertain));
	choose_uncertain(space, true, &used);
	choose_uncertain(space, false, &used);
}

static void set_debug_register(const struct task *task, int number, u64 value)
{
	if (ptrace(PTRACE_POKEUSER, task->tid, offsetof(struct user, u_debugreg[number]), value) &&
	    errno != ESRCH)
		die("cannot set a hardware breakpoint in %s: %m", task_program(task));
}

void breakpoints_prepare(struct task *task)
{
	struct space *space = task->space;
	u64 control = 0;

	if (task->own.waiting.count && !task->unit_name) {
		for_each_in(address, space->lifted)
			breakpoint_write(task, *address, INT3);
		space->lifted.count = 0;
	}
	if (!memcmp(task->uncertain, space->uncertain, sizeof(task->uncertain)))
		return;
	memcpy(task->uncertain, space->uncertain, sizeof(task->uncertain));
	for (int i = 0; i < DEBUG_REGISTERS && task->uncertain[i]; i++) {
		set_debug_register(task, i, task->uncertain[i]);
		control |= 1u << 2 * i;
	}
	set_debug_register(task, DEBUG_CONTROL, control);
}
