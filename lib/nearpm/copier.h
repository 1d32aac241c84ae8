/* SPDX-License-Identifier: MIT */
/*
 * Lends NearPM's units to libgpm, to copy memory into a mapped file and make it durable.
 * One thread uses a copier at a time.
 */
#ifndef NEARPM_COPIER_H
#define NEARPM_COPIER_H

#include <stdbool.h>
#include <stddef.h>

struct nearpm_copier;

/* On the process's device, with a ring of its own. @file is any address in the mapped file. */
int nearpm_copier_open(struct nearpm_copier **copier, void *file);
/* On return no unit is at work. @inherited: this is a child of fork(). */
void nearpm_copier_close(struct nearpm_copier *copier, bool inherited);

/* Whether the device has units, and they can address the range. */
bool nearpm_copier_reaches(const struct nearpm_copier *copier, const void *address, size_t size);
/* Whether they have enough posted to keep them at work. */
bool nearpm_copier_is_busy(const struct nearpm_copier *copier);

int nearpm_copier_post(struct nearpm_copier *copier, void *to, const void *from, size_t size);
/* On return all that was posted has left the CPU's caches. After a failure, close the copier. */
int nearpm_copier_wait(struct nearpm_copier *copier);

#endif /* NEARPM_COPIER_H */
