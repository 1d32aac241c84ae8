// SPDX-License-Identifier: MIT
/* The "embedded" device: the module's dispatcher and units, on threads of this process. */
#include <signal.h>

#include "common/cancel.h"
#include "common/error.h"
#include "nearpm/base/node.h"
#include "nearpm/devices/embedded.h"
#include "nearpm/devices/local.h"

/*
 * A process ends with its last thread, so units must not outlive the program's own. A user is a
 * thread that has opened a device or posted a command. The last user to exit stops all units,
 * and the next command starts them again. @lock is taken before any lock of a device.
 */
static struct {
	struct pm_slow_lock lock;
	struct device *devices;
	unsigned int users;
	pthread_key_t is_user;
} embedded = { .lock.mutex = PTHREAD_MUTEX_INITIALIZER };

static bool poll_for_command(const struct device *device)
{
	u64 deadline = 0;

	while (!nearpm_dispatch_posted(&device->local->dispatcher))
		if (!queue_keep_polling(&device->queue, &deadline))
			return false;
	return true;
}

/* Called with the lock held, which it drops to run a command or to poll. */
static void serve_until_idle(struct device *device)
{
	struct local_device *local = device->local;
	struct nearpm_dispatcher *dispatcher = &local->dispatcher;
	bool may_poll = true;

	for (;;) {
		struct nearpm_request *request = nearpm_dispatch_take(dispatcher);
		int result = 0;

		if (!request && (!may_poll || dispatcher->awake > 1))
			return;
		if (dispatcher->help_wanted)
			pthread_cond_signal(&local->posted);

		pthread_mutex_unlock(&local->lock);
		if (request)
			result = local_run(local, request);
		may_poll = request || poll_for_command(device);
		pthread_mutex_lock(&local->lock);

		if (request) {
			nearpm_dispatch_finish(dispatcher, request, result);
			pthread_cond_broadcast(&local->done);
		}
	}
}

static void *unit_thread(void *argument)
{
	struct device *device = argument;
	struct local_device *local = device->local;

	pthread_setname_np(pthread_self(), "nearpm-unit");
	node_run_on(device->options.setup.node);

	pthread_mutex_lock(&local->lock);
	local->started++;
	pthread_cond_broadcast(&local->done);
	while (!local->stopping || nearpm_dispatch_should_wake(&local->dispatcher)) {
		if (!nearpm_dispatch_should_wake(&local->dispatcher)) {
			pthread_cond_wait(&local->posted, &local->lock);
			continue;
		}
		nearpm_dispatch_resume(&local->dispatcher);
		serve_until_idle(device);
		nearpm_dispatch_rest(&local->dispatcher);
	}
	pthread_mutex_unlock(&local->lock);
	return NULL;
}

/* They first finish what has been posted. */
static void stop_threads(struct local_device *local)
{
	pthread_mutex_lock(&local->lock);
	local->stopping = true;
	pthread_cond_broadcast(&local->posted);
	pthread_mutex_unlock(&local->lock);
	while (local->thread_count)
		pthread_join(local->threads[--local->thread_count], NULL);
	local->stopping = false;
	local->started = 0;
	WRITE_ONCE(local->running, false);
}

/* The program's signals are not for these threads, but their own faults are. */
static int start_threads(struct device *device)
{
	struct local_device *local = device->local;
	sigset_t blocked, saved;
	int err = 0;

	sigfillset(&blocked);
	sigdelset(&blocked, SIGBUS);
	sigdelset(&blocked, SIGSEGV);
	pthread_sigmask(SIG_SETMASK, &blocked, &saved);
	while (!err && local->thread_count < device->options.setup.threads) {
		err = pthread_create(&local->threads[local->thread_count], NULL, unit_thread,
				     device);
		local->thread_count += !err;
	}
	pthread_sigmask(SIG_SETMASK, &saved, NULL);

	/* A thread that is starting holds locks of ASan's, which a fork() now would leave held. */
	pthread_mutex_lock(&local->lock);
	while (local->started < local->thread_count)
		pthread_cond_wait(&local->done, &local->lock);
	pthread_mutex_unlock(&local->lock);
	if (err) {
		stop_threads(local);
		return pm_fail_system(-err, "cannot start the embedded device's threads");
	}
	WRITE_ONCE(local->running, true);
	return 0;
}

static int add_user(void)
{
	if (pthread_getspecific(embedded.is_user))
		return 0;
	if (pthread_setspecific(embedded.is_user, &embedded))
		return pm_fail(-ENOMEM, "no memory to use the embedded device");
	embedded.users++;
	return 0;
}

static void remove_user(void *unused __always_unused)
{
	pm_slow_lock(&embedded.lock);
	if (!--embedded.users)
		for (struct device *device = embedded.devices; device; device = device->local->next)
			stop_threads(device->local);
	pm_slow_unlock(&embedded.lock);
}

static void forget_in_child(void)
{
	pthread_mutex_init(&embedded.lock.mutex, NULL);
	pthread_setspecific(embedded.is_user, NULL);
	embedded.devices = NULL;
	embedded.users = 0;
}

__attribute__((constructor(101))) static void watch_users(void)
{
	pthread_key_create(&embedded.is_user, remove_user);
	pthread_atfork(NULL, NULL, forget_in_child);
}

static int embedded_enter(struct device *device)
{
	int err;

	/* Nobody stops the threads while we are a user. */
	if (pthread_getspecific(embedded.is_user) && READ_ONCE(device->local->running))
		return 0;
	pm_slow_lock(&embedded.lock);
	err = add_user();
	if (!err && !device->local->running)
		err = start_threads(device);
	pm_slow_unlock(&embedded.lock);
	return err;
}

static int embedded_open(struct device *device)
{
	int err = local_open(device);

	if (err)
		return err;
	err = embedded_enter(device);
	if (err) {
		local_close(device, false);
		return err;
	}
	pm_slow_lock(&embedded.lock);
	device->local->next = embedded.devices;
	embedded.devices = device;
	pm_slow_unlock(&embedded.lock);
	return 0;
}

static void embedded_close(struct device *device, bool inherited)
{
	struct device **link = &embedded.devices;

	if (!inherited) {
		pm_slow_lock(&embedded.lock);
		while (*link != device)
			link = &(*link)->local->next;
		*link = device->local->next;
		stop_threads(device->local);
		pm_slow_unlock(&embedded.lock);
	}
	local_close(device, inherited);
}

static int embedded_wake(struct device *device)
{
	/* Passing through the lock waits out a sleeper that is between its check and its sleep. */
	pthread_mutex_lock(&device->local->lock);
	pthread_mutex_unlock(&device->local->lock);
	pthread_cond_signal(&device->local->posted);
	return 0;
}

static int embedded_wait(struct device *device, u64 ticket)
{
	struct local_device *local = device->local;
	int state = pm_cancel_disable();

	pthread_mutex_lock(&local->lock);
	/* In case a stray store has cleared the flag that asks for a wake-up. */
	if (!local->dispatcher.awake)
		pthread_cond_signal(&local->posted);
	while (!queue_is_done(&device->queue, ticket))
		pthread_cond_wait(&local->done, &local->lock);
	pthread_mutex_unlock(&local->lock);
	pm_cancel_restore(state);
	return 0;
}

const struct device_ops embedded_device_ops = {
	.open = embedded_open,
	.close = embedded_close,
	.attach = local_attach,
	.detach = local_detach,
	.wake = embedded_wake,
	.wait = embedded_wait,
	.enter = embedded_enter,
};
