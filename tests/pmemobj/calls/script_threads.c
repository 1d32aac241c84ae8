// SPDX-License-Identifier: MIT
/* Locks, conditions, and many threads in one pool. */
#include <pthread.h>

#include "calls.h"

#define MOST_THREADS 100

static pthread_barrier_t barrier;
static int rounds;

static const struct timespec *soon(void)
{
	static __thread struct timespec when;

	clock_gettime(CLOCK_REALTIME, &when);
	when.tv_nsec += 2000000;
	when.tv_sec += when.tv_nsec / 1000000000;
	when.tv_nsec %= 1000000000;
	return &when;
}

static void run_threads(uintptr_t count, void *(*run)(void *))
{
	pthread_t threads[MOST_THREADS];

	pthread_barrier_init(&barrier, NULL, count);
	for (uintptr_t i = 0; i < count; i++)
		if (pthread_create(&threads[i], NULL, run, (void *)i))
			errx(2, "cannot start a thread");
	while (count--)
		pthread_join(threads[count], NULL);
	pthread_barrier_destroy(&barrier);
}

static void *try_locks(void *unused)
{
	PMEMrwlock *rwlock = root->rwlocks;
	PMEMmutex *mutex = root->mutexes;

	if (!VALUE(pmemobj_mutex_trylock(pool, mutex)))
		VALUE(pmemobj_mutex_unlock(pool, mutex));
	if (!VALUE(pmemobj_mutex_timedlock(pool, mutex, soon())))
		VALUE(pmemobj_mutex_unlock(pool, mutex));
	if (!VALUE(pmemobj_rwlock_tryrdlock(pool, rwlock)))
		VALUE(pmemobj_rwlock_unlock(pool, rwlock));
	if (!VALUE(pmemobj_rwlock_trywrlock(pool, rwlock)))
		VALUE(pmemobj_rwlock_unlock(pool, rwlock));
	if (!VALUE(pmemobj_rwlock_timedrdlock(pool, rwlock, soon())))
		VALUE(pmemobj_rwlock_unlock(pool, rwlock));
	if (!VALUE(pmemobj_rwlock_timedwrlock(pool, rwlock, soon())))
		VALUE(pmemobj_rwlock_unlock(pool, rwlock));
	show_stage("another thread");
	return unused;
}

static void locks(void)
{
	run_threads(1, try_locks);
	VALUE(pmemobj_mutex_lock(pool, root->mutexes));
	VALUE(pmemobj_rwlock_rdlock(pool, root->rwlocks));
	run_threads(1, try_locks);
	VALUE(pmemobj_rwlock_unlock(pool, root->rwlocks));
	VALUE(pmemobj_rwlock_wrlock(pool, root->rwlocks));
	VALUE(pmemobj_rwlock_wrlock(pool, root->rwlocks));
	run_threads(1, try_locks);
	pmemobj_mutex_zero(pool, root->mutexes);
	pmemobj_rwlock_zero(pool, root->rwlocks);
	run_threads(1, try_locks);
	pmemobj_tx_begin(pool, NULL, TX_PARAM_MUTEX, root->mutexes, TX_PARAM_RWLOCK, root->rwlocks,
			 TX_PARAM_NONE);
	run_threads(1, try_locks);
	pmemobj_tx_commit();
	pmemobj_tx_end();
	run_threads(1, try_locks);
}

/* A snapshot of a whole object takes in its locks, and an abort must not bring them back. */
static void locks_in_a_snapshot(void)
{
	show_locks();
	pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE);
	STATUS(pmemobj_tx_add_range_direct(root, sizeof(*root)));
	STATUS(pmemobj_tx_lock(TX_PARAM_MUTEX, &root->mutexes[1]));
	STATUS(pmemobj_tx_lock(TX_PARAM_RWLOCK, &root->rwlocks[2]));
	memset(root->words, 1, sizeof(root->words));
	pmemobj_tx_abort(0);
	show_locks();
	pmemobj_tx_end();
	show_world();
}

static void *take_turn(void *number)
{
	pmemobj_mutex_lock(pool, root->mutexes);
	while (root->words[0] != (uintptr_t)number)
		pmemobj_cond_wait(pool, &root->condition, root->mutexes);
	VALUE(root->words[0]++);
	VALUE(pmemobj_cond_broadcast(pool, &root->condition));
	pmemobj_mutex_unlock(pool, root->mutexes);
	return NULL;
}

static void conditions(void)
{
	pmemobj_cond_zero(pool, &root->condition);
	VALUE(pmemobj_cond_signal(pool, &root->condition));
	VALUE(pmemobj_mutex_lock(pool, root->mutexes));
	VALUE(pmemobj_cond_timedwait(pool, &root->condition, root->mutexes, soon()));
	show_locks();
	VALUE(pmemobj_mutex_unlock(pool, root->mutexes));
	run_threads(6, take_turn);
}

static int count_once(void *word, void *fails)
{
	usleep(1000);
	++*(uint64_t *)word;
	return !!fails;
}

static void *use_volatile(void *fails)
{
	return pmemobj_volatile(pool, &root->once, &root->made_once, 8, count_once, fails);
}

static void *race_for_volatile(void *number)
{
	pthread_barrier_wait(&barrier);
	use_volatile(NULL);
	return number;
}

static void volatiles(void)
{
	VALUE(!use_volatile("fails"));
	run_threads(4, race_for_volatile);
	VALUE(root->made_once);
}

/* Every third transaction aborts. Each that commits frees what another thread allocated. */
static void *share_the_pool(void *number)
{
	int mine = (uintptr_t)number % LOCKS;
	struct slot *slot = &root->slots[BY_TX][mine];

	pthread_barrier_wait(&barrier);
	for (int i = 0; i < rounds; i++) {
		PMEMoid node = pmemobj_list_insert_new(pool, 8, &root->heads[0], OID_NULL, i & 1,
						       sizeof(struct node), 3, NULL, NULL);

		pmemobj_tx_begin(pool, NULL, TX_PARAM_MUTEX, &root->mutexes[mine], TX_PARAM_NONE);
		pmemobj_tx_add_range_direct(slot, sizeof(*slot));
		pmemobj_tx_free(slot->oid);
		slot->oid = pmemobj_tx_zalloc(1 + i * 37 % 900, 1);
		slot->size++;
		i % 3 ? pmemobj_tx_commit() : pmemobj_tx_abort(0);
		pmemobj_tx_end();
		if (i % 4)
			pmemobj_list_remove(pool, 8, &root->heads[0], node, 1);
	}
	return NULL;
}

static void threads(void)
{
	rounds = 600;
	run_threads(8, share_the_pool);
	close_world();
	open_world();
	for (int i = 0; i < LOCKS; i++)
		VALUE(root->slots[BY_TX][i].size);
	VALUE(count_objects(pool));
}

static void *meet_in_a_transaction(void *number)
{
	pmemobj_tx_begin(pool, NULL, TX_PARAM_NONE);
	pmemobj_tx_zalloc(64, 1);
	pthread_barrier_wait(&barrier);
	pmemobj_tx_commit();
	pmemobj_tx_end();
	return number;
}

static void many_open_transactions(void)
{
	for (int round = 0; round < 3; round++)
		run_threads(MOST_THREADS, meet_in_a_transaction);
	VALUE(count_objects(pool));
}

const struct script thread_scripts[] = {
	{ "locks", locks },
	{ "locks_in_a_snapshot", locks_in_a_snapshot },
	{ "conditions", conditions },
	{ "volatiles", volatiles },
	{ "threads", threads },
	{ "many_open_transactions", many_open_transactions },
	{ 0 },
};
