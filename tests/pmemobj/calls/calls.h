/* SPDX-License-Identifier: MIT */
/*
 * What the parts of pmemobj-calls share. Its transcript holds nothing that an allocator may
 * choose: no address, offset, usable size or order of iteration, and no message's words.
 */
#ifndef CALLS_H
#define CALLS_H

#include <err.h>
#include <errno.h>
#include <libpmemobj.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MIB ((size_t)1 << 20)
#define LAYOUT "calls"
#define BAD_FLAG ((uint64_t)1 << 20)

/* transcript.c */

#define SAY(format, ...) printf(format "\n", ##__VA_ARGS__)
/* Each prints a call and its result, with errno if it failed, and gives the result. */
#define STATUS(call) (errno = 0, show_status(#call, (call)))
#define OBJECT(call) (errno = 0, show_object(#call, (call)))
#define POINTER(call) (errno = 0, show_pointer(#call, (call)))
/* The same without errno. */
#define VALUE(expression) show_value(#expression, (expression))

int show_status(const char *call, int status);
PMEMoid show_object(const char *call, PMEMoid oid);
void *show_pointer(const char *call, void *pointer);
long show_value(const char *expression, long value);
void show_stage(const char *place);
uint32_t digest(const void *bytes, size_t size);
bool is_filled(const void *bytes, int value, size_t size);
/* Runs it in a child, and prints how that ended. Gives whether it ended well. */
bool in_child(void (*run)(void));

/* world.c: the pool of the moment, and all that the program keeps in it. */

#define SLOTS 12
#define LOCKS 3
#define LISTS 3
#define NODES 16
#define WORDS 24

struct slot {
	PMEMoid oid;
	uint64_t size;
};

/* Each has slots of its own, since a transaction does not undo what the others do. */
enum owner {
	BY_TX,
	BY_ATOMIC,
	BY_ACTION,
	OWNERS
};

struct links {
	PMEMoid next, previous;
};

struct node {
	uint64_t number;
	struct links links[2];
};

struct head {
	PMEMoid first;
	PMEMmutex lock;
};

struct root {
	struct slot slots[OWNERS][SLOTS];
	uint64_t words[WORDS], unsaved[WORDS], published[WORDS];
	PMEMmutex mutexes[LOCKS];
	PMEMrwlock rwlocks[LOCKS];
	PMEMcond condition;
	struct head heads[LISTS];
	PMEMoid nodes[NODES];
	/* 0 for none, or else the list's index and 1. */
	uint8_t list_of[NODES];
	struct pmemvlt once;
	uint64_t made_once;
};

extern PMEMobjpool *pool, *other_pool;
extern struct root *root;
/* Of the other pool, which scripts hardly use. */
extern size_t second_size;

void seed_random(uint64_t seed);
uint64_t below(uint64_t bound);
size_t random_size(void);
uint64_t random_type(void);
void scribble(void *bytes, size_t size);
/* Scribbles from @kept to @size, and clears the rest of what is usable. */
void fill(PMEMoid oid, size_t kept, size_t size);
void show_slot(const struct slot *slot);
void show_locks(void);
void show_world(void);
long count_objects(PMEMobjpool *in);
/* Both pools, which it makes if they are missing. */
void open_world(void);
void close_world(void);
void swap_pools(void);

/* One random step of each kind. */

void atomic_step(void);
void memory_step(void);
void list_step(void);
void action_step(bool in_transaction);
void transaction_step(void);
/* If not 0, the process ends after that many more steps within transactions. */
extern unsigned int steps_to_live;
void run_sequence(uint64_t seed, unsigned int steps);

/* crash.c, on the file "pool". Work prints the number of steps done, and the check reads it. */

void crash_work(uint64_t from, uint64_t to);
/* Prints how many steps the pool holds. @done counts if the work printed nothing. */
void crash_check(uint64_t done);

/* What chance would not reach. Each runs in a child, on a new world. A list ends with no name. */

struct script {
	const char *name;
	void (*run)(void);
};

extern const struct script pool_scripts[], heap_scripts[], tx_scripts[], thread_scripts[],
	ctl_scripts[];

#endif /* CALLS_H */
