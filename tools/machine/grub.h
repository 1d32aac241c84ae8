/* SPDX-License-Identifier: MIT */
/*
 * The boot lines that GRUB's files will give. A $ has to get past the shell, which reads the
 * settings, and then past GRUB, which reads the menu that is made from them.
 */
#ifndef MACHINE_GRUB_H
#define MACHINE_GRUB_H

#include "memory.h"

#define GRUB_OWN_FILE "/etc/default/grub.d/nvdc.cfg"

/* Each gives the last file that has a memmap=, or NULL. */
const char *grub_read_settings(struct boot_line *line);
const char *grub_read_menu(struct boot_line *line);

/* The line for the settings. */
char *grub_setting(struct range range);
/* Makes GRUB_OWN_FILE, whole or not at all. */
void grub_write(struct range range);

#endif /* MACHINE_GRUB_H */
