/* SPDX-License-Identifier: MIT */
/*
 * Makes and removes the chosen device. nvdc0 comes and goes with the module where it can, since a
 * folder in configfs would keep rmmod from working.
 */
#ifndef NVDCCTL_POWER_H
#define NVDCCTL_POWER_H

#include <stdbool.h>

/*
 * With the chosen settings, and to be undone; a refusal ends the tool with its diagnosis. Gives
 * whether the file system needs repair.
 */
bool power_on(void);
/* Gives 0 or a negative errno: EBUSY if the device is in use, and EAGAIN if the module is. */
int power_off(void);
/* Unloads the module if it has no device. Only warns if it cannot. */
void power_unload_if_idle(void);

#endif /* NVDCCTL_POWER_H */
