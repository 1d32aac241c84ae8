// SPDX-License-Identifier: MIT
/* The designs and their cycles are those of Wang et al.; docs/heap.md names the paper. */
#include <stdlib.h>

#include "model/base/slot_queue.h"
#include "nearpm/heap/polb.h"

static const struct design {
	unsigned int tag_shift;
	unsigned int lookup_cycles;
	unsigned int miss_cycles;
} designs[] = {
	/* An entry for each pool, ahead of the TLB. A miss walks the POT. */
	[NEARPM_POLB_PIPELINED] = { 32, 3, 30 },
	/* An entry for each page, beside the cache. A miss walks the page table too. */
	[NEARPM_POLB_PARALLEL] = { 12, 0, 60 },
};

/* Entries are numbered from 1 in the hash chains, so that zeroed memory is empty. */
struct entry {
	u64 tag;
	u32 chain; /* the first entry whose tag hashes to this place */
	u32 next;
};

struct polb {
	const struct design *design;
	u32 size;
	u64 translations;
	u64 misses;
	u64 newest_tag;
	struct nvdc_slot_queue by_use;
	struct nvdc_link *links;
	struct entry entries[];
};

struct polb *polb_new(enum nearpm_polb_design design, unsigned int entries)
{
	struct polb *polb = calloc(
		1, sizeof(*polb) + entries * (sizeof(struct entry) + sizeof(struct nvdc_link)));

	if (polb) {
		polb->design = &designs[design];
		polb->size = entries;
		polb->links = (struct nvdc_link *)&polb->entries[entries];
	}
	return polb;
}

/* The link that holds the entry with @tag, or the zero at the end of its chain. */
static u32 *link_to(struct polb *polb, u64 tag)
{
	u32 *link = &polb->entries[(tag * 0x9e3779b97f4a7c15 >> 32) % polb->size].chain;

	while (*link && polb->entries[*link - 1].tag != tag)
		link = &polb->entries[*link - 1].next;
	return link;
}

static void fill(struct polb *polb, u64 tag)
{
	u32 index = polb->by_use.length;

	if (index == polb->size) {
		index = nvdc_slot_queue_rotate(&polb->by_use, polb->links);
		*link_to(polb, polb->entries[index].tag) = polb->entries[index].next;
	} else {
		nvdc_slot_queue_add(&polb->by_use, polb->links, index);
	}
	polb->entries[index].tag = tag;
	polb->entries[index].next = 0;
	*link_to(polb, tag) = index + 1;
}

void polb_translate(struct polb *polb, nearpm_oid oid)
{
	u64 tag = oid >> polb->design->tag_shift;
	u32 found;

	polb->translations++;
	if (polb->by_use.length && tag == polb->newest_tag)
		return;
	polb->newest_tag = tag;
	found = polb->size ? *link_to(polb, tag) : 0;
	polb->misses += !found;
	if (found) {
		nvdc_slot_queue_remove(&polb->by_use, polb->links, found - 1);
		nvdc_slot_queue_add(&polb->by_use, polb->links, found - 1);
	} else if (polb->size) {
		fill(polb, tag);
	}
}

struct nearpm_polb_stats polb_stats(const struct polb *polb)
{
	u64 lookups = polb->size ? polb->translations : 0;

	return (struct nearpm_polb_stats){ sizeof(struct nearpm_polb_stats), polb->translations,
					   polb->misses,
					   lookups * polb->design->lookup_cycles +
						   polb->misses * polb->design->miss_cycles };
}
