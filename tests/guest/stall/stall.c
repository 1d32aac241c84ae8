// SPDX-License-Identifier: GPL-2.0
/*
 * Holds a race's window open for the tests: stops the first CPU that enters a function for a
 * while, as a hypervisor may stop a virtual CPU.
 */
#include <linux/delay.h>
#include <linux/kprobes.h>
#include <linux/module.h>

static char *function;
module_param(function, charp, 0444);
MODULE_PARM_DESC(function, "where to stall, as MODULE:FUNCTION");

static unsigned int ms = 500;
module_param(ms, uint, 0444);
MODULE_PARM_DESC(ms, "for how long, in milliseconds");

enum {
	STALL_ARMED,
	STALL_RUNNING,
	STALL_OVER
};

static int state;
module_param(state, int, 0444);
MODULE_PARM_DESC(state, "0 before the stall, 1 during it and 2 after it");

static int stall(struct kprobe *probe, struct pt_regs *regs)
{
	if (cmpxchg(&state, STALL_ARMED, STALL_RUNNING) == STALL_ARMED) {
		mdelay(ms);
		WRITE_ONCE(state, STALL_OVER);
	}
	return 0;
}

static struct kprobe probe = { .pre_handler = stall };

static int __init stall_init(void)
{
	probe.symbol_name = function;
	return register_kprobe(&probe);
}

static void __exit stall_exit(void)
{
	unregister_kprobe(&probe);
}

module_init(stall_init);
module_exit(stall_exit);

MODULE_DESCRIPTION("Stalls a CPU in a chosen function, for the tests of nvdc");
MODULE_LICENSE("GPL");
