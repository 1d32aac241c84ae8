/* SPDX-License-Identifier: MIT */
/* The chosen device's folder in configfs, through which the loaded module makes and removes it. */
#ifndef MACHINE_CONFIGFS_H
#define MACHINE_CONFIGFS_H

#include <stdbool.h>

bool configfs_is_mounted(void);
/* Unless it is already. Ends the tool if the kernel has configfs and refuses. */
void configfs_mount(void);
bool configfs_has_nvdc(void);
bool configfs_has_device(void);
/* Any such folder keeps the module loaded. */
bool configfs_has_any_device(void);

/* These give 0 or a negative errno. */
int configfs_make(void);
int configfs_write(const char *name, const char *value);
/* Removes the device if it is up and idle, and then the folder. */
int configfs_remove(void);

#endif /* MACHINE_CONFIGFS_H */
