/* SPDX-License-Identifier: GPL-2.0 */
/* One process's NearPM device: a command ring, an address table and the units' threads. */
#ifndef NVDC_NEARPM_ENGINE_H
#define NVDC_NEARPM_ENGINE_H

#include <linux/rwsem.h>
#include <linux/spinlock.h>
#include <linux/wait.h>

#include "model/nearpm/dispatch.h"

struct nearpm_worker {
	struct nearpm_engine *engine;
	struct task_struct *thread;
	struct nearpm_unit unit;
};

/*
 * A worker reaches pools only through @mm, so it can do nothing that the owner
 * cannot. It holds a user of @mm while it is busy, which keeps the owner's
 * mappings alive, and with them the file locks that keep other openers out.
 * Asleep it holds none, or the mapped ring would keep the engine forever.
 *
 * @table_lock is held for reading while a command runs, so it is taken before
 * mmap_lock and all that a fault takes. @lock covers the dispatcher, and is a leaf.
 */
struct nearpm_engine {
	struct mm_struct *mm;
	struct nearpm_quota *quota;
	bool stopped; /* for good: no further command starts */
	wait_queue_head_t posted;
	wait_queue_head_t done;
	spinlock_t lock;
	struct nearpm_dispatcher dispatcher;
	struct rw_semaphore table_lock;
	struct nearpm_table table;
	struct nearpm_worker workers[];
};

/* For the current process. Returns an ERR_PTR on failure. */
struct nearpm_engine *nearpm_engine_create(const struct nearpm_setup *setup);

/* Drop the commands that have not started, and wait for the workers to end. */
void nearpm_engine_stop(struct nearpm_engine *engine);
void nearpm_engine_destroy(struct nearpm_engine *engine);

int nearpm_engine_map(struct nearpm_engine *engine, struct vm_area_struct *vma);
int nearpm_engine_attach(struct nearpm_engine *engine, const struct nearpm_attach *request);
int nearpm_engine_detach(struct nearpm_engine *engine, unsigned long handle);
int nearpm_engine_wake(struct nearpm_engine *engine);
int nearpm_engine_wait(struct nearpm_engine *engine, u64 ticket);

/* For a thread that has borrowed the owner's address space. */
extern const struct nearpm_memory_ops nearpm_user_memory_ops;

#endif /* NVDC_NEARPM_ENGINE_H */
