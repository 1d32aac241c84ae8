// SPDX-License-Identifier: MIT
/* See order.h. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/error.h"
#include "order.h"

struct board *board;
char **lists[LISTS];

static int child_signals;

static bool take_lists(void)
{
	const off_t size = lseek(SERVER_WORDS, 0, SEEK_END);
	char *text = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE, SERVER_WORDS, 0);
	char **word;

	if (text == MAP_FAILED)
		return false;
	word = calloc(size, sizeof(*word));
	for (int list = 0; word && list < LISTS; list++, word++, text++)
		for (lists[list] = word; *text; text += strlen(text) + 1)
			*word++ = text;
	return word;
}

/* No stream may be missing, or a file would get its number. Nothing may reach the caller's output. */
static void settle_descriptors(void)
{
	int null;

	closefrom(SERVER_PROGRAM);
	do
		null = open("/dev/null", O_RDWR);
	while (null >= 0 && null <= STDERR_FILENO);
	dup2(null, STDIN_FILENO);
	dup2(null, STDOUT_FILENO);
	close(null);
	for (int fd = SERVER_LIFELINE; fd < SERVER_FDS_END; fd++)
		fcntl(fd, F_SETFD, FD_CLOEXEC);
}

/* The rest stay blocked: what an interrupt means is for the caller to say, through the lifeline. */
static void settle_signals(void)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGTSTP);
	sigprocmask(SIG_UNBLOCK, &set, NULL);

	signal(SIGCHLD, SIG_DFL);
	sigemptyset(&set);
	sigaddset(&set, SIGCHLD);
	child_signals = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
}

bool order_take(void)
{
	prctl(PR_SET_NAME, "dramless-server");
	settle_descriptors();
	settle_signals();
	board = mmap(NULL, sizeof(*board), PROT_READ | PROT_WRITE, MAP_SHARED, SERVER_BOARD, 0);
	return board != MAP_FAILED && take_lists();
}

pid_t order_fork(void)
{
	const pid_t server = getpid(), child = fork();

	if (child)
		return child;
	close(SERVER_LIFELINE);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	if (getppid() != server)
		_exit(1);
	return 0;
}

int order_wait(void)
{
	struct pollfd ready[] = { { SERVER_LIFELINE, POLLIN, 0 }, { child_signals, POLLIN, 0 } };
	struct signalfd_siginfo info;

	poll(ready, ARRAY_SIZE(ready), TICK_MS);
	while (read(child_signals, &info, sizeof(info)) > 0)
		;
	return ready[0].revents ? pm_fail(-ECANCELED, "the caller has gone") : 0;
}

static void say(char byte)
{
	send(SERVER_LIFELINE, &byte, 1, MSG_NOSIGNAL);
}

bool order_may_write(void)
{
	char answer;

	/* Out of reach of what is sent to the caller's group, even SIGKILL. */
	setpgid(0, 0);
	say(SAY_WRITING);
	return recv(SERVER_LIFELINE, &answer, 1, 0) == 1;
}

void order_answer(int err)
{
	board->verdict.error = err;
	snprintf(board->verdict.message, sizeof(board->verdict.message), "%s", pm_error_message());
	say(SAY_DONE);
}
