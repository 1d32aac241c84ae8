// SPDX-License-Identifier: MIT
/* See report.h. */
#include <math.h>
#include <wchar.h>
#include <locale.h>

#include "command.h"
#include "report.h"

/* glibc decodes further, but JSON's readers do not. */
#define LAST_CODE_POINT 0x10ffff
#define KEY_WIDTH 22
#define LEAST_STREAMED_WIDTH 9

bool report_is_json;

/* Its address marks a number as a size. */
static char size_mark;

/* A path may hold any bytes, and JSON may not. */
static json_object *new_text(const char *text)
{
	locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL), before = uselocale(utf8);
	char *valid = allocated(strdup(text));
	json_object *value;

	for (char *at = valid; *at;) {
		wchar_t code;
		ssize_t length = mbrtowc(&code, at, strlen(at), &(mbstate_t){ 0 });

		if (length > 0 && code > LAST_CODE_POINT)
			length = -1;
		if (length < 0 || (!report_is_json && iscntrl((unsigned char)*at)))
			*at = '?';
		at += length < 0 ? 1 : length;
	}
	value = json_object_new_string(valid);
	free(valid);
	uselocale(before);
	if (utf8)
		freelocale(utf8);
	return value;
}

void put_text(json_object *object, const char *key, const char *text)
{
	json_object_object_add(object, key, text ? new_text(text) : NULL);
}

void put_count(json_object *object, const char *key, uint64_t count)
{
	json_object_object_add(object, key, json_object_new_uint64(count));
}

void put_size(json_object *object, const char *key, uint64_t bytes)
{
	json_object *value = json_object_new_uint64(bytes);

	json_object_set_userdata(value, &size_mark, NULL);
	json_object_object_add(object, key, value);
}

void put_real(json_object *object, const char *key, double value)
{
	put_decimals(object, key, value, report_digits());
}

void put_decimals(json_object *object, const char *key, double value, int digits)
{
	char text[64];

	snprintf(text, sizeof(text), "%.*f", digits, value);
	json_object_object_add(object, key,
			       isfinite(value) ? json_object_new_double_s(value, text) : NULL);
}

void put_bool(json_object *object, const char *key, bool value)
{
	json_object_object_add(object, key, json_object_new_boolean(value));
}

json_object *put_object(json_object *object, const char *key)
{
	json_object *member = json_object_new_object();

	json_object_object_add(object, key, member);
	return member;
}

json_object *add_row(json_object *array)
{
	json_object *row = json_object_new_object();

	json_object_array_add(array, row);
	return row;
}

static struct size_text rounded_size(uint64_t bytes)
{
	struct size_text size = size_text(bytes);
	int power = bytes ? min_t(int, __fls(bytes) / 10, 4) : 0;

	if (strlen(size.text) > 5)
		snprintf(size.text, sizeof(size.text), "%.2f%c", ldexp(bytes, -10 * power),
			 " KMGT"[power]);
	return size;
}

/* Good until the next call. */
static const char *cell_text(json_object *value)
{
	static struct size_text size;

	if (!value)
		return "-";
	if (json_object_get_userdata(value) != &size_mark)
		return json_object_get_string(value);
	size = rounded_size(json_object_get_uint64(value));
	return size.text;
}

static int column_width(json_object *rows, const char *key)
{
	size_t width = max_t(size_t, strlen(key), rows ? 0 : LEAST_STREAMED_WIDTH);

	for (size_t i = 0; rows && i < json_object_array_length(rows); i++) {
		json_object *cell = json_object_object_get(json_object_array_get_idx(rows, i), key);

		width = max_t(size_t, width, strlen(cell_text(cell)));
	}
	return width;
}

/* @widths has one for each member. Text goes to the left, and numbers to the right. */
static void print_row(json_object *row, const int *widths, bool heading, int indent)
{
	int left = json_object_object_length(row);
	struct json_object_iter cell;

	printf("%*s", indent, "");
	json_object_object_foreachC(row, cell)
	{
		int width = *widths++;

		if (json_object_is_type(cell.val, json_type_string))
			width = left > 1 ? -width : 0;
		printf("%*s%s", width, heading ? cell.key : cell_text(cell.val),
		       --left ? "  " : "\n");
	}
}

/* With no @rows it prints @first alone. */
static void print_table(json_object *rows, json_object *first, bool with_heading, int indent)
{
	int widths[json_object_object_length(first)], *width = widths;
	struct json_object_iter cell;

	json_object_object_foreachC(first, cell) *width++ = column_width(rows, cell.key);
	if (with_heading)
		print_row(first, widths, true, indent);
	print_row(first, widths, false, indent);
	for (size_t i = 1; rows && i < json_object_array_length(rows); i++)
		print_row(json_object_array_get_idx(rows, i), widths, false, indent);
}

static bool is_table(json_object *value)
{
	return json_object_is_type(value, json_type_array) &&
	       json_object_is_type(json_object_array_get_idx(value, 0), json_type_object);
}

static void print_members(json_object *object, int indent)
{
	struct json_object_iter member;

	json_object_object_foreachC(object, member)
	{
		if (json_object_is_type(member.val, json_type_object)) {
			printf("%*s%s\n", indent, "", member.key);
			print_members(member.val, indent + 2);
		} else if (is_table(member.val)) {
			printf("%*s%s\n", indent, "", member.key);
			print_table(member.val, json_object_array_get_idx(member.val, 0), true,
				    indent + 2);
		} else {
			printf("%*s%-*s %s\n", indent, "", KEY_WIDTH - indent, member.key,
			       cell_text(member.val));
		}
	}
}

static void print_json(json_object *value, int style)
{
	puts(json_object_to_json_string_ext(value, style | JSON_C_TO_STRING_SPACED |
							   JSON_C_TO_STRING_NOSLASHESCAPE));
}

void report(json_object *value)
{
	if (report_is_json)
		print_json(value, JSON_C_TO_STRING_PRETTY);
	else if (json_object_is_type(value, json_type_array))
		print_table(value, json_object_array_get_idx(value, 0), true, 0);
	else
		print_members(value, 0);
	json_object_put(value);
}

void report_row(json_object *row, bool with_heading)
{
	if (report_is_json)
		print_json(row, 0);
	else
		print_table(NULL, row, with_heading, 0);
	fflush(stdout);
	json_object_put(row);
}
