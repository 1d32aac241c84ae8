// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The accelerator's systems and parameters, as users name them. */
#include "machine.h"

TEST(system_is_found_in_any_letter_case)
{
	ck_assert_ptr_eq(nvdc_accel_system_find(" DRAM-less\r\n", &why), nvdc_accel_systems);
	ck_assert_ptr_null(nvdc_accel_system_find("a name that is far too long to repeat", &why));
	for (int i = 0; i < NVDC_ACCEL_SYSTEM_COUNT; i++)
		assert_complaint(nvdc_accel_systems[i].name);
}

static int set(const char *name, u64 value)
{
	char text[32];

	snprintf(text, sizeof(text), "%llu\r\n", (unsigned long long)value);
	return nvdc_accel_parameter_set(&parameters, name, text, &why);
}

TEST(parameter_takes_its_bounds_and_nothing_past_them)
{
	ck_assert_int_eq(nvdc_accel_parameters_check(&parameters, &why), 0);
	for (size_t i = 0; i < NVDC_ACCEL_PARAMETER_COUNT; i++) {
		const struct nvdc_accel_parameter *p = &nvdc_accel_parameter_table[i];

		ck_assert_int_eq(set(p->name, p->minimum), 0);
		ck_assert_int_eq(set(p->name, p->maximum), 0);
		ck_assert_int_eq(set(p->name, p->minimum - 1), -EINVAL);
		ck_assert_int_eq(set(p->name, p->maximum + 1), -EINVAL);
		assert_complaint(p->name);
		ck_assert_uint_eq(nvdc_accel_parameter_get(&parameters, p), p->maximum);
		ck_assert(p->assumed == !strcmp(p->source, "assumed"));
	}
}

TEST(bad_setting_is_named)
{
	const struct nvdc_accel_system *system = nvdc_accel_systems;

	ck_assert_int_eq(set("l3_kib", 1), -EINVAL);
	assert_complaint("no parameter l3_kib");
	ck_assert_int_eq(set("L1_KiB", 48), -EINVAL);
	assert_complaint("power of two");
	ck_assert_int_eq(nvdc_accel_parameter_set(&parameters, "dram_ns", "1.5", &why), -EINVAL);
	assert_complaint("dram_ns=1.5 is not a whole number");

	ck_assert(!nvdc_accel_size(system, &parameters, NVDC_ACCEL_MAX_DATA_BYTES + 1, &why));
	assert_complaint("at most 64 GiB");
	parameters.host_request_kib = 8;
	ck_assert(!nvdc_accel_size(system, &parameters, 1, &why));
	assert_complaint("less than one page");
	parameters.l1_kib = 1024;
	ck_assert(!nvdc_accel_size(system, &parameters, 1, &why));
	assert_complaint("exceeds l2_kib");
}

static bool store_last_byte(struct nvdc_agent *agent, int number __always_unused,
			    u64 step __always_unused)
{
	nvdc_agent_access(agent, NVDC_ACCEL_MAX_DATA_BYTES - 1, 1, true);
	return false;
}

TEST(largest_data_works_to_its_last_byte)
{
	const u64 bytes = NVDC_ACCEL_MAX_DATA_BYTES;

	parameters.page_kib = 256;
	ck_assert_uint_eq(run_once("dram-less", bytes, store_last_byte).counts.media_writes, 1);
	ck_assert_uint_eq(run_once("hetero", bytes, store_last_byte).counts.media_writes, 1);
}

LOOP_TEST(no_data_is_no_traffic, 0, NVDC_ACCEL_SYSTEM_COUNT)
{
	struct nvdc_accel *accel = machine_new(nvdc_accel_systems[_i].name, 0);

	nvdc_accel_start_kernel(accel);
	nvdc_accel_end_kernel(accel);
	ck_assert_uint_eq(machine_finish(accel).counts.media_reads, 0);
}

TEST(manual_has_every_parameter_as_it_is)
{
	static char manual[64 * KIB];
	const char *root = getenv("NVDC_ROOT");
	char text[4096];
	FILE *file;

	snprintf(text, sizeof(text), "%s/docs/accelerator-model.md", root ?: ".");
	file = fopen(text, "r");
	ck_assert_msg(file && fread(manual, 1, sizeof(manual) - 1, file), "cannot read %s", text);
	fclose(file);
	for (size_t i = 0; i < NVDC_ACCEL_PARAMETER_COUNT; i++) {
		const struct nvdc_accel_parameter *p = &nvdc_accel_parameter_table[i];

		snprintf(text, sizeof(text), "| `%s` | %lu | %s | %lu to %lu | %s | %s |", p->name,
			 nvdc_accel_parameter_get(&parameters, p), p->unit, p->minimum, p->maximum,
			 p->meaning, p->source);
		ck_assert_msg(strstr(manual, text), "the manual lacks %s", text);
	}
}
