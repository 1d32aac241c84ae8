/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Reading the numbers and names that users type. White space around a value is
 * ignored, because echo adds a newline.
 */
#ifndef NVDC_MODEL_PARSE_H
#define NVDC_MODEL_PARSE_H

#include "model/base/shim.h"

/* Decimal or 0x hex. Returns 0, -EINVAL, or -ERANGE past 64 bits. */
int nvdc_parse_number(const char *text, u64 *number);

/* The same at the start of *@text, which it moves past the number. */
int nvdc_read_number(const char **text, u64 *number);

/* A number with an optional K, M, G or T. Unlike memparse(), it notices overflow. */
int nvdc_parse_size(const char *text, u64 *bytes);

/* Whether @text is @name, which is lower case, in any letter case. */
bool nvdc_name_matches(const char *text, const char *name);

#endif /* NVDC_MODEL_PARSE_H */
