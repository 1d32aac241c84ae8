/* SPDX-License-Identifier: MIT */
/*
 * What a command has to say. It builds one JSON value, which is printed as such or as text:
 * an object as a line for each member, and an array of objects as a table, inside one too.
 */
#ifndef NVDCCTL_REPORT_H
#define NVDCCTL_REPORT_H

#include <json-c/json.h>
#include <stdbool.h>
#include <stdint.h>

extern bool report_is_json;

/* NULL is null. */
void put_text(json_object *object, const char *key, const char *text);
void put_count(json_object *object, const char *key, uint64_t count);
/* Bytes in JSON, and with a unit in text. */
void put_size(json_object *object, const char *key, uint64_t bytes);
/* The decimal places that put_real() keeps. */
static inline int report_digits(void)
{
	return report_is_json ? 4 : 2;
}

/* One that is not finite is null. */
void put_real(json_object *object, const char *key, double value);
void put_decimals(json_object *object, const char *key, double value, int digits);
void put_bool(json_object *object, const char *key, bool value);
/* These two give the new, empty object. */
json_object *put_object(json_object *object, const char *key);
json_object *add_row(json_object *array);

/* Prints @value and frees it. */
void report(json_object *value);
/* The same for one of a series of rows, which JSON has on a line each. */
void report_row(json_object *row, bool with_heading);

#endif /* NVDCCTL_REPORT_H */
