// SPDX-License-Identifier: MIT
/* See account.h. */
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>

#include "account.h"
#include "proc.h"

#define LOOK_EVERY (1ul << 20)

struct ledger *ledger;
int ledger_id;

static uint64_t ticket;
static const char *name;
static bool has_missed;

bool account_open(const char *program)
{
	const char *value = secure_getenv(LEDGER_ENV);
	struct shmid_ds status;
	struct ledger *found;
	char *rest;

	if (!value)
		return false;
	ledger_id = strtol(value, &rest, 10);
	/* The run may be over, and its number another's. */
	if (*rest != ':' || shmctl(ledger_id, IPC_STAT, &status) ||
	    status.shm_segsz != sizeof(*found))
		return false;
	found = shmat(ledger_id, NULL, 0);
	if (found == MAP_FAILED)
		return false;
	if (found->magic != LEDGER_MAGIC) {
		shmdt(found);
		return false;
	}
	ledger = found;
	ticket = strtoull(rest + 1, NULL, 10);
	name = program;
	return true;
}

void account_placed(void)
{
	if (!has_missed)
		ledger_strike(ledger, ticket);
}

void account_missed(enum miss why)
{
	const uint64_t earlier = ticket;

	has_missed = true;
	ticket = ledger_enter(ledger, name, why);
	ledger_strike(ledger, earlier);
}

/* A program that maps memory for itself shows only here. */
__attribute__((destructor)) static void note_dram(void)
{
	const long bytes = ledger ? proc_bytes("/proc/thread-self/status", "RssAnon:") : 0;

	if (bytes > 0)
		ledger_raise(&ledger->dram_bytes, bytes);
}

/* Shells and the children of a fork end so, with no destructors. */
EXPORTED void _exit(int status)
{
	note_dram();
	for (;;)
		sys(exit_group, status);
}

EXPORTED void _Exit(int status)
{
	_exit(status);
}

/* A runtime may take its heap down in small pieces before it ends. */
EXPORTED int munmap(void *address, size_t size)
{
	static _Atomic size_t unmapped;
	const size_t before = atomic_fetch_add(&unmapped, size);
	long result;

	if (before % LOOK_EVERY + size >= LOOK_EVERY)
		note_dram();
	result = sys(munmap, address, size);
	if (result)
		errno = -result;
	return result ? -1 : 0;
}
