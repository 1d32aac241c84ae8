// SPDX-License-Identifier: MIT
/*
 * Makes POOL on /dev/nearpm0, and prints the NUMA node of its first page and the CPUs of its units.
 */
#include <err.h>
#include <linux/mempolicy.h>
#include <nearpm.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	int pool, node;

	if (argc != 2 || setenv("NEARPM_DEVICE", "/dev/nearpm0", 1))
		errx(2, "usage: unit-cpus POOL");
	pool = nearpm_pool_create(argv[1], 2 << 20, NULL);
	if (pool < 0)
		errx(1, "%s", nearpm_errormsg());
	if (syscall(SYS_get_mempolicy, &node, NULL, 0, nearpm_pool_data(pool, NULL),
		    MPOL_F_NODE | MPOL_F_ADDR))
		err(1, "get_mempolicy");
	printf("node %d, cpus ", node);
	fflush(stdout);
	/* The library's first ring is for no node, and the pool's comes after it. */
	return !!system("sed -n 's/^Cpus_allowed_list:.//p' /proc/$(pgrep -n '^nearpm/')/status");
}
