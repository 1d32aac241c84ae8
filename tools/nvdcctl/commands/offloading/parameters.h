/* SPDX-License-Identifier: MIT */
/* The accelerator's parameters as text: lines of NAME = VALUE, with comments after a #. */
#ifndef OFFLOADING_PARAMETERS_H
#define OFFLOADING_PARAMETERS_H

#include <dramless.h>

/* These two end the tool at a bad one. */
void parameters_read(dramless *accelerator, const char *path);
void parameters_set(dramless *accelerator, const char *assignment);

/* In the form that parameters_read() takes. */
void parameters_print(const dramless *accelerator);

#endif /* OFFLOADING_PARAMETERS_H */
