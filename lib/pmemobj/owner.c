// SPDX-License-Identifier: MIT
/*
 * A child of fork() shares its parent's mappings, and has a copy of all else, which goes stale
 * when either changes the pool. So each turn starts as an open does, with recovery.
 */
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "common/cancel.h"
#include "nearpm/labelled.h"
#include "pmemobj/objects.h"

#define LANES 32
#define NO_TURN U32_MAX
#define RETRY_US 1000
#define RETRIES 500

/*
 * Shared by the processes. @lock is robust, comes after owner_lock(), and covers the rest,
 * except that the owner counts holds without it. Threads spread over the lanes to do that.
 */
struct turns {
	pthread_mutex_t lock;
	u32 latest;
	pid_t owner;
	ino_t pid_namespace;
	struct {
		u64 word; /* the turn, and below it a count of holds; 0 while it is closed */
	} __attribute__((aligned(NEARPM_LINE))) lanes[LANES];
};

static struct pm_slow_lock lock = { .mutex = PTHREAD_MUTEX_INITIALIZER };

void owner_lock(void)
{
	pm_slow_lock(&lock);
}

void owner_unlock(void)
{
	pm_slow_unlock(&lock);
}

static void lock_turns(struct turns *turns)
{
	/* Whoever died with it has at worst closed some lanes, and begun a turn of its own. */
	if (pthread_mutex_lock(&turns->lock) == EOWNERDEAD)
		pthread_mutex_consistent(&turns->lock);
}

static ino_t pid_namespace(void)
{
	struct stat status;

	return stat("/proc/self/ns/pid", &status) ? 0 : status.st_ino;
}

/* By then its device has stopped too. In doubt, it has not ended. */
static bool owner_has_ended(const struct turns *turns)
{
	struct pollfd process = { .events = POLLIN };
	bool ended;

	if (turns->pid_namespace != pid_namespace())
		return false;
	process.fd = syscall(SYS_pidfd_open, turns->owner, 0);
	if (process.fd < 0)
		return kill(turns->owner, 0) && errno == ESRCH;
	/* This way it need not have been waited for. */
	ended = poll(&process, 1, 0) > 0;
	close(process.fd);
	return ended;
}

/* Gives false if one has a hold. The owner then opens the others again as it needs them. */
static bool close_lanes(struct turns *turns, bool despite_holds)
{
	for (size_t i = 0; i < LANES; i++) {
		u64 *word = &turns->lanes[i].word, seen = READ_ONCE(*word);

		if (((u32)seen && !despite_holds) ||
		    !__atomic_compare_exchange_n(word, &seen, 0, false, __ATOMIC_ACQUIRE,
						 __ATOMIC_RELAXED))
			return false;
	}
	return true;
}

static void open_lanes(const struct obj_pool *pool)
{
	for (size_t i = 0; i < LANES; i++)
		if (!READ_ONCE(pool->turns->lanes[i].word))
			smp_store_release(&pool->turns->lanes[i].word, (u64)pool->turn << 32);
}

static void begin_turn(struct turns *turns)
{
	WRITE_ONCE(turns->latest, turns->latest % (NO_TURN - 1) + 1);
	turns->owner = getpid();
	turns->pid_namespace = pid_namespace();
}

/* The last step of beginning a turn. */
static int read_root(struct obj_pool *pool)
{
	struct root_record root;
	int err = root_read(pool->heap, &root);

	if (err)
		return err;
	if (pool_geometry(pool->heap->pool)->log_count <= ATOMIC_LOGS ||
	    (root.size && root.size <= HEADER_BYTES))
		return pm_fail(-EUCLEAN, "pool %d is damaged: its logs or its root are impossible",
			       pool->heap->pool->id);
	if (root.size) {
		WRITE_ONCE(pool->root, root.offset + HEADER_BYTES);
		smp_store_release(&pool->root_size, root.size - HEADER_BYTES);
	}
	WRITE_ONCE(pool->turn, pool->turns->latest);
	smp_store_release(&pool->turn_seen, pool->turn);
	return 0;
}

int owner_start(struct obj_pool *pool, bool is_copy)
{
	struct turns *turns = mmap(NULL, sizeof(*turns), PROT_READ | PROT_WRITE,
				   MAP_ANONYMOUS | (is_copy ? MAP_PRIVATE : MAP_SHARED), -1, 0);
	pthread_mutexattr_t shared;

	if (turns != MAP_FAILED)
		pool->turns = turns;
	if (!pool->turns || madvise(pool->base, pool->size, MADV_DOFORK))
		return pm_fail_system(-errno, "cannot share the pool with child processes");
	pthread_mutexattr_init(&shared);
	pthread_mutexattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
	pthread_mutexattr_setrobust(&shared, PTHREAD_MUTEX_ROBUST);
	pthread_mutex_init(&turns->lock, &shared);
	pthread_mutexattr_destroy(&shared);
	begin_turn(turns);
	return read_root(pool);
}

void owner_stop(struct obj_pool *pool)
{
	struct turns *turns = pool->turns;

	labelled_close(pool->heap->pool);
	if (!turns)
		return;
	lock_turns(turns);
	if (turns->latest == pool->turn)
		close_lanes(turns, true);
	pthread_mutex_unlock(&turns->lock);
	munmap(turns, sizeof(*turns));
}

/* Gives 1 if another process holds its own. */
static int take_turn(struct obj_pool *pool)
{
	struct turns *turns = pool->turns;

	if (turns->latest == pool->turn)
		return 0;
	if (pool_check_sound(pool->heap->pool))
		return -EIO;
	if (!close_lanes(turns, false) && !(owner_has_ended(turns) && close_lanes(turns, true)))
		return 1;
	begin_turn(turns);
	return labelled_reload(pool->heap->pool) ?: read_root(pool);
}

static __attribute__((cold)) int try_for_turn(struct obj_pool *pool)
{
	int before = errno, result;

	owner_lock();
	lock_turns(pool->turns);
	result = take_turn(pool);
	if (!result)
		open_lanes(pool);
	pthread_mutex_unlock(&pool->turns->lock);
	owner_unlock();
	errno = before;
	return result;
}

static __attribute__((cold)) int wait_for_turn(struct obj_pool *pool)
{
	int result = try_for_turn(pool);

	for (int i = 0; i < RETRIES && result > 0; i++) {
		usleep(RETRY_US);
		result = try_for_turn(pool);
	}
	if (result <= 0)
		return result;
	return pm_fail(
		-EBUSY,
		"process %d shares the pool through fork(), and is changing it: it has a transaction, an atomic call or a reservation under way",
		READ_ONCE(pool->turns->owner));
}

int owner_hold(struct obj_pool *pool, struct hold *hold)
{
	static THREAD_LOCAL u32 lane;
	static u32 threads;
	int err = 0;

	if (!lane)
		lane = __atomic_fetch_add(&threads, 1, __ATOMIC_RELAXED) % LANES + 1;
	while (!err) {
		u64 *word = &pool->turns->lanes[lane - 1].word, seen = READ_ONCE(*word);

		if (seen >> 32 != READ_ONCE(pool->turn)) {
			err = wait_for_turn(pool);
		} else if (__atomic_compare_exchange_n(word, &seen, seen + 1, false,
						       __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)) {
			*hold = (struct hold){ seen >> 32, lane };
			return 0;
		}
	}
	*hold = (struct hold){ 0 };
	return err;
}

void owner_release(const struct obj_pool *pool, struct hold *hold)
{
	/* One from before a fork() is the parent's to release. */
	if (hold->lane && hold->turn == READ_ONCE(pool->turn))
		__atomic_fetch_sub(&pool->turns->lanes[hold->lane - 1].word, 1, __ATOMIC_RELEASE);
	hold->lane = 0;
}

void owner_catch_up(struct obj_pool *pool)
{
	if (smp_load_acquire(&pool->turn_seen) != READ_ONCE(pool->turns->latest))
		try_for_turn(pool);
}

/* A child may walk the heap, so it must not get one that is half changed. */
static void lock_space(struct obj_pool *pool)
{
	pthread_mutex_lock(&pool->heap->space.lock);
}

static void unlock_space(struct obj_pool *pool)
{
	pthread_mutex_unlock(&pool->heap->space.lock);
}

static void inherit(struct obj_pool *pool)
{
	unlock_space(pool);
	pthread_mutex_init(&pool->settings.lock, NULL);
	pool->root_lock = (pthread_mutex_t)PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
	pool->turn = pool->turn_seen = NO_TURN;
}

static void before_fork(void)
{
	owner_lock();
	pools_for_each(lock_space);
}

static void in_parent(void)
{
	pools_for_each(unlock_space);
	owner_unlock();
}

static void in_child(void)
{
	pools_for_each(inherit);
	owner_unlock();
}

/* After the registry's, so that fork() takes this lock first. */
__attribute__((constructor(102))) static void watch_forks(void)
{
	pthread_atfork(before_fork, in_parent, in_child);
}
