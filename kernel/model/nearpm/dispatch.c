// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Takes commands from the ring in ticket order into their devices' FIFOs, and
 * lets each start once no earlier command stands in its way.
 */
#include "model/nearpm/dispatch.h"

static_assert(sizeof(struct nearpm_slot) == NEARPM_LINE, "ring ABI");
static_assert(sizeof(struct nearpm_ring) == NEARPM_LINE, "ring ABI");
static_assert(sizeof(struct nearpm_setup) == 64, "ring ABI");

static bool is_within(u32 value, u32 least, u32 most)
{
	return value >= least && value <= most;
}

static bool is_power_of_two(u32 value)
{
	return !(value & (value - 1));
}

bool nearpm_setup_valid(const struct nearpm_setup *setup)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(setup->reserved); i++)
		if (setup->reserved[i])
			return false;
	return is_within(setup->slot_count, 1, NEARPM_RING_MAX_SLOTS) &&
	       is_power_of_two(setup->slot_count) && setup->interleave >= NEARPM_PAGE &&
	       is_power_of_two(setup->interleave) &&
	       is_within(setup->devices, 1, NEARPM_MAX_DEVICES) &&
	       is_within(setup->units, 1, NEARPM_MAX_UNITS) &&
	       is_within(setup->fifo_depth, 1, NEARPM_MAX_FIFO_DEPTH) &&
	       is_within(setup->threads, 1, NEARPM_MAX_THREADS) && setup->node >= -1;
}

void nearpm_dispatch_init(struct nearpm_dispatcher *dispatcher, const struct nearpm_setup *setup,
			  struct nearpm_ring *ring, struct nearpm_request *requests)
{
	dispatcher->ring = ring;
	dispatcher->setup = *setup;
	dispatcher->requests = requests;
	dispatcher->end = &dispatcher->oldest;
	ring->magic = NEARPM_RING_MAGIC;
	ring->version = NEARPM_RING_VERSION;
	ring->slot_count = setup->slot_count;
	ring->asleep = true;
}

static u32 place_of(const struct nearpm_dispatcher *dispatcher, u64 ticket)
{
	return ticket & (dispatcher->setup.slot_count - 1);
}

bool nearpm_dispatch_posted(const struct nearpm_dispatcher *dispatcher)
{
	u64 ticket = READ_ONCE(dispatcher->next_ticket);

	/* Pairs with the host's release: the command, and the data that it names, are visible. */
	return smp_load_acquire(&dispatcher->ring->slots[place_of(dispatcher, ticket)].turn) ==
	       NEARPM_TURN_POSTED(ticket);
}

/* Stops at a command whose FIFO is full, so that none overtakes another on the way in. */
static void admit(struct nearpm_dispatcher *dispatcher)
{
	while (nearpm_dispatch_posted(dispatcher)) {
		u32 place = place_of(dispatcher, dispatcher->next_ticket);
		struct nearpm_request *request = &dispatcher->requests[place];

		if (request->in_flight)
			return;
		request->command = dispatcher->ring->slots[place].command;
		/* The compiler must not fetch a field from the ring again after its check. */
		barrier();
		request->device = nearpm_device_of(&dispatcher->setup, request->command.offset);
		if (dispatcher->queued[request->device] == dispatcher->setup.fifo_depth)
			return;

		request->ticket = dispatcher->next_ticket;
		request->in_flight = true;
		request->next = NULL;
		*dispatcher->end = request;
		dispatcher->end = &request->next;
		dispatcher->queued[request->device]++;
		WRITE_ONCE(dispatcher->next_ticket, dispatcher->next_ticket + 1);
	}
}

static bool writes_data(const struct nearpm_command *command)
{
	return command->opcode == NEARPM_OP_APPLY_LOG || command->opcode == NEARPM_OP_SHADOW_COPY;
}

static bool writes_entry(const struct nearpm_command *command)
{
	return command->opcode == NEARPM_OP_UNDO_LOG || command->opcode == NEARPM_OP_CHECKPOINT;
}

static u32 entry_bytes_used(const struct nearpm_command *command)
{
	return writes_entry(command) || command->opcode == NEARPM_OP_APPLY_LOG ?
		       nearpm_entry_bytes(command->size) :
		       0;
}

/* Whether @writer changes anything that @other reads or writes. */
static bool disturbs(const struct nearpm_command *writer, const struct nearpm_command *other)
{
	if (writes_data(writer))
		return nearpm_ranges_overlap(writer->offset, writer->size, other->offset,
					     other->size) ||
		       (other->opcode == NEARPM_OP_SHADOW_COPY &&
			nearpm_ranges_overlap(writer->offset, writer->size, other->source,
					      other->size));
	if (writer->log != other->log)
		return false;
	if (writes_entry(writer))
		return nearpm_ranges_overlap(writer->position, entry_bytes_used(writer),
					     other->position, entry_bytes_used(other));
	/* Delayed synchronization: this holds whichever device has the other command. */
	return writer->opcode == NEARPM_OP_DELETE_LOG;
}

static bool is_stalled(const struct nearpm_dispatcher *dispatcher,
		       const struct nearpm_request *request)
{
	const struct nearpm_command *command = &request->command;
	const struct nearpm_request *earlier;

	for (earlier = dispatcher->oldest; earlier != request; earlier = earlier->next)
		if (earlier->command.pool == command->pool &&
		    (disturbs(&earlier->command, command) || disturbs(command, &earlier->command)))
			return true;
	return false;
}

struct nearpm_request *nearpm_dispatch_ready(struct nearpm_dispatcher *dispatcher,
					     const struct nearpm_request *after)
{
	struct nearpm_request *request;

	admit(dispatcher);
	for (request = after ? after->next : dispatcher->oldest; request; request = request->next)
		if (!request->running &&
		    dispatcher->busy_units[request->device] < dispatcher->setup.units &&
		    !is_stalled(dispatcher, request))
			break;
	return request;
}

void nearpm_dispatch_start(struct nearpm_dispatcher *dispatcher, struct nearpm_request *request)
{
	request->running = true;
	dispatcher->queued[request->device]--;
	dispatcher->busy_units[request->device]++;
}

struct nearpm_request *nearpm_dispatch_take(struct nearpm_dispatcher *dispatcher)
{
	struct nearpm_request *request = nearpm_dispatch_ready(dispatcher, NULL);

	if (request)
		nearpm_dispatch_start(dispatcher, request);
	WRITE_ONCE(dispatcher->help_wanted, request &&
						    dispatcher->awake < dispatcher->setup.threads &&
						    nearpm_dispatch_ready(dispatcher, request));
	return request;
}

int nearpm_dispatch_run(const struct nearpm_dispatcher *dispatcher,
			const struct nearpm_table *table, struct nearpm_unit *unit,
			const struct nearpm_request *request)
{
	struct nearpm_command command = request->command;

	/* A size that no unit accepts, so that this fails its pool like any other bad range. */
	if (nearpm_piece_size(&dispatcher->setup, command.offset, command.size) != command.size)
		command.size = U32_MAX;
	return nearpm_table_run(table, unit, &command);
}

void nearpm_dispatch_finish(struct nearpm_dispatcher *dispatcher, struct nearpm_request *request,
			    int result)
{
	struct nearpm_slot *slot = &dispatcher->ring->slots[place_of(dispatcher, request->ticket)];
	struct nearpm_request **link = &dispatcher->oldest;

	while (*link != request)
		link = &(*link)->next;
	*link = request->next;
	if (!request->next)
		dispatcher->end = link;
	dispatcher->busy_units[request->device]--;
	request->in_flight = request->running = false;

	slot->result = result;
	/* The result and the command's stores are visible before the slot reads as done. */
	smp_store_release(&slot->turn, NEARPM_TURN_DONE(request->ticket));
}

static void set_awake(struct nearpm_dispatcher *dispatcher, u32 awake)
{
	WRITE_ONCE(dispatcher->awake, awake);
	WRITE_ONCE(dispatcher->ring->asleep, !awake);
	/* Pairs with the host's barrier: it sees the flag, or we see its command. */
	smp_mb();
}

void nearpm_dispatch_rest(struct nearpm_dispatcher *dispatcher)
{
	set_awake(dispatcher, dispatcher->awake - 1);
}

void nearpm_dispatch_resume(struct nearpm_dispatcher *dispatcher)
{
	WRITE_ONCE(dispatcher->help_wanted, false);
	set_awake(dispatcher, dispatcher->awake + 1);
}

bool nearpm_dispatch_should_wake(const struct nearpm_dispatcher *dispatcher)
{
	return READ_ONCE(dispatcher->help_wanted) ||
	       (!READ_ONCE(dispatcher->awake) && nearpm_dispatch_posted(dispatcher));
}
