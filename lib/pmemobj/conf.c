// SPDX-License-Identifier: MIT
/* Queries from a program's calls, and from its configuration: name=value pairs between semicolons. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "pmemobj/conf.h"
#include "pmemobj/ctl.h"

#define MAX_FILE_BYTES (1 << 20)
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

union value {
	int number;
	long long long_number;
	struct pobj_alloc_class_desc class;
};

static bool parse_number(const char *text, long long least, long long most, long long *number)
{
	char *end;

	if (!text)
		return false;
	errno = 0;
	*number = strtoll(text, &end, 0);
	return *text && !*end && !errno && *number >= least && *number <= most;
}

/* Gives the word's place among @words, or -1. */
static int parse_word(const char *text, const char *const *words)
{
	for (int i = 0; text && words[i]; i++)
		if (!strcasecmp(text, words[i]))
			return i;
	return -1;
}

static int parse_boolean(const char *text)
{
	if (!*text || !strchr("yYtT1nNfF0", *text))
		return -1;
	return !!strchr("yYtT1", *text);
}

static int parse_stats(const char *text)
{
	static const char *const words[] = { "transient", "both", "persistent", "disabled", NULL };
	int word = parse_word(text, words), enabled = parse_boolean(text);

	if (word >= 0 || enabled < 0)
		return word;
	return enabled ? POBJ_STATS_ENABLED_BOTH : POBJ_STATS_DISABLED;
}

static bool parse_class(char *text, struct pobj_alloc_class_desc *class)
{
	static const char *const headers[] = { "legacy", "compact", "none", NULL };
	long long numbers[3];
	int header;

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		if (!parse_number(strsep(&text, ","), 0, i == 2 ? UINT32_MAX : INT64_MAX,
				  &numbers[i]))
			return false;
	header = parse_word(text, headers);
	*class = (struct pobj_alloc_class_desc){ numbers[0], numbers[1], numbers[2],
						 .header_type = header };
	return header >= 0;
}

static bool parse_value(enum ctl_type type, char *text, union value *value)
{
	static const char *const assignments[] = { "thread", "global", NULL };
	long long number;

	switch (type) {
	case CTL_BOOLEAN:
		return (value->number = parse_boolean(text)) >= 0;
	case CTL_STATS:
		return (value->number = parse_stats(text)) >= 0;
	case CTL_ASSIGNMENT:
		return (value->number = parse_word(text, assignments)) >= 0;
	case CTL_INT:
		if (!parse_number(text, INT32_MIN, INT32_MAX, &number))
			return false;
		value->number = number;
		return true;
	case CTL_LONG:
		return parse_number(text, INT64_MIN, INT64_MAX, &value->long_number);
	case CTL_CLASS:
		return parse_class(text, &value->class);
	default:
		return false;
	}
}

/* With no @pool it sets the global names, and with one the others. */
static int apply_pair(struct obj_pool *pool, char *text)
{
	union value value;
	struct query query = { .name = strsep(&text, "="), .pool = pool, .argument = &value };
	int err = ctl_find(&query);

	if (err)
		return err;
	if (!text || !parse_value(query.entry->type, text, &value))
		return pm_fail(-EINVAL,
			       "failed to parse query %s in PMEMOBJ_CONF or PMEMOBJ_CONF_FILE",
			       query.name);
	return query.entry->is_global == !pool ? ctl_serve(&query, CTL_SET) : 0;
}

static void strip_comments_and_space(char *text)
{
	const char *from = text;

	if (!strncmp(from, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
		from += strlen(BYTE_ORDER_MARK);
	while (*from) {
		if (*from == '#')
			from += strcspn(from, "\r\n");
		else if (isspace((unsigned char)*from))
			from++;
		else
			*text++ = *from++;
	}
	*text = '\0';
}

/* It frees @text, which is NULL if there was no memory for it. */
static int apply_text(struct obj_pool *pool, char *text)
{
	char *rest = text;
	int err = 0;

	if (!text)
		return pm_fail(-ENOMEM, "no memory for the configuration");
	strip_comments_and_space(text);
	while (rest && !err) {
		char *pair = strsep(&rest, ";");

		err = *pair ? apply_pair(pool, pair) : 0;
	}
	free(text);
	return err;
}

static int apply_file(struct obj_pool *pool, const char *path)
{
	FILE *file = fopen(path, "re");
	size_t size;
	char *text;
	int err = 0;

	if (!file)
		return pm_fail_system(-errno, "cannot open PMEMOBJ_CONF_FILE %s", path);
	text = calloc(1, MAX_FILE_BYTES + 2);
	size = text ? fread(text, 1, MAX_FILE_BYTES + 1, file) : 0;
	if (ferror(file))
		err = pm_fail_system(-errno, "cannot read PMEMOBJ_CONF_FILE %s", path);
	else if (size > MAX_FILE_BYTES || (text && strlen(text) != size))
		err = pm_fail(-EINVAL, "PMEMOBJ_CONF_FILE %s is not UTF-8 text of up to 1 MiB",
			      path);
	fclose(file);
	if (!err)
		return apply_text(pool, text);
	free(text);
	return err;
}

int conf_apply(struct obj_pool *pool)
{
	const char *text = secure_getenv("PMEMOBJ_CONF"),
		   *path = secure_getenv("PMEMOBJ_CONF_FILE");
	int before = errno, err = text ? apply_text(pool, strdup(text)) : 0;

	if (!err && path && *path)
		err = apply_file(pool, path);
	if (!err)
		errno = before;
	return err;
}

int conf_apply_once(void)
{
	static bool applied;
	int err = smp_load_acquire(&applied) ? 0 : conf_apply(NULL);

	if (!err)
		smp_store_release(&applied, true);
	return err;
}

static int ask(PMEMobjpool *pop, const char *name, void *argument, enum ctl_verb verb)
{
	struct query query = { .name = name,
			       .pool = pop ? pool_of(pop) : NULL,
			       .argument = argument };
	int err = conf_apply_once() ?: ctl_find(&query);

	return obj_result(err ?: ctl_serve(&query, verb));
}

int pmemobj_ctl_get(PMEMobjpool *pop, const char *name, void *argument)
{
	return ask(pop, name, argument, CTL_GET);
}

int pmemobj_ctl_set(PMEMobjpool *pop, const char *name, void *argument)
{
	return ask(pop, name, argument, CTL_SET);
}

int pmemobj_ctl_exec(PMEMobjpool *pop, const char *name, void *argument)
{
	return ask(pop, name, argument, CTL_EXEC);
}
