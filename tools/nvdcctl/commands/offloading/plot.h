/* SPDX-License-Identifier: MIT */
/* A run's figures as a picture: a bar of time and one of energy for each system. */
#ifndef OFFLOADING_PLOT_H
#define OFFLOADING_PLOT_H

#include <dramless.h>
#include <stdio.h>

/* Leaves @file open. */
void plot_systems(FILE *file, const char *source, const dramless *accelerator);

#endif /* OFFLOADING_PLOT_H */
