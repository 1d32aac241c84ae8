// SPDX-License-Identifier: MIT
/*
 * Locks and other state that live in a pool, and start afresh at each open. Each
 * begins with the run of the pool in which it was last set up. Nothing here is flushed.
 */
#include <sched.h>

#include "pmemobj/memory.h"

struct stored_lock {
	u64 run;
	union {
		pthread_mutex_t mutex;
		pthread_rwlock_t rwlock;
		pthread_cond_t cond;
	};
} __attribute__((may_alias));

static_assert(sizeof(struct stored_lock) <= sizeof(PMEMmutex), "programs leave this much room");

/* One thread sets it up, while @stamp is the run less 1 and the others wait. */
static int set_up_once(u64 run, u64 *stamp, int (*set_up)(void *state, void *argument), void *state,
		       void *argument)
{
	u64 seen;

	while ((seen = smp_load_acquire(stamp)) != run) {
		if (seen == run - 1) {
			sched_yield();
		} else if (__atomic_compare_exchange_n(stamp, &seen, run - 1, false,
						       __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)) {
			int failed = set_up(state, argument);

			smp_store_release(stamp, failed ? 0 : run);
			return failed;
		}
	}
	return 0;
}

static int set_up_mutex(void *mutex, void *unused __always_unused)
{
	return pthread_mutex_init(mutex, NULL);
}

static int set_up_rwlock(void *rwlock, void *unused __always_unused)
{
	return pthread_rwlock_init(rwlock, NULL);
}

static int set_up_cond(void *cond, void *unused __always_unused)
{
	return pthread_cond_init(cond, NULL);
}

/* With no attributes, setting up cannot fail. */
static void *live(PMEMobjpool *pop, void *place, int (*set_up)(void *state, void *argument))
{
	struct stored_lock *lock = place;

	set_up_once(pool_of(pop)->run, &lock->run, set_up, &lock->mutex, NULL);
	return &lock->mutex;
}

static void zero(PMEMobjpool *pop, void *place)
{
	struct stored_lock *lock = place;

	lock->run = 0;
	obj_persist(pool_of(pop), &lock->run, sizeof(lock->run));
}

void *pmemobj_volatile(PMEMobjpool *pop, struct pmemvlt *stamp, void *state,
		       size_t size __always_unused, int (*set_up)(void *state, void *argument),
		       void *argument)
{
	return set_up_once(pool_of(pop)->run, (u64 *)&stamp->runid, set_up, state, argument) ?
		       NULL :
		       state;
}

void pmemobj_mutex_zero(PMEMobjpool *pop, PMEMmutex *mutex)
{
	zero(pop, mutex);
}

int pmemobj_mutex_lock(PMEMobjpool *pop, PMEMmutex *mutex)
{
	return pthread_mutex_lock(live(pop, mutex, set_up_mutex));
}

int pmemobj_mutex_trylock(PMEMobjpool *pop, PMEMmutex *mutex)
{
	return pthread_mutex_trylock(live(pop, mutex, set_up_mutex));
}

int pmemobj_mutex_timedlock(PMEMobjpool *pop, PMEMmutex *mutex, const struct timespec *deadline)
{
	return pthread_mutex_timedlock(live(pop, mutex, set_up_mutex), deadline);
}

int pmemobj_mutex_unlock(PMEMobjpool *pop, PMEMmutex *mutex)
{
	return pthread_mutex_unlock(live(pop, mutex, set_up_mutex));
}

void pmemobj_rwlock_zero(PMEMobjpool *pop, PMEMrwlock *rwlock)
{
	zero(pop, rwlock);
}

int pmemobj_rwlock_rdlock(PMEMobjpool *pop, PMEMrwlock *rwlock)
{
	return pthread_rwlock_rdlock(live(pop, rwlock, set_up_rwlock));
}

int pmemobj_rwlock_wrlock(PMEMobjpool *pop, PMEMrwlock *rwlock)
{
	return pthread_rwlock_wrlock(live(pop, rwlock, set_up_rwlock));
}

int pmemobj_rwlock_tryrdlock(PMEMobjpool *pop, PMEMrwlock *rwlock)
{
	return pthread_rwlock_tryrdlock(live(pop, rwlock, set_up_rwlock));
}

int pmemobj_rwlock_trywrlock(PMEMobjpool *pop, PMEMrwlock *rwlock)
{
	return pthread_rwlock_trywrlock(live(pop, rwlock, set_up_rwlock));
}

int pmemobj_rwlock_timedrdlock(PMEMobjpool *pop, PMEMrwlock *rwlock,
			       const struct timespec *deadline)
{
	return pthread_rwlock_timedrdlock(live(pop, rwlock, set_up_rwlock), deadline);
}

int pmemobj_rwlock_timedwrlock(PMEMobjpool *pop, PMEMrwlock *rwlock,
			       const struct timespec *deadline)
{
	return pthread_rwlock_timedwrlock(live(pop, rwlock, set_up_rwlock), deadline);
}

int pmemobj_rwlock_unlock(PMEMobjpool *pop, PMEMrwlock *rwlock)
{
	return pthread_rwlock_unlock(live(pop, rwlock, set_up_rwlock));
}

void pmemobj_cond_zero(PMEMobjpool *pop, PMEMcond *cond)
{
	zero(pop, cond);
}

int pmemobj_cond_signal(PMEMobjpool *pop, PMEMcond *cond)
{
	return pthread_cond_signal(live(pop, cond, set_up_cond));
}

int pmemobj_cond_broadcast(PMEMobjpool *pop, PMEMcond *cond)
{
	return pthread_cond_broadcast(live(pop, cond, set_up_cond));
}

int pmemobj_cond_wait(PMEMobjpool *pop, PMEMcond *cond, PMEMmutex *mutex)
{
	return pthread_cond_wait(live(pop, cond, set_up_cond), live(pop, mutex, set_up_mutex));
}

int pmemobj_cond_timedwait(PMEMobjpool *pop, PMEMcond *cond, PMEMmutex *mutex,
			   const struct timespec *deadline)
{
	return pthread_cond_timedwait(live(pop, cond, set_up_cond), live(pop, mutex, set_up_mutex),
				      deadline);
}
