/* SPDX-License-Identifier: MIT */
/*
 * What nvdcctl run and the program's processes tell each other. It is System V shared memory that
 * is marked for removal: that needs no descriptor, and goes with its last user.
 */
#ifndef HEAP_LEDGER_H
#define HEAP_LEDGER_H

#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define HEAP_LIBRARY "libnvdc-heap.so"
#define HEAP_ALLOCATOR "libjemalloc.so.2"
/* Its value is ID:TICKET, of the shared memory and of this program. */
#define LEDGER_ENV "NVDC_HEAP"
#define LEDGER_MAGIC 0x327061656863766eull
#define LEDGER_ENTRIES 1024

enum miss {
	MISS_NOT_LOADED,
	MISS_NO_FILE,
	MISS_OWN_MALLOC,
	MISS_GO,
	MISS_THREADS,
	MISS_JAVA,
};

/* Whoever starts a program enters it, and it strikes itself out once its heap is in place. */
struct ledger_entry {
	_Atomic uint64_t ticket; /* 0 if the entry is free */
	enum miss why;
	char name[116];
};

struct ledger {
	uint64_t magic;
	char folder[PATH_MAX]; /* empty leaves the heap in DRAM */
	uint64_t device; /* st_dev of a file in the folder */
	char library[PATH_MAX];
	/* For media in RAM, else 0: the RAM that must stay free, and the folder's first free space. */
	uint64_t ram_margin, free_at_start;

	/* Peaks of any one process. */
	_Atomic uint64_t heap_bytes, dram_bytes;
	_Atomic uint64_t refusals, last_ticket;
	struct ledger_entry entries[LEDGER_ENTRIES];
};

static inline void ledger_raise(_Atomic uint64_t *peak, uint64_t value)
{
	uint64_t seen = *peak;

	while (seen < value && !atomic_compare_exchange_weak(peak, &seen, value))
		;
}

/* Gives its ticket, or 0 if the ledger is full. */
static inline uint64_t ledger_enter(struct ledger *ledger, const char *name, enum miss why)
{
	for (int tries = 0; tries < LEDGER_ENTRIES; tries++) {
		uint64_t ticket = ++ledger->last_ticket, none = 0;
		struct ledger_entry *entry = &ledger->entries[ticket % LEDGER_ENTRIES];
		const size_t length = strnlen(name, sizeof(entry->name) - 1);

		if (atomic_compare_exchange_strong(&entry->ticket, &none, ticket)) {
			entry->why = why;
			memcpy(entry->name, name, length);
			entry->name[length] = '\0';
			return ticket;
		}
	}
	return 0;
}

static inline void ledger_strike(struct ledger *ledger, uint64_t ticket)
{
	atomic_compare_exchange_strong(&ledger->entries[ticket % LEDGER_ENTRIES].ticket, &ticket,
				       0);
}

#endif /* HEAP_LEDGER_H */
