// SPDX-License-Identifier: MIT
/* The lines of a transcript. */
#include <sys/wait.h>

#include "calls.h"

static const char *error_name(int error)
{
	return error ? strerrorname_np(error) ?: "unknown" : "0";
}

int show_status(const char *call, int status)
{
	if (status)
		SAY("%s = %d, errno %s", call, status, error_name(errno));
	else
		SAY("%s = 0", call);
	return status;
}

PMEMoid show_object(const char *call, PMEMoid oid)
{
	if (OID_IS_NULL(oid))
		SAY("%s = null, errno %s", call, error_name(errno));
	else
		SAY("%s = an object", call);
	return oid;
}

void *show_pointer(const char *call, void *pointer)
{
	if (pointer)
		SAY("%s = a pointer", call);
	else
		SAY("%s = NULL, errno %s", call, error_name(errno));
	return pointer;
}

long show_value(const char *expression, long value)
{
	SAY("%s = %ld", expression, value);
	return value;
}

void show_stage(const char *place)
{
	static const char *const names[] = { "none", "work", "oncommit", "onabort", "finally" };

	SAY("%s: stage %s, error %d", place, names[pmemobj_tx_stage()], pmemobj_tx_errno());
}

uint32_t digest(const void *bytes, size_t size)
{
	const unsigned char *byte = bytes;
	uint32_t sum = 0;

	while (size--)
		sum = sum * 33 + *byte++ + 1;
	return sum;
}

bool is_filled(const void *bytes, int value, size_t size)
{
	const unsigned char *byte = bytes;

	return !size || (*byte == value && !memcmp(byte, byte + 1, size - 1));
}

bool in_child(void (*run)(void))
{
	int status;
	pid_t child;

	fflush(stdout);
	child = fork();
	if (!child) {
		/* A deadlock then shows as a difference. */
		alarm(30);
		run();
		fflush(stdout);
		_exit(EXIT_SUCCESS);
	}
	if (child < 0 || waitpid(child, &status, 0) < 0)
		err(2, "cannot run a child");
	if (WIFSIGNALED(status))
		SAY("the child died of SIG%s", sigabbrev_np(WTERMSIG(status)));
	else
		SAY("the child ended with %d", WEXITSTATUS(status));
	return !status;
}
