/* SPDX-License-Identifier: MIT */
/* The model of a Persistent Object Look-aside Buffer: fully associative, least recently used. */
#ifndef NEARPM_POLB_H
#define NEARPM_POLB_H

#include <nearpm.h>

struct polb;

/* NULL if there is no memory. Free it with free(). */
struct polb *polb_new(enum nearpm_polb_design design, unsigned int entries);
void polb_translate(struct polb *polb, nearpm_oid oid);
struct nearpm_polb_stats polb_stats(const struct polb *polb);

#endif /* NEARPM_POLB_H */
