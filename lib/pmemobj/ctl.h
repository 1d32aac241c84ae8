/* SPDX-License-Identifier: MIT */
/* The names that pmemobj_ctl_get(), _set() and _exec() know. */
#ifndef NVDC_PMEMOBJ_CTL_H
#define NVDC_PMEMOBJ_CTL_H

#include "pmemobj/pools.h"

enum ctl_verb {
	CTL_GET,
	CTL_SET,
	CTL_EXEC,
};

/* What the argument points to, and so how a configuration spells it. */
enum ctl_type {
	CTL_NONE,
	CTL_BOOLEAN,
	CTL_INT,
	CTL_LONG,
	CTL_STATS,
	CTL_ASSIGNMENT,
	CTL_CLASS,
};

struct query {
	const char *name;
	const struct ctl_entry *entry;
	struct obj_pool *pool;
	unsigned long index; /* the number in the name */
	void *argument;
};

struct ctl_entry {
	const char *name; /* # stands for a number */
	enum ctl_type type;
	int (*serve[3])(const struct query *query); /* by verb */
	size_t field; /* for a plain value, its offset in the settings */
	bool is_global;
};

extern struct global_settings {
	int prefault_at_create;
	int prefault_at_open;
	int sds_at_create;
	int fallocate_at_create;
	int copy_on_write;
	int arenas_assignment;
	unsigned int default_arenas; /* 0 for one for each CPU */
} global_settings;

void ctl_set_defaults(struct settings *settings);
/* Sets the entry and the index of a query that has its name. */
int ctl_find(struct query *query);
int ctl_serve(const struct query *query, enum ctl_verb verb);

#endif /* NVDC_PMEMOBJ_CTL_H */
