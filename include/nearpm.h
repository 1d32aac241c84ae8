/* SPDX-License-Identifier: MIT */
/*
 * libnearpm: crash-consistent updates to a mapped file, with the logging
 * handed to near-data units. docs/library.md is the manual.
 *
 * Functions that return int give 0 or a pool id on success. On failure they
 * give a negative errno, and nearpm_errormsg() names the cause.
 */
#ifndef NEARPM_H
#define NEARPM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * A struct that starts with struct_size may grow at its end. A call that fills one in sets
 * struct_size to the bytes that it filled, and leaves the rest alone.
 */

/* A field that is zero takes its default. */
struct nearpm_pool_opts {
	size_t struct_size; /* sizeof(struct nearpm_pool_opts) */
	size_t log_size; /* bytes in each log, a multiple of 4096 */
	unsigned int log_count; /* thread ids run from 0 to log_count - 1 */
	int id; /* stored in the pool; random by default */
	size_t shadow_pages; /* pages that each log can shadow at once */
};

/* Counters start at zero when the pool is opened. */
struct nearpm_pool_info {
	size_t struct_size; /* the caller sets sizeof(struct nearpm_pool_info) */
	size_t log_size;
	unsigned int log_count;
	unsigned int uses_msync; /* 0 if flushing CPU caches makes the pool durable */
	unsigned int shadow_pages;
	int node; /* of the ring and the units, or -1 if it makes no difference */
	uint64_t rolled_back; /* transactions that opening the pool undid */
	uint64_t replayed; /* those that it completed from a redo log */
	uint64_t unit_commands; /* commands that the device's units ran */
	uint64_t cpu_commands; /* commands that the calling threads ran */
};

/*
 * Choose the process's device, while no pool is open:
 *   "/dev/nearpm0"  the module's units
 *   "embedded"      the same units on threads of this process
 *   "cpu"           no offload
 *   NULL            $NEARPM_DEVICE, else /dev/nearpm0 if it exists, else "embedded"
 * Options may follow, as in "embedded,devices=2,units=8,sync=polled".
 * A program that never calls it gets the same as with NULL.
 */
int NearPM_init_device(const char *device_path);

/* The device in use, or NULL if none has been chosen yet. */
const char *nearpm_device_name(void);

/* Make and open a new file of @size bytes, logs included. @opts may be NULL. */
int nearpm_pool_create(const char *path, size_t size, const struct nearpm_pool_opts *opts);

/* Recovers every unfinished transaction before it returns. */
int nearpm_pool_open(const char *path);

/* No other thread may be using the pool. What was not committed is lost. */
int nearpm_pool_close(int pool_id);

/* The caller's area: page-aligned, zeroed at creation. NULL if the pool is not open. */
void *nearpm_pool_data(int pool_id, size_t *size);

int nearpm_pool_get_info(int pool_id, struct nearpm_pool_info *info);

/*
 * @thread_id picks a log, which one thread uses at a time. A log holds one
 * transaction, of one of the four kinds below, until one of these ends it.
 */

/* On return the transaction's updates survive a crash; the caller flushes nothing. */
int NearPM_commit_log(int pool_id, int thread_id);
/* Leave the data as it was before the transaction. */
int nearpm_abort_log(int pool_id, int thread_id);

/* Undo logging: save a range. On return the caller may store to it at once. */
int NearPM_undolog_create(int pool_id, int thread_id, const void *old_data_ptr, size_t size);

/* Redo logging: note that @data_ptr is to get @new_data. The data does not change yet. */
int nearpm_redolog_add(int pool_id, int thread_id, void *data_ptr, const void *new_data,
		       size_t size);
/* The redo log so far, or NULL on failure. */
const void *nearpm_redolog_get(int pool_id, int thread_id, size_t *size);
/* Make all of that log's updates, atomically and durably. Commit does so if the caller has not. */
int NearPM_applylog(int pool_id, int thread_id, const void *redolog_ptr, size_t size);

/* Checkpointing: save a range, unless this epoch has. On return the caller may store to it. */
int NearPM_ckpoint_create(int pool_id, int thread_id, const void *old_data_ptr, size_t size);
/* End the epoch, even an empty one. The data as it is now is what a crash or a restore goes back to. */
int nearpm_ckpoint_end(int pool_id, int thread_id);
int nearpm_ckpoint_restore(int pool_id, int thread_id);
/* How many epochs this log has ended since the pool was made. */
int nearpm_ckpoint_epoch(int pool_id, int thread_id, uint64_t *epoch);

/*
 * Shadow paging: give the pages around a range shadows, to which commit switches them all
 * at once. From then on a page moves about, and @page_ptr is only its name.
 */
int NearPM_shadowcpy(int pool_id, int thread_id, const void *page_ptr, size_t size);
/*
 * Where the byte named @data_ptr is: in this log's shadow of its page if there is one, else in
 * the current page. Good to the end of that page, until the page is next switched. NULL on failure.
 */
void *nearpm_shadow_ptr(int pool_id, int thread_id, const void *data_ptr);

/*
 * These hand their work to the units and return. Store to a saved range only after
 * a wait for it; nearpm_shadow_ptr() waits for its page by itself. A commit is durable,
 * and its ranges are free for others, after any further call on its log.
 */
int nearpm_undolog_create_async(int pool_id, int thread_id, const void *old_data_ptr, size_t size);
int nearpm_ckpoint_create_async(int pool_id, int thread_id, const void *old_data_ptr, size_t size);
int nearpm_shadowcpy_async(int pool_id, int thread_id, const void *page_ptr, size_t size);
int nearpm_commit_log_async(int pool_id, int thread_id);
int nearpm_wait_range(int pool_id, int thread_id, const void *data_ptr, size_t size);
int nearpm_wait(int pool_id, int thread_id);

/*
 * Heaps: pools of objects, opened with nearpm_pool_open(). docs/heap.md is their manual.
 * A call that gives an object id gives 0 on failure, and sets errno.
 */

/*
 * The pool's id << 32, plus an offset. Add to it to name a byte inside an object.
 * A heap takes one more id, after its own, for each further 4 GiB.
 */
typedef uint64_t nearpm_oid;

struct nearpm_heap_info {
	size_t struct_size; /* the caller sets sizeof(struct nearpm_heap_info) */
	uint64_t objects; /* with the root */
	uint64_t used_bytes; /* after rounding up */
	uint64_t total_bytes;
};

/* Up to 1 TiB. log_count is the number of transactions that can run at once. */
int nearpm_heap_create(const char *path, size_t size, const struct nearpm_pool_opts *opts);
/* Zeroed at first use, which fixes its size. */
nearpm_oid nearpm_root(int pool_id, size_t size);
/* The same, but a smaller root grows with zeros and may move. Nobody may be using it meanwhile. */
nearpm_oid nearpm_root_grow(int pool_id, size_t size);
/* Visits every object and checks the heap's records. No transaction may be running. */
int nearpm_heap_get_info(int pool_id, struct nearpm_heap_info *info);

/* Each begin that succeeds takes a commit or an abort. A nested abort undoes the whole transaction at once. */
int nearpm_tx_begin(int pool_id);
/* On return the caller may store to the range. What is saved already, or new, takes no log. */
int nearpm_tx_add_range(nearpm_oid oid, size_t size);
/* The object is zeroed, and aligned to 16 bytes. */
nearpm_oid nearpm_tx_alloc(size_t size);
/* Keeps the first @old_size bytes that fit, and zeroes the rest. It may move. @oid may be 0. */
nearpm_oid nearpm_tx_realloc(nearpm_oid oid, size_t old_size, size_t size);
int nearpm_tx_free(nearpm_oid oid);
int nearpm_tx_commit(void);
int nearpm_tx_abort(void);

/* Transactions in one call. Each changes *@place too, atomically if that is in the same heap. */
int nearpm_alloc(int pool_id, nearpm_oid *place, size_t size);
int nearpm_realloc(int pool_id, nearpm_oid *place, size_t old_size, size_t size);
int nearpm_free(nearpm_oid *place);
/* Makes stores outside a transaction durable, though not atomic. */
int nearpm_persist(nearpm_oid oid, size_t size);

/*
 * For nearpm_direct() alone. Programs hold copies of that function and of the table, so the
 * slot's layout and the table's length are fixed. A slot whose size is 0 leaves the answer to
 * the library, so a later one that needs another table can keep this one empty.
 */
#define NEARPM_TRANSLATIONS 16384
struct nearpm_translation {
	uint64_t size;
	nearpm_oid first;
	char *address;
	uint64_t unused;
};
extern struct nearpm_translation nearpm_translations[NEARPM_TRANSLATIONS];
void *nearpm_direct_slow(nearpm_oid oid);

/* NULL if @oid is 0 or outside its heap, or the heap is not open. Good until that is closed. */
static inline void *nearpm_direct(nearpm_oid oid)
{
	const struct nearpm_translation *slot =
		&nearpm_translations[(oid >> 32) % NEARPM_TRANSLATIONS];
	uint64_t size = __atomic_load_n(&slot->size, __ATOMIC_ACQUIRE);
	uint64_t offset = oid - __atomic_load_n(&slot->first, __ATOMIC_RELAXED);

	return __builtin_expect(offset < size, 1) ? slot->address + offset :
						    nearpm_direct_slow(oid);
}

/* A member of an object, by its id, as the instructions nvld and nvst would reach it. */
#define nearpm_load(type, oid, member) (((const type *)nearpm_direct(oid))->member)
#define nearpm_store(type, oid, member, value) \
	((void)(((type *)nearpm_direct(oid))->member = (value)))

/* For nearpm_tx_store() alone: nearpm_tx_add_range(), for a store that is dropped if it fails. */
int nearpm_tx_prepare_store(nearpm_oid oid, size_t size);

/* clang++ warns when a struct is assigned to through a pointer that may be unaligned. */
/* clang-format off */
#if defined(__cplusplus) && defined(__clang__) && __clang_major__ >= 13
#define NEARPM_UNALIGNED_(statement)				\
	_Pragma("clang diagnostic push")			\
	_Pragma("clang diagnostic ignored \"-Walign-mismatch\"")	\
	statement						\
	_Pragma("clang diagnostic pop")
#else
#define NEARPM_UNALIGNED_(statement) statement
#endif
/* clang-format on */

/*
 * Logs the member first. Gives 0, or the error and stores nothing. It evaluates @oid and @member
 * once, and @value only to store it. C++ has no offsetof() for a variable index, hence the object
 * at a made-up address. The attribute allows for a packed struct, and the fence for a union.
 */
#define nearpm_tx_store(type, oid, member, value)                                                  \
	__extension__({                                                                            \
		typedef __typeof__(((type *)4096)->member) nearpm_member_                          \
			__attribute__((__aligned__(1)));                                           \
		nearpm_oid nearpm_oid_ = (oid);                                                    \
		size_t nearpm_at_ = (uintptr_t)(&((type *)4096)->member) - 4096;                   \
		int nearpm_err_ =                                                                  \
			nearpm_tx_prepare_store(nearpm_oid_ + nearpm_at_, sizeof(nearpm_member_)); \
		if (!nearpm_err_) {                                                                \
			char *nearpm_to_ = (char *)nearpm_direct(nearpm_oid_) + nearpm_at_;        \
			NEARPM_UNALIGNED_(*(nearpm_member_ *)(void *)nearpm_to_ = (value);)        \
		}                                                                                  \
		__atomic_signal_fence(__ATOMIC_SEQ_CST);                                           \
		nearpm_err_;                                                                       \
	})

enum nearpm_polb_design {
	NEARPM_POLB_PIPELINED,
	NEARPM_POLB_PARALLEL,
};

struct nearpm_polb_stats {
	size_t struct_size; /* the caller sets sizeof(struct nearpm_polb_stats) */
	uint64_t translations;
	uint64_t misses;
	uint64_t cycles; /* modelled */
};

/* From start to stop, every thread's translations go through one model of a POLB, slowly. */
int nearpm_polb_start(enum nearpm_polb_design design, unsigned int entries);
int nearpm_polb_stop(struct nearpm_polb_stats *stats);

/* The cause of the calling thread's last failure. */
const char *nearpm_errormsg(void);

#ifdef __cplusplus
}
#endif

#endif /* NEARPM_H */
