// SPDX-License-Identifier: MIT
/* Each thread's last error message. */
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "error.h"
#include "observer.h"

#define MESSAGE_BYTES (PATH_MAX + 256)

/* Not thread-local storage, of which dlopen() has only a little to give. */
static pthread_key_t message_key;

static void make_key(void)
{
	pthread_key_create(&message_key, free);
}

/* NULL if there is no memory for it. */
static char *own_message(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, make_key);
	if (!pthread_getspecific(message_key))
		pthread_setspecific(message_key, calloc(1, MESSAGE_BYTES));
	return pthread_getspecific(message_key);
}

int pm_fail(int err, const char *format, ...)
{
	char *message = own_message();
	va_list args;

	va_start(args, format);
	vsnprintf(message, message ? MESSAGE_BYTES : 0, format, args);
	va_end(args);
	if (pm_is_observed())
		pm_observer->failed(message ?: "");
	errno = -err;
	return err;
}

int pm_fail_system(int err, const char *format, ...)
{
	char *message = own_message();
	va_list args;
	size_t used;

	if (!message)
		return err;
	va_start(args, format);
	vsnprintf(message, MESSAGE_BYTES, format, args);
	va_end(args);
	used = strlen(message);
	snprintf(message + used, MESSAGE_BYTES - used, ": %s", strerror(-err));
	if (pm_is_observed())
		pm_observer->failed(message);
	errno = -err;
	return err;
}

const char *pm_error_message(void)
{
	return own_message() ?: "out of memory";
}
