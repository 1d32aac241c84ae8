// SPDX-License-Identifier: MIT
/* See process.h. */
#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "process.h"

static int failure_status;

/* Registered first, so the tool's own exit handlers have run. */
static void check_output(void)
{
	if (fflush(stdout))
		warn("cannot write the output");
	else if (ferror(stdout))
		warnx("cannot write the output");
	else
		return;
	_exit(failure_status);
}

void process_start(int failure)
{
	/* Or a file would get the number, and the output. The wrong mode keeps the stream failing. */
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd ? O_RDONLY : O_WRONLY) != fd)
			err(failure, "/dev/null");
	/* While it is ignored, waitpid() cannot tell how a command ended. */
	signal(SIGCHLD, SIG_DFL);
	failure_status = failure;
	atexit(check_output);
}
