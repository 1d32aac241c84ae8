/* SPDX-License-Identifier: MIT */
/* Each thread's transaction: its stage, its nesting, and how a failure ends it. */
#ifndef NVDC_PMEMOBJ_STAGES_H
#define NVDC_PMEMOBJ_STAGES_H

#include "pmemobj/actions.h"

/* One pmemobj_tx_begin() that has not ended. */
struct frame {
	jmp_buf way_out;
	bool jumps;
	enum pobj_tx_failure_behavior on_failure;
};

struct held_lock {
	void *lock;
	enum pobj_tx_param type;
};

/* An array that keeps its room from one transaction to the next. */
#define GROWING(type)         \
	struct {              \
		type *items;  \
		size_t count; \
		size_t room;  \
	}

struct thread_tx {
	enum pobj_tx_stage stage;
	int error;
	PMEMobjpool *pop; /* from the outermost begin to its end */
	u64 run;
	struct obj_pool *pool; /* NULL if this thread has closed it, or forked */
	struct tx *tx; /* until the outermost commit or abort */
	struct hold hold; /* as long as @tx */
	u32 last_log;
	bool fixed_log[2]; /* by enum pobj_log_type */
	pmemobj_tx_callback callback;
	void *callback_argument;
	void *user_data;
	GROWING(struct frame) frames;
	GROWING(struct held_lock) locks;
	GROWING(u64)
	lock_offsets; /* has room for all the locks, so that an abort needs no memory */
	GROWING(struct action) volatile_stores;
};

extern THREAD_LOCAL struct thread_tx thread_tx;

/* One log holds both kinds of entry. */
static inline struct tx *log_for(enum pobj_log_type type)
{
	thread_tx.tx->may_not_borrow = thread_tx.fixed_log[type];
	return thread_tx.tx;
}

_Noreturn void stages_misused(const char *function);

/* Ends the program unless the thread is in TX_STAGE_WORK. */
#define working() \
	(thread_tx.stage == TX_STAGE_WORK && thread_tx.tx ? (void)0 : stages_misused(__func__))

/* Aborts, and may not return, unless @flags or the failure behaviour forbid it. Gives errno. */
int stages_fail(int err, u64 flags) __attribute__((cold));
/* The same whatever they say. */
int stages_abort(int err) __attribute__((cold));
/* Makes sure that so many more can be appended. */
int stages_reserve_stores(size_t more);
/* The calling thread's transaction must no longer touch @pool. */
void stages_lose_pool(const struct obj_pool *pool);

#endif /* NVDC_PMEMOBJ_STAGES_H */
