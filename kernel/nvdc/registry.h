/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The list of devices. An entry lasts while it has a device, or a directory in configfs.
 */
#ifndef NVDC_REGISTRY_H
#define NVDC_REGISTRY_H

#include "nvdc/base/config.h"

#define NVDC_MAX_DEVICES 256

struct nvdc_entry;

void nvdc_registry_init(void);
/* Removes every device. If they were @unused, backing files that they created go. */
void nvdc_registry_exit(bool unused);

/* Finds or makes the entry of that device, for one holder at a time. */
struct nvdc_entry *nvdc_entry_get(unsigned int number);
/* Its device stays. */
void nvdc_entry_put(struct nvdc_entry *entry);

/* No @text unsets it. Gives -EBUSY while there is a device. */
int nvdc_entry_set(struct nvdc_entry *entry, unsigned int parameter, const char *text,
		   size_t length);
ssize_t nvdc_entry_show(struct nvdc_entry *entry, unsigned int parameter, char *page);

bool nvdc_entry_is_on(const struct nvdc_entry *entry);
/* Makes or removes the device. Logs why not. */
int nvdc_entry_switch(struct nvdc_entry *entry, bool on);

#endif /* NVDC_REGISTRY_H */
