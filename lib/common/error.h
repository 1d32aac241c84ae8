/* SPDX-License-Identifier: MIT */
/*
 * Each thread's last error message. Unless its header says otherwise, a function of the libraries
 * that fails says why at the place that knows, and gives a negative errno that its callers pass on.
 */
#ifndef NVDC_COMMON_ERROR_H
#define NVDC_COMMON_ERROR_H

#include "names.h"

/* Record a message, and return @err, a negative errno. */
int pm_fail(int err, const char *format, ...) __attribute__((cold, format(printf, 2, 3)));

/* The same, with the system's text for @err added to the message. */
int pm_fail_system(int err, const char *format, ...) __attribute__((cold, format(printf, 2, 3)));

const char *pm_error_message(void);

#endif /* NVDC_COMMON_ERROR_H */
