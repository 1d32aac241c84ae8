/* SPDX-License-Identifier: MIT */
/* Finds, examines, loads and unloads nvdc.ko. */
#ifndef MACHINE_MODULE_H
#define MACHINE_MODULE_H

#include <stdbool.h>

struct kmod_module;

/* --module, or NULL. */
extern const char *module_file;

/* That one; else one that was built beside this program; else the installed one; else NULL. */
struct kmod_module *module_find(void);
const char *module_path(struct kmod_module *module);
/* A field that modinfo shows, or NULL. */
char *module_info(struct kmod_module *module, const char *field);
/* The parameters that modprobe.d gives it. */
const char *module_options(void);

bool module_is_loaded(void);
/* These give 0 or a negative errno. Only the first heeds modprobe.d. */
int module_load(struct kmod_module *module, const char *parameters);
int module_load_without_devices(struct kmod_module *module);
int module_unload(void);

#endif /* MACHINE_MODULE_H */
