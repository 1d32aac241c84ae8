/* SPDX-License-Identifier: MIT */
/* A heap's root object, and the record that says where it is. */
#ifndef NEARPM_ROOT_H
#define NEARPM_ROOT_H

#include "nearpm/pool/pool.h"

#define ROOT_DAMAGED U64_MAX

/* The first line of the heap. Transactions change it like any object. */
struct root_record {
	u64 offset;
	u64 size;
	u32 reserved[11];
	u32 checksum; /* from version 2 */
};

struct root {
	u64 offset; /* 0 if there is none yet, or ROOT_DAMAGED */
	u64 size; /* 0 until the root has passed its checks */
	pthread_mutex_t lock; /* nobody waits for a log while holding it */
};

struct tx;

/* Writes the record of a heap with no root. */
void root_format(const struct pool *pool, char *base);
/* Notes the offset. After recovery, inside a guard. */
void root_note(struct heap *heap);
/* Sets the size too. If there is no root, it makes one of @size bytes, for which it needs a log. */
int root_learn(struct heap *heap, size_t size, bool may_wait);
/* The same, and a smaller root grows, which may move it. */
int root_grow(struct heap *heap, size_t size, bool may_wait);
/* For a caller that makes the root itself, and keeps it from being freed. No root has size 0. */
int root_read(struct heap *heap, struct root_record *root);
int root_replace(struct tx *tx, u64 offset, u64 size);
/* Checks the record against the allocator's. */
int root_check(struct heap *heap);
int root_forbid_free(const struct heap *heap, u64 offset);

#endif /* NEARPM_ROOT_H */
