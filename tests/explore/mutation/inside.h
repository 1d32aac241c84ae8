/* SPDX-License-Identifier: MIT */
/* What needs the private types of one of PMDK's maps, and so is compiled with that map's source. */
#ifndef MUTATION_INSIDE_H
#define MUTATION_INSIDE_H

#include <libpmemobj.h>

void rbtree_verify(PMEMoid map);
void hashmap_atomic_mend(PMEMoid map);

#endif /* MUTATION_INSIDE_H */
