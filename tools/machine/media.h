/* SPDX-License-Identifier: MIT */
/* Looks into a backing store, whose format is in docs/durability.md. Writes nothing. */
#ifndef MACHINE_MEDIA_H
#define MACHINE_MEDIA_H

#include "base/system.h"

/* For media that is attached, and that its device has not written to since. */
bool media_is_blank(const char *path);
/* The memmap_start at which it may have unsaved pages, or 0. */
u64 media_attached_at(const char *path);

#endif /* MACHINE_MEDIA_H */
