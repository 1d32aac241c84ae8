/* SPDX-License-Identifier: MIT */
/*
 * The settings of the device that is to be made. Those that are chosen come before those that
 * nvdc0 inherits from modprobe.d. A bad one ends the tool.
 */
#ifndef NVDCCTL_SETTINGS_H
#define NVDCCTL_SETTINGS_H

#include <stdbool.h>

struct setting {
	const char *name, *value;
	const struct setting *next;
};

/* Does nothing if @value is NULL. */
void setting_choose(const char *name, const char *value);
/* NAME=VALUE, as --param takes it. */
void setting_choose_pair(const char *text);
bool setting_is_chosen(const char *name);

/* These give NULL if there is none. */
const char *setting_inherited(const char *name);
const char *setting_value(const char *name);

const struct setting *settings_chosen(void);
/* The latest first. */
const struct setting *settings_inherited(void);
/* The chosen ones, as the module takes them. */
const char *settings_as_parameters(void);

#endif /* NVDCCTL_SETTINGS_H */
