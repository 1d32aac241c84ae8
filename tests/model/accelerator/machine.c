// SPDX-License-Identifier: GPL-2.0 OR MIT
/* See machine.h. */
#include "machine.h"

struct nvdc_accel_parameters parameters;
struct nvdc_complaint why;

static void take_defaults(void)
{
	parameters = nvdc_accel_defaults;
}

AROUND_EACH_TEST(take_defaults, NULL)

struct nvdc_accel *machine_new(const char *name, u64 data_bytes)
{
	const struct nvdc_accel_system *system = nvdc_accel_system_find(name, &why);
	struct nvdc_accel *accel;
	size_t size;

	ck_assert_msg(system, "%s", why.text);
	size = nvdc_accel_size(system, &parameters, data_bytes, &why);
	ck_assert_msg(size, "%s", why.text);
	accel = calloc(1, size);
	ck_assert_ptr_nonnull(accel);
	nvdc_accel_init(accel, system, &parameters, data_bytes);
	return accel;
}

void machine_run(struct nvdc_accel *accel, kernel_step *kernel)
{
	u64 steps[NVDC_ACCEL_AGENTS] = { 0 };
	int number;

	nvdc_accel_start_kernel(accel);
	while ((number = nvdc_accel_next_agent(accel)) >= 0) {
		struct nvdc_agent *agent = nvdc_accel_agent(accel, number);

		while (!agent->ended && !nvdc_agent_should_yield(agent))
			if (!kernel(agent, number, steps[number]++))
				nvdc_agent_end(agent);
	}
	nvdc_accel_end_kernel(accel);
}

struct nvdc_accel_result machine_finish(struct nvdc_accel *accel)
{
	struct nvdc_accel_result result;
	u64 ns = 0, nj = 0;
	bool wrapped = false;

	ck_assert_msg(!nvdc_accel_finish(accel, &result, &why), "%s", why.text);
	free(accel);
	for (int part = 0; part < NVDC_PART_COUNT; part++) {
		wrapped |= __builtin_add_overflow(ns, result.part_ns[part], &ns);
		wrapped |= __builtin_add_overflow(nj, result.part_nj[part], &nj);
	}
	ck_assert(!wrapped && ns == result.total_ns && nj == result.total_nj);
	return result;
}

struct nvdc_accel_result run_once(const char *system, u64 data_bytes, kernel_step *kernel)
{
	struct nvdc_accel *accel = machine_new(system, data_bytes);

	machine_run(accel, kernel);
	return machine_finish(accel);
}
