// SPDX-License-Identifier: MIT
/* See simulator.h. */
#include <err.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "model/cache/ahead.h"
#include "model/controller/schedule.h"
#include "simulator.h"

/* Steps ahead of the current one whose bucket is fetched into the CPU's cache. */
#define LOOK_AHEAD 8
/* A media model beyond this is mostly never touched, and huge pages would fill it in. */
#define SPARSE_BYTES (64 << 20)

/* Links hold one more than the slot's number, so that 0 is none. */
struct slot {
	u64 page;
	u64 ready_ns; /* the end of the last command on it */
	u32 next;
	bool dirty;
	bool prefetched;
};

struct sim {
	const struct sim_setup *setup;
	struct sim_result *result;
	struct nvdc_schedule schedule;
	struct nvdc_streams streams;
	void *policy_state;
	struct slot *slots;
	u32 *buckets;
	unsigned int bucket_shift;
	u32 *free_slots;
	u32 free_count;
	u32 spares;
	u32 dirty_count;
	u32 dirty_limit;
	u32 cleaning_hand;
	u64 cleaner_free_ns;
	u64 idle_from_ns;
	u64 waited_ns; /* for the trace, with nothing to do */
	size_t medium_size;
	u64 clocks[SIM_MAX_JOBS];
};

static void __attribute__((noreturn)) out_of_memory(void)
{
	errx(1, "no memory for the simulation; lower the cache size or the capacity");
}

static void *zeroed(size_t count, size_t size)
{
	void *items = calloc(count, size);

	if (!items)
		out_of_memory();
	return items;
}

static u32 *bucket_of(const struct sim *sim, u64 page)
{
	return &sim->buckets[page * 0x61c8864680b583ebull >> sim->bucket_shift];
}

static struct slot *lookup(const struct sim *sim, u64 page)
{
	for (u32 link = *bucket_of(sim, page); link; link = sim->slots[link - 1].next)
		if (sim->slots[link - 1].page == page)
			return &sim->slots[link - 1];
	return NULL;
}

static struct slot *assign(struct sim *sim, u64 page)
{
	u32 number = sim->free_slots[--sim->free_count], *bucket = bucket_of(sim, page);

	sim->slots[number] = (struct slot){ .page = page, .next = *bucket };
	*bucket = number + 1;
	sim->setup->policy->insert(sim->policy_state, number, page);
	return &sim->slots[number];
}

static void set_dirty(struct sim *sim, struct slot *slot, bool dirty)
{
	sim->dirty_count += dirty - slot->dirty;
	slot->dirty = dirty;
}

static void release(struct sim *sim, struct slot *slot)
{
	u32 number = slot - sim->slots, *link = bucket_of(sim, slot->page);

	while (*link != number + 1)
		link = &sim->slots[*link - 1].next;
	*link = slot->next;
	sim->setup->policy->remove(sim->policy_state, number, slot->page);
	set_dirty(sim, slot, false);
	slot->page = NVDC_NO_PAGE;
	sim->free_slots[sim->free_count++] = number;
}

/* Commands are planned out of order, so of the lanes that are free, keep the earliest for later. */
static unsigned int lane_for(const struct nvdc_schedule *schedule, u64 ns)
{
	const u64 *free_ns = schedule->lane_free_ns;
	unsigned int best = 0;

	for (unsigned int lane = 1; lane < schedule->timing.cp_depth; lane++)
		if (free_ns[best] > ns ? free_ns[lane] < free_ns[best] :
					 free_ns[lane] <= ns && free_ns[lane] > free_ns[best])
			best = lane;
	return best;
}

/* Gives the time at which it is done. */
static u64 plan(struct sim *sim, enum nvdc_opcode opcode, u64 page, u64 merged_page, u64 ns)
{
	const struct nvdc_command command = { .opcode = opcode, .page = page };

	sim->result->cachefills += opcode == NVDC_CACHEFILL;
	sim->result->writebacks += opcode == NVDC_WRITEBACK || merged_page != NVDC_NO_PAGE;
	return nvdc_schedule_plan(&sim->schedule, lane_for(&sim->schedule, ns), &command,
				  merged_page, ns)
		.done_ns;
}

/* The same for all but the cleaner. */
static u64 run(struct sim *sim, enum nvdc_opcode opcode, u64 page, u64 merged_page, u64 ns)
{
	ns = plan(sim, opcode, page, merged_page, ns);
	sim->idle_from_ns = max_t(u64, sim->idle_from_ns, ns);
	return ns;
}

static struct slot *pick_victim(struct sim *sim, const struct slot *leased)
{
	u32 number;

	do
		number = sim->setup->policy->candidate(sim->policy_state);
	while (number == NVDC_ASK_AGAIN || &sim->slots[number] == leased);
	sim->result->evictions++;
	return &sim->slots[number];
}

/* @leased is the slot whose use set off a prefetch, or NULL for a miss. */
static struct slot *fill(struct sim *sim, u64 page, const struct slot *leased, u64 ns)
{
	const struct nvdc_timing *timing = &sim->setup->timing;
	struct slot *victim = sim->free_count > sim->spares ? NULL : pick_victim(sim, leased),
		    *slot;
	bool writes = victim && (victim->dirty || timing->writeback_clean);
	bool borrows = writes && (leased || timing->merge_commands);

	if (victim)
		ns = max_t(u64, ns, victim->ready_ns);
	if (writes && !borrows)
		ns = run(sim, NVDC_WRITEBACK, victim->page, NVDC_NO_PAGE, ns);
	if (victim && !borrows)
		release(sim, victim);

	slot = assign(sim, page);
	slot->ready_ns = run(sim, NVDC_CACHEFILL, page,
			     borrows && timing->merge_commands ? victim->page : NVDC_NO_PAGE, ns);
	if (borrows && !timing->merge_commands)
		run(sim, NVDC_WRITEBACK, victim->page, NVDC_NO_PAGE, ns);
	if (borrows)
		release(sim, victim);
	return slot;
}

/* The pages up to @end are the request's own, and have been asked for already. */
static void prefetch_after(struct sim *sim, const struct slot *slot, u64 end, u64 ns)
{
	u64 left = sim->setup->timing.prefetch_pages, page = slot->page;

	if (!left || !nvdc_streams_follow(&sim->streams, page))
		return;
	while (left-- && ++page < sim->setup->pages) {
		if (page < end || lookup(sim, page))
			continue;
		fill(sim, page, slot, ns)->prefetched = true;
		sim->result->prefetches++;
	}
}

static u64 access_cache(struct sim *sim, u64 page, u64 end, bool writes, u64 ns)
{
	struct slot *slot = lookup(sim, page);
	bool first_use = !slot || slot->prefetched;

	if (slot) {
		sim->result->hits++;
		sim->result->prefetch_hits += slot->prefetched;
	} else {
		slot = fill(sim, page, NULL, ns);
		sim->result->misses++;
		sim->result->miss_ns[nvdc_bucket_of(slot->ready_ns - ns)]++;
	}

	ns = max_t(u64, ns, slot->ready_ns);
	slot->prefetched = false;
	if (first_use)
		prefetch_after(sim, slot, end, ns);
	else if (sim->setup->policy->touch)
		sim->setup->policy->touch(sim->policy_state, slot - sim->slots);
	if (writes)
		set_dirty(sim, slot, true);
	return ns;
}

/* Does what the cleaner would have started before @ns. */
static void clean_until(struct sim *sim, u64 ns)
{
	while (sim->dirty_count > sim->dirty_limit) {
		u64 start_ns = max_t(u64, sim->cleaner_free_ns,
				     sim->idle_from_ns + nvdc_idle_ns(&sim->setup->timing));
		struct slot *slot;

		if (start_ns >= ns)
			return;
		do {
			slot = &sim->slots[sim->cleaning_hand];
			sim->cleaning_hand = (sim->cleaning_hand + 1) % sim->setup->slots;
		} while (!slot->dirty);
		slot->ready_ns = plan(sim, NVDC_WRITEBACK, slot->page, NVDC_NO_PAGE, start_ns);
		sim->cleaner_free_ns = slot->ready_ns;
		set_dirty(sim, slot, false);
		sim->result->cleanings++;
	}
	sim->cleaner_free_ns = max_t(u64, sim->cleaner_free_ns, ns);
}

static u64 trim(struct sim *sim, u64 first, u64 count, u64 ns)
{
	const u32 slots = sim->setup->slots;

	nvdc_medium_trim(sim->schedule.medium, first, count);
	sim->result->trims++;
	for (u64 i = 0; i < min_t(u64, count, slots); i++) {
		struct slot *slot = count > slots ? &sim->slots[i] : lookup(sim, first + i);

		if (slot && slot->page - first < count)
			release(sim, slot);
	}
	return slots ? run(sim, NVDC_TRIM, first, NVDC_NO_PAGE, ns) : ns;
}

static u64 take_step(struct sim *sim, const struct trace_step *step, u64 ns)
{
	struct nvdc_medium *medium = sim->schedule.medium;
	const bool writes = step->action == TRACE_WRITE;
	const u64 end = (u64)step->page + step->count;
	u64 done_ns = ns;

	clean_until(sim, ns);
	if (step->action == TRACE_TRIM)
		return trim(sim, step->page, step->count, ns);

	sim->result->accesses += step->count;
	/* The driver asks for all pages of a request at once. With no cache, a CPU streams them. */
	for (u64 page = step->page; page < end; page++)
		done_ns = sim->slots ?
				  max_t(u64, done_ns, access_cache(sim, page, end, writes, ns)) :
				  (writes ? medium->ops->write : medium->ops->read)(medium, page,
										    done_ns);
	return done_ns;
}

/* The jobs' clocks are a heap. Moves the earliest on to @ns. */
static void advance_first(u64 *clocks, unsigned int count, u64 ns)
{
	unsigned int at = 0, child;

	for (; (child = 2 * at + 1) < count; at = child) {
		child += child + 1 < count && clocks[child + 1] < clocks[child];
		if (clocks[child] >= ns)
			break;
		clocks[at] = clocks[child];
	}
	clocks[at] = ns;
}

/* When all that was asked so far is done. With no cache the cells are all that holds the data. */
static u64 end_ns(const struct sim *sim)
{
	return max_t(u64, sim->result->elapsed_ns, sim->slots ? 0 : sim->schedule.medium->idle_ns);
}

void sim_replay(struct sim *sim, const struct trace_step *steps, size_t count)
{
	const struct sim_setup *setup = sim->setup;
	const u64 host_ns = setup->host_ns * 1000 / (1000 - nvdc_timing_host_loss(&setup->timing));

	for (size_t i = 0; i < count; i++) {
		u64 ns = sim->clocks[0];

		if (setup->timed && steps[i].ns > ns) {
			ns = steps[i].ns;
			sim->waited_ns += ns - min_t(u64, ns, end_ns(sim));
		}
		if (sim->slots && i + LOOK_AHEAD < count)
			__builtin_prefetch(bucket_of(sim, steps[i + LOOK_AHEAD].page));
		ns = take_step(sim, &steps[i], ns + host_ns);
		advance_first(sim->clocks, setup->jobs, ns);
		sim->result->elapsed_ns = max_t(u64, sim->result->elapsed_ns, ns);
	}
}

static unsigned int bucket_bits_for(u32 slots)
{
	return __fls(slots) + 2;
}

static void start_cache(struct sim *sim)
{
	const struct sim_setup *setup = sim->setup;
	const unsigned int bucket_bits = bucket_bits_for(setup->slots);

	sim->slots = zeroed(setup->slots, sizeof(*sim->slots));
	sim->buckets = zeroed(1ull << bucket_bits, sizeof(*sim->buckets));
	sim->bucket_shift = 64 - bucket_bits;
	sim->free_slots = zeroed(setup->slots, sizeof(*sim->free_slots));
	sim->policy_state = zeroed(1, setup->policy->state_size(setup->slots));
	sim->spares = nvdc_spare_slots(&setup->timing, setup->slots);
	sim->dirty_limit = nvdc_dirty_limit(&setup->timing, setup->slots);
	if (setup->policy->init)
		setup->policy->init(sim->policy_state, setup->slots);
	for (u32 number = setup->slots; number--;) {
		sim->slots[number].page = NVDC_NO_PAGE;
		sim->free_slots[sim->free_count++] = number;
	}
}

static size_t medium_size(const struct sim_setup *setup)
{
	struct nvdc_complaint why;
	size_t size = nvdc_medium_sparse_size(&setup->timing, setup->pages, &why);

	if (!size)
		errx(1, "%s", why.text);
	return size;
}

/* A trace writes little of a large volume, so blank media may be larger than this machine. */
static void start_medium(struct sim *sim)
{
	const struct sim_setup *setup = sim->setup;
	const int sparse = setup->timing.media_fill_percent ? 0 : MAP_NORESERVE;
	struct nvdc_medium *medium;

	sim->medium_size = medium_size(setup);
	medium = mmap(NULL, sim->medium_size, PROT_READ | PROT_WRITE,
		      MAP_PRIVATE | MAP_ANONYMOUS | sparse, -1, 0);
	if (medium == MAP_FAILED)
		out_of_memory();
	if (sparse && sim->medium_size > SPARSE_BYTES)
		madvise(medium, sim->medium_size, MADV_NOHUGEPAGE);
	nvdc_medium_init(medium, &setup->timing, setup->pages);
	nvdc_schedule_retime(&sim->schedule, &setup->timing, medium);
}

size_t sim_memory(const struct sim_setup *setup)
{
	size_t size = sizeof(struct sim) + medium_size(setup);

	if (!setup->slots)
		return size;
	return size + setup->slots * (sizeof(struct slot) + sizeof(u32)) +
	       (sizeof(u32) << bucket_bits_for(setup->slots)) +
	       setup->policy->state_size(setup->slots);
}

struct sim *sim_start(const struct sim_setup *setup, struct sim_result *result)
{
	struct sim *sim = zeroed(1, sizeof(*sim));

	*result = (struct sim_result){ 0 };
	sim->setup = setup;
	sim->result = result;
	start_medium(sim);
	if (setup->slots)
		start_cache(sim);
	return sim;
}

void sim_finish(struct sim *sim)
{
	struct sim_result *result = sim->result;

	result->medium = sim->schedule.medium->counts;
	result->elapsed_ns = end_ns(sim);
	result->busy_ns = result->elapsed_ns - sim->waited_ns;

	free(sim->policy_state);
	free(sim->free_slots);
	free(sim->buckets);
	free(sim->slots);
	munmap(sim->schedule.medium, sim->medium_size);
	free(sim);
}

void simulate(const struct sim_setup *setup, const struct trace *trace, struct sim_result *result)
{
	struct sim *sim = sim_start(setup, result);

	sim_replay(sim, trace->steps, trace->length);
	sim_finish(sim);
}

bool sim_counts(const char *event)
{
	static const char *const driver_only[] = { "revocations", "commands",	  "modelled_ns",
						   "late_ns",	  "media_errors", "stale_leases" };

	for (size_t i = 0; i < ARRAY_SIZE(driver_only); i++)
		if (!strcmp(event, driver_only[i]))
			return false;
	return true;
}
