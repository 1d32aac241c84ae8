// SPDX-License-Identifier: MIT
/* The commands that are programs of their own, and read their own options. */
#include <unistd.h>

#include "command.h"
#include "machine/memory.h"

/* @places are from this program's folder, when it is installed or in the source. */
static int become(const char *const *places, char **operands)
{
	for (const char *const *place = places; *place; place++) {
		operands[-1] = beside_program(*place);
		execv(operands[-1], operands - 1);
		if (errno != ENOENT)
			break;
	}
	err(1, "cannot run %s", basename(*places));
}

static int explore(char **operands)
{
	return become((const char *[]){ "nearpm-explore", NULL }, operands);
}

static int crash_test(char **operands)
{
	struct boot_line running = { 0 };
	const struct range *range = running.reserved.items;

	boot_line_running(&running);
	if (running.reserved.count == 1) {
		setenv("NVDC_MEMMAP_START", size_text(range->start).text, false);
		setenv("NVDC_MEMMAP_SIZE", size_text(range->end - range->start).text, false);
	}
	return become(
		(const char *[]){ "../share/nvdc/crash/nvdc-crash-test", NVDC_CRASH_TEST, NULL },
		operands);
}

const struct command explore_command = {
	"explore",
	.summary = "find missing flushes in a program, with no module and no root",
	.run = explore,
};

const struct command crash_test_command = {
	"crash-test",
	.summary = "cut the power under a program many times, and check each recovery",
	.run = crash_test,
};
