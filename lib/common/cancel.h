/* SPDX-License-Identifier: MIT */
/*
 * Holds off pthread_cancel(), which would leave a call half done and its locks held. Only slow
 * paths reach a cancellation point, such as open(), msync() or a sleep, so only they do this.
 */
#ifndef NVDC_COMMON_CANCEL_H
#define NVDC_COMMON_CANCEL_H

#include <pthread.h>

/* Returns the state to restore. */
static inline int pm_cancel_disable(void)
{
	int state;

	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
	return state;
}

static inline void pm_cancel_restore(int state)
{
	pthread_setcancelstate(state, NULL);
}

/* A mutex whose holder cannot be cancelled. */
struct pm_slow_lock {
	pthread_mutex_t mutex;
	int cancel_state;
};

static inline void pm_slow_lock(struct pm_slow_lock *lock)
{
	pthread_mutex_lock(&lock->mutex);
	lock->cancel_state = pm_cancel_disable();
}

static inline void pm_slow_unlock(struct pm_slow_lock *lock)
{
	int state = lock->cancel_state;

	pthread_mutex_unlock(&lock->mutex);
	pm_cancel_restore(state);
}

#endif /* NVDC_COMMON_CANCEL_H */
