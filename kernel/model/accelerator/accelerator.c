// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A run on the accelerator: lays out the model, starts and ends kernels, and takes the agents'
 * misses to the server in order of time.
 */
#include "model/accelerator/accelerator.h"
#include "model/accelerator/energy.h"
#include "model/accelerator/server.h"

/* The longest that an agent computes in one turn, so that one that polls lets the others run. */
#define TURN_NS 10000

/* An agent's place in line is its next time and then its number, in one word. */
#define NUMBER_BITS 3
#define OUT_OF_LINE U64_MAX

/* The tables start on lines of the host's cache. */
#define LINE_BYTES 64

struct nvdc_accel {
	struct nvdc_ledger ledger;
	struct nvdc_storage storage;
	struct nvdc_host host;
	struct nvdc_buffer buffer;
	struct nvdc_server server;
	bool staged;
	struct nvdc_trip between; /* the clock while no kernel runs */
	u64 between_ns[NVDC_PART_COUNT];
	u64 agents_ns[NVDC_PART_COUNT]; /* summed over the agents, but for their computing */
	u64 waited_ns[NVDC_ACCEL_AGENTS]; /* an agent's clock, less its busy_ns */
	struct nvdc_agent agents[NVDC_ACCEL_AGENTS];
};

/* Offsets of the tables that follow the struct. */
struct layout {
	size_t caches, server, buffer, storage, end;
};

const char *const nvdc_accel_part_names[NVDC_PART_COUNT] = {
#define X(name) #name,
	NVDC_ACCEL_PARTS(X)
#undef X
};

static size_t count_tags(u64 kib, unsigned int line_shift)
{
	return kib << 10 >> line_shift;
}

static size_t aligned(size_t bytes)
{
	return DIV_ROUND_UP(bytes, LINE_BYTES) * LINE_BYTES;
}

static struct layout lay_out(const struct nvdc_ledger *ledger)
{
	const size_t tags = count_tags(ledger->parameters.l1_kib, NVDC_L1_LINE_SHIFT) +
			    count_tags(ledger->parameters.l2_kib, NVDC_L2_LINE_SHIFT);
	struct layout at = { .caches = aligned(sizeof(struct nvdc_accel)) };

	at.server = at.caches + aligned(NVDC_ACCEL_AGENTS * tags * sizeof(u32));
	at.buffer = at.server + aligned(nvdc_server_size(ledger));
	at.storage = at.buffer;
	if (ledger->system->path != NVDC_PATH_DIRECT)
		at.storage += aligned(nvdc_buffer_size(ledger));
	at.end = at.storage + nvdc_storage_size(ledger);
	return at;
}

size_t nvdc_accel_size(const struct nvdc_accel_system *system,
		       const struct nvdc_accel_parameters *parameters, u64 data_bytes,
		       struct nvdc_complaint *why)
{
	const struct nvdc_ledger ledger = { .parameters = *parameters,
					    .system = system,
					    .data_bytes = data_bytes };

	if (nvdc_accel_parameters_check(parameters, why))
		return 0;
	if (data_bytes <= NVDC_ACCEL_MAX_DATA_BYTES)
		return lay_out(&ledger).end + LINE_BYTES;
	snprintf(why->text, sizeof(why->text), "the accelerator models at most %llu GiB of data",
		 NVDC_ACCEL_MAX_DATA_BYTES >> 30);
	return 0;
}

static u64 clock_of(const struct nvdc_accel *accel, int number)
{
	return accel->agents[number].busy_ns + accel->waited_ns[number];
}

/* An agent with nothing queued stands in line to run, unless the caller cannot @run it. */
static inline u64 place_of(struct nvdc_accel *accel, int number, bool run)
{
	struct nvdc_agent *agent = &accel->agents[number];

	if (agent->served == agent->queued) {
		agent->served = agent->queued = 0;
		if (agent->ended)
			nvdc_agent_flush(agent);
		if (!agent->queued)
			return run && !agent->ended ?
				       clock_of(accel, number) << NUMBER_BITS | number :
				       OUT_OF_LINE;
	}
	return (agent->queue[agent->served].busy_ns + accel->waited_ns[number]) << NUMBER_BITS |
	       number;
}

/* Replaces the first of a sorted @line. An agent that has just waited mostly goes last. */
static inline void rejoin(u64 *line, u64 place)
{
	int i;

#pragma GCC unroll 8
	for (i = 0; i < NVDC_ACCEL_AGENTS - 1; i++) {
		if (place < line[i + 1])
			break;
		line[i] = line[i + 1];
	}
	line[i] = place;
}

/* Serves misses until the first in line is an agent that must run, or nobody is left. */
static int serve(struct nvdc_accel *accel, bool run)
{
	u64 line[NVDC_ACCEL_AGENTS] = { 0 };
	int i;

	for (i = 0; i < NVDC_ACCEL_AGENTS; i++) {
		accel->ledger.clock_bits |= clock_of(accel, i);
		rejoin(line, place_of(accel, i, run));
	}
	while (line[0] != OUT_OF_LINE) {
		const int number = line[0] & ((1 << NUMBER_BITS) - 1);
		const u64 ns = line[0] >> NUMBER_BITS;
		struct nvdc_trip trip = { .ns = ns, .spent_ns = accel->agents_ns };
		struct nvdc_agent *agent = &accel->agents[number];

		if (!agent->queued)
			return number;
		nvdc_server_serve(&accel->server, &trip, &agent->queue[agent->served++]);
		accel->waited_ns[number] += trip.ns - ns;
		rejoin(line, place_of(accel, number, run));
	}
	return -1;
}

static void serve_everything(struct nvdc_agent *agent)
{
	serve(agent->owner, false);
}

/* Gives the end of its caches. */
static u32 *init_agent(struct nvdc_accel *accel, struct nvdc_agent *agent, u32 *tags)
{
	const struct nvdc_accel_parameters *p = &accel->ledger.parameters;
	const size_t l1_tags = count_tags(p->l1_kib, NVDC_L1_LINE_SHIFT);
	const size_t l2_tags = count_tags(p->l2_kib, NVDC_L2_LINE_SHIFT);

	agent->access_ns = p->access_cycles;
	agent->block_ns = p->block_cycles;
	agent->l2_ns = p->l2_cycles;
	agent->server_ns = p->server_cycles;
	agent->l1 = tags;
	agent->l1_mask = l1_tags / NVDC_L1_WAYS - 1;
	agent->l2 = tags + l1_tags;
	agent->l2_mask = l2_tags / NVDC_L2_WAYS - 1;
	agent->ended = true;
	agent->overflow = serve_everything;
	agent->owner = accel;
	return agent->l2 + l2_tags;
}

void nvdc_accel_init(struct nvdc_accel *accel, const struct nvdc_accel_system *system,
		     const struct nvdc_accel_parameters *parameters, u64 data_bytes)
{
	struct nvdc_buffer *buffer = system->path == NVDC_PATH_DIRECT ? NULL : &accel->buffer;
	char *memory = (char *)accel + -(uintptr_t)accel % LINE_BYTES;
	struct layout at;
	u32 *tags;
	int i;

	accel->ledger.parameters = *parameters;
	accel->ledger.system = system;
	accel->ledger.data_bytes = data_bytes;
	accel->host.ledger = &accel->ledger;
	accel->between.spent_ns = accel->between_ns;

	at = lay_out(&accel->ledger);
	nvdc_storage_init(&accel->storage, &accel->ledger, memory + at.storage);
	if (buffer)
		nvdc_buffer_init(buffer, &accel->storage, &accel->host, memory + at.buffer);
	nvdc_server_init(&accel->server, &accel->storage, buffer, memory + at.server);
	tags = (void *)(memory + at.caches);
	for (i = 0; i < NVDC_ACCEL_AGENTS; i++)
		tags = init_agent(accel, &accel->agents[i], tags);
}

struct nvdc_agent *nvdc_accel_agent(struct nvdc_accel *accel, int number)
{
	return &accel->agents[number];
}

void nvdc_accel_download(struct nvdc_accel *accel, u64 image_bytes)
{
	struct nvdc_trip store;

	if (image_bytes > NVDC_ACCEL_MAX_DATA_BYTES) {
		accel->ledger.clock_bits = U64_MAX;
		return;
	}
	nvdc_host_call(&accel->host, &accel->between, image_bytes);
	store = nvdc_trip_aside(&accel->ledger, accel->between.ns);
	nvdc_server_store_image(&accel->server, &store, image_bytes);
	nvdc_trip_wait(&accel->ledger, &accel->between, NVDC_PART_control, store.ns);
}

void nvdc_accel_start_kernel(struct nvdc_accel *accel)
{
	int i;

	/* There the host brings the data first, and launches each kernel itself. */
	if (nvdc_accel_is_heterogeneous(accel->ledger.system)) {
		if (!accel->staged)
			nvdc_buffer_stage(&accel->buffer, &accel->between);
		accel->staged = true;
		nvdc_host_call(&accel->host, &accel->between, 0);
	}
	for (i = 0; i < NVDC_ACCEL_AGENTS; i++) {
		const u64 boot_ns = (i + 1) * accel->ledger.parameters.boot_ns;
		struct nvdc_agent *agent = &accel->agents[i];

		accel->agents_ns[NVDC_PART_control] += boot_ns;
		accel->waited_ns[i] = accel->between.ns + boot_ns - agent->busy_ns;
		agent->ended = false;
		agent->flushed = 0;
	}
}

int nvdc_accel_next_agent(struct nvdc_accel *accel)
{
	const int number = serve(accel, true);

	if (number >= 0)
		accel->agents[number].yield_ns = accel->agents[number].busy_ns + TURN_NS;
	return number;
}

void nvdc_accel_end_kernel(struct nvdc_accel *accel)
{
	int i;

	for (i = 0; i < NVDC_ACCEL_AGENTS; i++)
		nvdc_agent_end(&accel->agents[i]);
	serve(accel, false);
	for (i = 0; i < NVDC_ACCEL_AGENTS; i++)
		accel->between.ns = max_t(u64, accel->between.ns, clock_of(accel, i));
	accel->ledger.clock_bits |= accel->between.ns;
}

/* Gives the sum of the agents' busy_ns. */
static u64 add_agents(const struct nvdc_accel *accel, struct nvdc_accel_counts *counts)
{
	const struct nvdc_agent *agent;
	u64 busy_ns = 0;

	for (agent = accel->agents; agent < accel->agents + NVDC_ACCEL_AGENTS; agent++) {
		counts->loads += agent->loads;
		counts->stores += agent->stores;
		counts->blocks += agent->blocks;
		counts->l1_misses += agent->l1_misses;
		counts->l2_misses += agent->l2_misses;
		busy_ns += agent->busy_ns;
	}
	return busy_ns;
}

int nvdc_accel_finish(struct nvdc_accel *accel, struct nvdc_accel_result *result,
		      struct nvdc_complaint *why)
{
	u64 busy_ns, left_ns;
	int part;

	nvdc_server_flush(&accel->server, &accel->between);
	/* The message that tells the host. */
	nvdc_trip_spend(&accel->ledger, &accel->between, NVDC_PART_pcie,
			accel->ledger.parameters.pcie_ns);

	*result = (struct nvdc_accel_result){ .total_ns = accel->between.ns,
					      .counts = accel->ledger.counts };
	busy_ns = add_agents(accel, &result->counts);
	accel->agents_ns[NVDC_PART_compute] = busy_ns;
	left_ns = result->total_ns;
	for (part = 0; part < NVDC_PART_COUNT; part++) {
		result->part_ns[part] =
			accel->between_ns[part] + accel->agents_ns[part] / NVDC_ACCEL_AGENTS;
		left_ns -= result->part_ns[part];
	}
	result->part_ns[NVDC_PART_idle] = left_ns;

	if (accel->ledger.clock_bits < NVDC_ACCEL_MAX_NS &&
	    nvdc_accel_add_energy(result, &accel->storage, busy_ns))
		return 0;
	snprintf(why->text, sizeof(why->text),
		 "the modelled run passes 36 years or 18 GJ; lower the parameters or the work");
	return -ERANGE;
}
