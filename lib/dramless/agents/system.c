// SPDX-License-Identifier: MIT
/* See system.h. */
#include <dramless.h>
#include <sys/time.h>
#include <unistd.h>

#include "faults.h"
#include "heap.h"
#include "loader.h"
#include "system.h"
#include "view.h"

static struct nvdc_accel *model;

static void make_model(const struct board *board, const struct nvdc_accel_system *system)
{
	struct nvdc_complaint why;
	const size_t size = nvdc_accel_size(system, &board->parameters, board->data_size, &why);

	if (!size)
		give_up(-EINVAL, "cannot be modelled: %s", why.text);
	model = map_zeros(0, size);
	if (!model)
		give_up(-ENOMEM, "has no memory for its model, which needs %zu bytes", size);
	nvdc_accel_init(model, system, &board->parameters, board->data_size);
}

/* From a timer, so that the hooks need not look at a clock. */
static void post_progress(__always_unused int number, __always_unused siginfo_t *info,
			  __always_unused void *context)
{
	u64 accesses = 0;

	for (int i = 0; i < NVDC_ACCEL_AGENTS; i++)
		accesses += nvdc_accel_agent(model, i)->loads + nvdc_accel_agent(model, i)->stores;
	WRITE_ONCE(state.outcome->accesses, accesses);
}

/* The first agent to start runs the constructors, and keeps its turn until they have ended. */
static void construct_and_run(void *data, size_t size, int agent, int agents)
{
	static bool constructed;
	const u64 yield_ns = state.agent->yield_ns;

	if (!constructed) {
		constructed = true;
		state.agent->yield_ns = U64_MAX;
		for (size_t i = 0; i < code.constructor_count; i++)
			code.constructors[i]();
		state.agent->yield_ns = min_t(u64, state.agent->yield_ns, yield_ns);
	}
	code.kernels[0](data, size, agent, agents);
}

static void run_kernels(void)
{
	const struct timeval tick = { .tv_usec = TICK_MS * 1000 };

	handle_signal(SIGPROF, post_progress);
	setitimer(ITIMER_PROF, &(struct itimerval){ tick, tick }, NULL);
	nvdc_accel_download(model, code.instruction_bytes);
	WRITE_ONCE(state.outcome->stage, STAGE_KERNELS);
	for (u32 i = 0; code.kernels[i]; i++) {
		state.outcome->kernel = i;
		turns_run(i ? code.kernels[i] : construct_and_run);
		view_check_end();
	}
	fflush(stdout);
	WRITE_ONCE(state.outcome->stage, STAGE_RESULT);
	post_progress(0, NULL, NULL);
}

static void take_figures(const struct board *board)
{
	const u64 cached = NVDC_ACCEL_AGENTS * board->parameters.l2_kib << 10;
	struct nvdc_complaint why;

	if (nvdc_accel_finish(model, &state.outcome->result, &why))
		give_up(-ERANGE, "cannot be modelled: %s", why.text);
	state.outcome->local_accesses = state.local_accesses;
	if (state.variables.size + heap_peak() + stacks_used() > cached)
		state.outcome->warnings |= DRAMLESS_LARGE_SCRATCH;
}

void system_run(struct board *board, u32 index, int changes_fd)
{
	state.outcome = &board->outcomes[index];
	state.data_size = board->data_size;
	setvbuf(stdout, NULL, _IOLBF, 0);
	faults_catch();
	view_open(SERVER_DATA);
	make_model(board, &nvdc_accel_systems[board->systems[index]]);
	turns_init(model);

	run_kernels();
	take_figures(board);
	view_collect(SERVER_DATA, changes_fd);
	smp_store_release(&state.outcome->stage, STAGE_FINISHED);
	_exit(0);
}
