/* SPDX-License-Identifier: MIT */
/* Decides where a new device's cache goes: in a part of the reserved range, or in borrowed RAM. */
#ifndef NVDCCTL_REGION_H
#define NVDCCTL_REGION_H

#include <stdbool.h>

/* Adds the settings that say so. The backing must be settled first. */
void region_choose(bool must_borrow);

#endif /* NVDCCTL_REGION_H */
