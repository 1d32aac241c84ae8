/* SPDX-License-Identifier: MIT */
/* Runs the kernels in a process for each system, as many at once as there are cores. */
#ifndef DRAMLESS_SERVER_SYSTEMS_H
#define DRAMLESS_SERVER_SYSTEMS_H

/* The first failure stops them all. Only when all have succeeded is the data written. */
int run_systems(void);

#endif /* DRAMLESS_SERVER_SYSTEMS_H */
