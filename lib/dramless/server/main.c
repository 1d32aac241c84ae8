// SPDX-License-Identifier: MIT
/* The accelerator's server: a process that does one task for libdramless. See base/board.h. */
#include "compile.h"
#include "dramless/agents/loader.h"
#include "order.h"
#include "systems.h"

static int serve(void)
{
	int err = board->task == TASK_COMPILE ? compile_kernels() : 0;

	/* Loading runs none of the kernels' code. Each system's process inherits the result. */
	err = err ?: load_code(SERVER_CODE, lists[LIST_KERNELS]);
	return err || board->task != TASK_RUN ? err : run_systems();
}

int main(void)
{
	if (!order_take())
		return 1;
	order_answer(serve());
	return 0;
}
