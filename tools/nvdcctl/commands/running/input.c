// SPDX-License-Identifier: MIT
/* See input.h. A pipe is copied as it is read, since it may never end. */
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/system.h"
#include "input.h"

static off_t start;
static int recording, ends[2];
static pid_t copier;

static void copy_input(pid_t parent)
{
	static char bytes[64 * KIB];
	ssize_t size;

	if (prctl(PR_SET_PDEATHSIG, SIGKILL) || getppid() != parent)
		_exit(1);
	close(ends[0]);
	while ((size = read(STDIN_FILENO, bytes, sizeof(bytes))) > 0)
		if (write(recording, bytes, size) != size || write(ends[1], bytes, size) != size)
			break;
	if (size)
		warn("cannot copy the input");
	_exit(size != 0);
}

int input_record(void)
{
	const pid_t parent = getpid();

	start = lseek(STDIN_FILENO, 0, SEEK_CUR);
	if (start >= 0 || isatty(STDIN_FILENO))
		return STDIN_FILENO;
	recording = memfd_create("input", MFD_CLOEXEC);
	if (recording < 0 || pipe2(ends, O_CLOEXEC) || (copier = fork()) < 0)
		die("cannot copy the input: %m");
	if (!copier)
		copy_input(parent);
	close(ends[1]);
	return ends[0];
}

int input_replay(void)
{
	if (!copier) {
		lseek(STDIN_FILENO, start, SEEK_SET);
		return STDIN_FILENO;
	}
	kill(copier, SIGKILL);
	waitpid(copier, NULL, 0);
	close(ends[0]);
	lseek(recording, 0, SEEK_SET);
	return recording;
}
