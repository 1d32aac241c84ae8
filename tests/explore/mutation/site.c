// SPDX-License-Identifier: MIT
/* See site.h. */
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "site.h"

/* Weak, for a program that has no site. */
extern struct site *__start_sites[] __attribute__((weak)), *__stop_sites[] __attribute__((weak));

#define for_each_site(entry) \
	for (struct site **entry = __start_sites; entry != __stop_sites; entry++)

static bool belongs_to(const struct site *site, const char *subject)
{
	return !strncmp(basename(site->file), subject, strlen(subject));
}

static const char *name_of(const struct site *site)
{
	static char name[128];
	int place = 1;

	for_each_site(other)
		place += (*other)->function == site->function && (*other)->line < site->line;
	snprintf(name, sizeof(name), "%s:%d", site->function, place);
	return name;
}

void site_remove(const char *subject, const char *name)
{
	for_each_site(site) {
		if (belongs_to(*site, subject) && !strcmp(name_of(*site), name)) {
			(*site)->is_removed = true;
			return;
		}
	}
	errx(2, "%s has no site called '%s'", subject, name);
}

void sites_show(const char *subject)
{
	for_each_site(site)
		if (belongs_to(*site, subject))
			printf("%s %lu\n", name_of(*site), (*site)->runs);
}
