/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Runs made-up kernels on the accelerator model. */
#ifndef NVDC_TESTS_MACHINE_H
#define NVDC_TESTS_MACHINE_H

#include "../random.h"
#include "model/accelerator/accelerator.h"

#define KIB (1ull << 10)
#define MIB (1ull << 20)

/* Does step @step of agent @number, or gives false if there is none. */
typedef bool kernel_step(struct nvdc_agent *agent, int number, u64 step);

/* Each test starts with the defaults. */
extern struct nvdc_accel_parameters parameters;
extern struct nvdc_complaint why;

struct nvdc_accel *machine_new(const char *system, u64 data_bytes);
void machine_run(struct nvdc_accel *accel, kernel_step *kernel);
/* Checks that the parts sum, and frees the machine. */
struct nvdc_accel_result machine_finish(struct nvdc_accel *accel);
/* All three. */
struct nvdc_accel_result run_once(const char *system, u64 data_bytes, kernel_step *kernel);

#define assert_complaint(part) ck_assert_msg(strstr(why.text, part), "it said: %s", why.text)

#endif /* NVDC_TESTS_MACHINE_H */
