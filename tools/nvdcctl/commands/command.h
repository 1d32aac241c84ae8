/* SPDX-License-Identifier: MIT */
/*
 * A subcommand of nvdcctl. One table gives its options to the parser, to --help and, through
 * that, to the shell's completion.
 */
#ifndef NVDCCTL_COMMAND_H
#define NVDCCTL_COMMAND_H

#include "base/option.h"
#include "base/system.h"

struct command {
	const char *name;
	const char *operands;
	int least_operands, most_operands;
	const char *summary;
	const char *details; /* with examples; NULL if it reads its own options */
	const struct flag *flags; /* the last has no name; may be NULL */
	/* @operands ends with NULL. Gives the exit status. */
	int (*run)(char **operands);
	bool takes_device; /* --device then chooses one for machine/device.h before run() */
	bool takes_program; /* the options after the first operand are that program's */
};

extern const struct command plan_command, doctor_command, up_command, down_command, status_command,
	top_command, set_command, run_command, predict_command, offload_command, profiles_command,
	sim_command, pool_command, explore_command, crash_test_command;

#endif /* NVDCCTL_COMMAND_H */
