// SPDX-License-Identifier: MIT
/*
 * Checkpoint groups. A group has two copies and a selector, which counts its checkpoints:
 * checkpoint N is in copy N % 2. The other copy is written and made durable, and then one
 * 8-byte store switches to it.
 */
#include <stdlib.h>

#include "common/crc32c.h"
#include "common/guard.h"
#include "common/persist.h"
#include "copy.h"
#include "model/nearpm/log.h"
#include "persist.h"

#define MAX_ELEMENTS 65536
#define MAX_GROUPS 65536

static const struct file_format checkpoint_format = { "libgpm checkpoint file", "GPM-CKP\n", 1,
						      NULL };

/* A line for each group's selector follows it, and then the copies. */
struct checkpoint_header {
	struct file_header file;
	u64 size;
	u32 elements;
	u32 groups;
	u32 reserved[22];
};

/* Starts a copy. The elements follow the room for all of its sizes. */
struct manifest {
	u32 checksum; /* CRC-32C of the rest, as far as @count sizes */
	u32 data_checksum; /* CRC-32C of the elements, without their padding */
	u64 sequence;
	u32 group;
	u32 count;
	u64 sizes[];
};

static_assert(sizeof(struct checkpoint_header) == FILE_HEADER_BYTES, "stored format");
static_assert(sizeof(struct manifest) == 24, "stored format");

struct group {
	struct element *elements;
	u32 count;
	u64 bytes;
	bool broken; /* a switch may or may not be durable, until the next open */
	struct copy_plan plan;
};

struct gpmcp {
	struct file *file;
	struct checkpoint_header header;
	struct group groups[];
};

/* One call on a group, and what the file holds for that group. */
struct call {
	gpmcp *cp;
	int index;
	int (*operation)(struct call *call);
	void *argument;
	struct group *group;
	u64 sequence;
	const struct manifest *saved; /* NULL before the first checkpoint */
};

static u64 manifest_room(const struct checkpoint_header *header)
{
	return round_up_to(sizeof(struct manifest) + header->elements * sizeof(u64), FILE_LINE);
}

/* Copy @number of the file: 2 * group + sequence % 2. */
static u64 copy_offset(const struct checkpoint_header *header, u64 number)
{
	u64 first = FILE_HEADER_BYTES + (u64)header->groups * FILE_LINE;
	u64 data = element_room(header->size) + (u64)(header->elements - 1) * FILE_LINE;

	return first + number * (manifest_room(header) + data);
}

static u64 *selector_of(void *base, u64 group)
{
	return (u64 *)((char *)base + FILE_HEADER_BYTES + group * FILE_LINE);
}

static struct manifest *manifest_of(const struct call *call, u64 sequence)
{
	const gpmcp *cp = call->cp;

	return (void *)(cp->file->mapping.base +
			copy_offset(&cp->header, 2 * call->index + sequence % 2));
}

static size_t manifest_bytes(u32 count)
{
	return sizeof(struct manifest) + count * sizeof(u64);
}

static u32 manifest_checksum(const struct manifest *manifest)
{
	return ~pm_crc32c(~0U, &manifest->data_checksum,
			  manifest_bytes(manifest->count) - sizeof(manifest->checksum));
}

static bool shape_valid(s64 elements, s64 groups)
{
	return elements >= 1 && elements <= MAX_ELEMENTS && groups >= 1 && groups <= MAX_GROUPS;
}

static void fill_selectors(void *base)
{
	for (u32 i = 0; i < ((struct checkpoint_header *)base)->groups; i++)
		*selector_of(base, i) = nearpm_head_encode(0);
}

gpmcp *gpmcp_create(const char *path, size_t size, int elements, int groups)
{
	struct checkpoint_header header = { .size = size, .elements = elements, .groups = groups };
	int err;

	if (!size || !shape_valid(elements, groups)) {
		pm_fail(-EINVAL,
			"cannot make %d groups of %zu bytes in %d elements: each must be above 0, and the counts at most %d",
			groups, size, elements, MAX_GROUPS);
		return NULL;
	}
	/* A size that is too large by itself could make the sum wrap. */
	header.file.file_bytes = size > FILE_MAX_BYTES ? size : copy_offset(&header, 2 * groups);
	err = file_create(path, &checkpoint_format, &header.file, fill_selectors);
	return err ? file_refuse(err) : gpmcp_open(path);
}

static int check_header(const struct file *file, const char *path)
{
	const struct checkpoint_header *header = (void *)file->mapping.base;
	static const u32 zeros[ARRAY_SIZE(header->reserved)];

	if (!header->size || header->size > FILE_MAX_BYTES ||
	    !shape_valid(header->elements, header->groups) ||
	    memcmp(header->reserved, zeros, sizeof(zeros)) ||
	    copy_offset(header, 2 * header->groups) != file->mapping.size)
		return pm_fail(-EUCLEAN, "%s is damaged: its header describes no checkpoints",
			       path);
	/* After a kill a switch may not be durable yet, and the copy that it left is written next. */
	return persist_again(file, FILE_HEADER_BYTES, header->groups * FILE_LINE);
}

gpmcp *gpmcp_open(const char *path)
{
	struct file *file = file_open(path, &checkpoint_format, check_header);
	const struct checkpoint_header *header;
	gpmcp *cp;

	if (!file)
		return NULL;
	header = (void *)file->mapping.base;
	cp = calloc(1, sizeof(*cp) + header->groups * sizeof(*cp->groups));
	if (!cp) {
		file_close(file);
		pm_fail(-ENOMEM, "no memory for the groups of %s", path);
		return NULL;
	}
	cp->file = file;
	cp->header = *header;
	return cp;
}

int gpmcp_close(gpmcp *cp)
{
	if (!cp)
		return pm_fail(-EINVAL, "the checkpoint file is NULL");
	for (u32 i = 0; i < cp->header.groups; i++) {
		copy_plan_stop(&cp->groups[i].plan, !cp->file->mapping.base);
		free(cp->groups[i].elements);
	}
	file_close(cp->file);
	free(cp);
	return 0;
}

static bool manifest_valid(const struct call *call, const struct manifest *manifest)
{
	return manifest->count && manifest->count <= call->cp->header.elements &&
	       manifest->checksum == manifest_checksum(manifest) &&
	       manifest->sequence == call->sequence && manifest->group == (u32)call->index;
}

/* Damage is found here, and not at the open, so that it costs the other groups nothing. */
static int load_and_run(void *argument)
{
	struct call *call = argument;
	u64 selector = *selector_of(call->cp->file->mapping.base, call->index);

	call->sequence = selector & NEARPM_GENERATION_MASK;
	call->saved = call->sequence ? manifest_of(call, call->sequence) : NULL;
	if (selector != nearpm_head_encode(call->sequence) ||
	    (call->saved && !manifest_valid(call, call->saved)))
		return pm_fail(-EUCLEAN, "group %d is damaged: its records have a wrong checksum",
			       call->index);
	return call->operation(call);
}

static int call_on_group(gpmcp *cp, int index, int (*operation)(struct call *call), void *argument)
{
	struct call call = { cp, index, operation, argument, NULL, 0, NULL };
	int err;

	if (!cp)
		return pm_fail(-EINVAL, "the checkpoint file is NULL");
	if (!cp->file->mapping.base)
		return pm_fail(-EBADF, "a child of fork() does not inherit checkpoint files");
	if ((u32)index >= cp->header.groups)
		return pm_fail(-EINVAL, "group %d is out of range: the file has %u", index,
			       cp->header.groups);
	call.group = &cp->groups[index];
	if (call.group->broken)
		return pm_fail(-EIO, "group %d failed earlier: close the file and open it again",
			       index);
	err = pm_guard_run(cp->file->mapping.base, cp->file->mapping.size, load_and_run, &call);
	/* A copy that was cut short may have left the units at work. */
	if (err)
		copy_plan_stop(&call.group->plan, false);
	return err;
}

static int check_fits(const struct call *call, size_t size)
{
	const struct checkpoint_header *header = &call->cp->header;
	const struct group *group = call->group;

	if (group->count == header->elements)
		return pm_fail(-ENOSPC, "group %d has all of its %u elements", call->index,
			       header->elements);
	if (call->saved && group->count == call->saved->count)
		return pm_fail(-EINVAL, "the checkpoint of group %d has only %u elements",
			       call->index, group->count);
	if (call->saved && size != call->saved->sizes[group->count])
		return pm_fail(-EINVAL, "element %u of group %d was saved with %ju bytes, not %zu",
			       group->count, call->index,
			       (uintmax_t)call->saved->sizes[group->count], size);
	if (size > header->size - group->bytes)
		return pm_fail(-ENOSPC, "group %d has room for %ju more bytes, not %zu",
			       call->index, (uintmax_t)(header->size - group->bytes), size);
	return 0;
}

static int add_element(struct call *call)
{
	const struct element *element = call->argument;
	struct group *group = call->group;
	int err;

	if (!element->address || !element->size)
		return pm_fail(-EINVAL, "an element needs an address, and a size above 0");
	err = check_fits(call, element->size);
	if (err)
		return err;
	if (!group->elements)
		group->elements = calloc(call->cp->header.elements, sizeof(*element));
	if (!group->elements)
		return pm_fail(-ENOMEM, "no memory for the elements of group %d", call->index);
	group->elements[group->count++] = *element;
	group->bytes += element->size;
	return 0;
}

int gpmcp_register(gpmcp *cp, void *addr, size_t size, int group)
{
	return call_on_group(cp, group, add_element, &(struct element){ addr, size });
}

static int check_all_registered(const struct call *call)
{
	if (call->saved && call->saved->count != call->group->count)
		return pm_fail(-EINVAL,
			       "the checkpoint of group %d has %u elements, and %u are registered",
			       call->index, call->saved->count, call->group->count);
	if (!call->group->count)
		return pm_fail(-EINVAL, "group %d has no element registered", call->index);
	return 0;
}

static int make_durable(const struct call *call, const void *address, size_t size)
{
	const struct pm_mapping *mapping = &call->cp->file->mapping;

	pm_drain();
	return pm_mapping_sync(mapping, (const char *)address - mapping->base, size);
}

static int write_copy(const struct call *call, u64 sequence)
{
	const struct checkpoint_header *header = &call->cp->header;
	struct manifest *manifest = manifest_of(call, sequence);
	struct group *group = call->group;
	u32 crc = ~0U;
	int err = copy_elements(&group->plan, (char *)manifest + manifest_room(header),
				group->elements, group->count, &crc);

	if (err)
		return err;
	*manifest = (struct manifest){ 0, ~crc, sequence, call->index, group->count };
	for (u32 i = 0; i < group->count; i++)
		manifest->sizes[i] = group->elements[i].size;
	manifest->checksum = manifest_checksum(manifest);
	pm_flush(manifest, manifest_bytes(group->count));
	return make_durable(call, manifest, copy_offset(header, 1) - copy_offset(header, 0));
}

static int checkpoint(struct call *call)
{
	u64 *selector = selector_of(call->cp->file->mapping.base, call->index);
	u64 sequence = call->sequence + 1;
	int err = check_all_registered(call) ?: write_copy(call, sequence);

	if (err)
		return err;
	call->group->broken = true;
	pm_publish(selector, nearpm_head_encode(sequence));
	err = make_durable(call, selector, sizeof(*selector));
	call->group->broken = err;
	return err;
}

int gpmcp_checkpoint(gpmcp *cp, int group)
{
	return call_on_group(cp, group, checkpoint, NULL);
}

static int restore(struct call *call)
{
	const struct element *element, *first = call->group->elements;
	const char *data, *from;
	u32 crc = ~0U;
	int err;

	if (!call->saved)
		return pm_fail(-ENODATA, "group %d has no checkpoint yet", call->index);
	err = check_all_registered(call);
	if (err)
		return err;

	data = (const char *)call->saved + manifest_room(&call->cp->header);
	for (element = first, from = data; element < first + call->group->count; element++) {
		crc = pm_crc32c(crc, from, element->size);
		from += element_room(element->size);
	}
	if (~crc != call->saved->data_checksum)
		return pm_fail(-EUCLEAN, "group %d is damaged: its data has a wrong checksum",
			       call->index);
	for (element = first, from = data; element < first + call->group->count; element++) {
		memcpy(element->address, from, element->size);
		from += element_room(element->size);
	}
	return 0;
}

int gpmcp_restore(gpmcp *cp, int group)
{
	return call_on_group(cp, group, restore, NULL);
}

static int set_offload(struct call *call)
{
	enum gpmcp_offload offload = *(enum gpmcp_offload *)call->argument;

	if ((unsigned int)offload > GPMCP_OFFLOAD_ALWAYS)
		return pm_fail(-EINVAL, "%d is not one of GPMCP_OFFLOAD_*", offload);
	call->group->plan.offload = offload;
	call->group->plan.copies = 0;
	return 0;
}

int gpmcp_set_offload(gpmcp *cp, int group, enum gpmcp_offload offload)
{
	return call_on_group(cp, group, set_offload, &offload);
}

static int get_info(struct call *call)
{
	const struct checkpoint_header *header = &call->cp->header;
	struct gpmcp_info *info = call->argument;

	if (!info || info->struct_size < sizeof(*info))
		return pm_fail(-EINVAL, "set struct_size to sizeof(struct gpmcp_info)");
	*info = (struct gpmcp_info){
		.struct_size = sizeof(*info),
		.size = header->size,
		.elements = header->elements,
		.groups = header->groups,
		.checkpoints = call->sequence,
		.offloaded_bytes = call->group->plan.offloaded_bytes,
	};
	return 0;
}

int gpmcp_get_info(gpmcp *cp, int group, struct gpmcp_info *info)
{
	return call_on_group(cp, group, get_info, info);
}
