/* SPDX-License-Identifier: MIT */
/* A program or a library on disk: its sites, and its tables for unwinding. Each is read once. */
#ifndef EXPLORE_OBJECT_H
#define EXPLORE_OBJECT_H

#include <elfutils/libdw.h>
#include <sys/stat.h>

#include "sweep.h"

struct object {
	struct object *next;
	const char *path;
	struct stat status;
	Elf *elf;
	Dwarf_CFI *frames; /* may be NULL */
	site_list sites; /* by address */
	bool flushes; /* one of them is a flush */
};

/* NULL if it is not an x86-64 ELF file that can be read. */
struct object *object_open(const char *path);
/* The object's own address for a mapped page of its code. False if that page holds none. */
bool object_address_of(const struct object *object, u64 offset, u64 *address);
/* The first site at or after @address; perhaps the end of the list. */
const struct site *object_site_from(const struct object *object, u64 address);

#endif /* EXPLORE_OBJECT_H */
