/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How the driver speaks in the kernel log.
 */
#ifndef NVDC_LOG_H
#define NVDC_LOG_H

#include <linux/printk.h>

#undef pr_fmt
#define pr_fmt(fmt) "nvdc: " fmt

/* Logs one line, which should name the cause and the cure, and gives @error. */
#define nvdc_refuse(error, fmt, ...) (pr_err(fmt "\n", ##__VA_ARGS__), (error))

#endif /* NVDC_LOG_H */
