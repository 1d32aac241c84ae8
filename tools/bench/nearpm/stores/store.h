/* SPDX-License-Identifier: MIT */
/*
 * Persistent objects behind one small interface, so that each workload is written once.
 *
 * An edit may move an object, so a pointer from peek() is good only until the next edit.
 * No access may cross a page; objects of up to a page do not, and larger ones start on one.
 */
#ifndef BENCH_STORE_H
#define BENCH_STORE_H

#include "settings.h"

#define PAGE 4096
#define ROOT_BYTES 256
#define LOG_BYTES (128 << 10)

/* Names a byte of an object. 0 is null. */
typedef uint64_t ref;

struct store_ops {
	const char *name;
	/* Opens the store's files, or makes them if @bytes is not 0. Gives the root. */
	ref (*open)(size_t bytes);
	void (*close)(void);
	void (*begin)(void);
	void (*commit)(void);
	/* Zeroed. @key picks the pool, where there are several. */
	ref (*alloc)(size_t size, uint64_t key);
	void (*release)(ref object, size_t size);
	const void *(*peek)(ref place, size_t size);
	void *(*edit)(ref place, size_t size);
	/* Objects beside the root. May be NULL. */
	uint64_t (*count)(void);
};

extern const struct store_ops heap_store, each_store, random_store; /* logging, by pool pattern */
extern const struct store_ops checkpoint_store, shadow_store;
extern const struct store_ops pmemobj_store;

/* The one in use. */
extern struct store_ops store;

#define AT(type, object) ((const type *)store.peek(object, sizeof(type)))
#define EDIT(type, object) ((type *)store.edit(object, sizeof(type)))
#define FIELD(type, object, member) ((object) + offsetof(type, member))
#define TYPE_OF(type, member) __typeof__(EDIT(type, 0)->member)
#define GET(type, object, member) (*AT(TYPE_OF(type, member), FIELD(type, object, member)))

/* The value comes first, since working it out may take an edit of its own. */
#define PUT(type, place, value)              \
	do {                                 \
		const type value_ = (value); \
		*EDIT(type, place) = value_; \
	} while (0)
#define SET(type, object, member, value) \
	PUT(TYPE_OF(type, member), FIELD(type, object, member), value)
#define ADD(type, object, member, amount) \
	SET(type, object, member, GET(type, object, member) + (amount))

/* The file of pool @number. Good until the next call. */
const char *store_path(unsigned int number);
void store_remove_files(void);
/* So that no page fault is timed. */
void store_prefault(void *start, size_t size);

#endif /* BENCH_STORE_H */
