/* SPDX-License-Identifier: MIT */
/*
 * Which device has which part of a reserved range. After a crash its media says where its part
 * starts, but not where it ends, so a note on disk keeps both. A note counts only while the media
 * agrees, and one that is missing costs no data: the module refuses to overwrite unsaved pages.
 */
#ifndef NVDCCTL_PARTS_H
#define NVDCCTL_PARTS_H

#include "machine/memory.h"

#define STATE_FOLDER "/var/lib/nvdc"

/* Those of the devices that are up. */
void parts_in_use(struct ranges *parts);
/* Those that hold unsaved pages, whether or not their devices are up. */
void parts_noted(struct ranges *parts);

/* For the chosen device, once it is up and once it is saved. */
void part_remember(void);
void part_forget(void);

#endif /* NVDCCTL_PARTS_H */
