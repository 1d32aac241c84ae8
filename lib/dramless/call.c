// SPDX-License-Identifier: MIT
/* See call.h. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/io.h"
#include "call.h"
#include "common/error.h"
#include "program.h"

#define MOST_OPTION_BYTES 4096

int copy_options(void *ours, size_t our_size, const void *theirs, const char *name)
{
	const size_t size = theirs ? *(const size_t *)theirs : 0;

	if (size < our_size || size > MOST_OPTION_BYTES)
		return pm_fail(-EINVAL, "a struct %s is needed, with its size in struct_size",
			       name);
	for (size_t i = our_size; i < size; i++)
		if (((const char *)theirs)[i])
			return pm_fail(-E2BIG, "this library is too old for that struct %s", name);
	memcpy(ours, theirs, our_size);
	return 0;
}

static void close_if_open(int fd)
{
	if (fd >= 0)
		close(fd);
}

int call_prepare(struct call *call, const void *code, size_t code_size)
{
	static const struct board empty;
	int err;

	*call = (struct call){ .board = MAP_FAILED, .data_fd = -1 };
	call->board_fd = memory_file("dramless-board", &empty, sizeof(empty), false);
	call->code_fd = memory_file("dramless-code", code, code_size, false);
	err = min_t(int, call->board_fd, call->code_fd);
	if (err >= 0) {
		call->board = mmap(NULL, sizeof(empty), PROT_READ | PROT_WRITE, MAP_SHARED,
				   call->board_fd, 0);
		if (call->board != MAP_FAILED)
			return 0;
		err = -errno;
	}
	call_release(call);
	return pm_fail_system(err, "cannot share memory with the accelerator's server");
}

void call_release(struct call *call)
{
	if (call->board != MAP_FAILED)
		munmap(call->board, sizeof(*call->board));
	close_if_open(call->board_fd);
	close_if_open(call->code_fd);
}

/* Gives a descriptor, or a negative errno. */
static int words_file(const struct call *call)
{
	int fd = memory_file("dramless-words", NULL, 0, false), err = 0;
	u64 end = 0;

	for (int list = 0; fd >= 0 && !err && list < LISTS; list++) {
		for (const char *const *word = call->lists[list]; !err && word && *word; word++) {
			err = write_whole(fd, *word, strlen(*word) + 1, end);
			end += strlen(*word) + 1;
		}
		err = err ?: write_whole(fd, "", 1, end++);
	}
	if (err)
		close(fd);
	return err ?: fd;
}

/* @fds has what the server gets under each number, or -1. Gives its id, or a negative errno. */
static pid_t spawn(const int fds[SERVER_FDS_END])
{
	static char name[] = "dramless-server";
	int spare = SERVER_FDS_END, err = 0;
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	char path[32];
	sigset_t all;
	pid_t pid;

	/* By way of higher numbers, since one may now have the number that another is to get. */
	for (int fd = SERVER_LIFELINE; fd < SERVER_FDS_END; fd++)
		spare = max_t(int, spare, fds[fd] + 1);
	posix_spawn_file_actions_init(&actions);
	for (int fd = SERVER_LIFELINE; fd < SERVER_FDS_END; fd++)
		if (fds[fd] >= 0)
			err = err   ?:
				      posix_spawn_file_actions_adddup2(&actions, fds[fd],
								       spare + fd);
	for (int fd = SERVER_LIFELINE; fd < SERVER_FDS_END; fd++)
		if (fds[fd] >= 0)
			err = err ?: posix_spawn_file_actions_adddup2(&actions, spare + fd, fd);

	sigfillset(&all);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &all);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", SERVER_PROGRAM);
	if (!err)
		err = posix_spawn(&pid, path, &actions, &attributes, (char *[]){ name, NULL },
				  environ);
	posix_spawnattr_destroy(&attributes);
	posix_spawn_file_actions_destroy(&actions);
	return err ? -err : pid;
}

static pid_t start(const struct call *call, int *lifeline)
{
	int fds[SERVER_FDS_END] = { [SERVER_BOARD] = call->board_fd,
				    [SERVER_CODE] = call->code_fd,
				    [SERVER_DATA] = call->data_fd };
	int ends[2];
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		return -errno;
	*lifeline = above_streams(ends[0]);
	fds[SERVER_LIFELINE] = above_streams(ends[1]);
	fds[SERVER_WORDS] = words_file(call);
	fds[SERVER_PROGRAM] =
		memory_file("dramless-server", server_program, server_program_size, true);
	pid = min_t(int, *lifeline, fds[SERVER_LIFELINE]);
	pid = min_t(int, pid, fds[SERVER_WORDS]);
	pid = min_t(int, pid, fds[SERVER_PROGRAM]);
	if (pid >= 0)
		pid = spawn(fds);

	close_if_open(fds[SERVER_PROGRAM]);
	close_if_open(fds[SERVER_WORDS]);
	close_if_open(fds[SERVER_LIFELINE]);
	if (pid < 0)
		close_if_open(*lifeline);
	return pid;
}

static bool caller_cancels(const struct call *call, u64 start_ms)
{
	const struct board *board = call->board;
	struct dramless_progress progress = { .systems = board->system_count,
					      .seconds = (monotonic_ms() - start_ms) / 1e3 };

	if (!call->job || !call->job->progress)
		return false;
	for (u32 i = 0; i < board->system_count; i++) {
		progress.systems_done += READ_ONCE(board->outcomes[i].stage) == STAGE_FINISHED;
		progress.accesses += READ_ONCE(board->outcomes[i].accesses);
	}
	return call->job->progress(&progress, call->job->argument);
}

/* Not by the lifeline alone: a child that another thread forked may hold its other end. */
static bool has_ended(pid_t pid)
{
	siginfo_t info = { 0 };

	return waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) || info.si_pid;
}

/* The server's next byte, 0 if it has died, or -ECANCELED. */
static int hear(const struct call *call, pid_t pid, int lifeline, bool may_cancel)
{
	const u64 start_ms = monotonic_ms();
	struct pollfd ready = { lifeline, POLLIN, 0 };
	char byte = 0;

	for (bool ended = false; poll(&ready, 1, ended ? 0 : TICK_MS) <= 0;
	     ended = has_ended(pid)) {
		if (ended)
			return 0;
		if (may_cancel && caller_cancels(call, start_ms))
			return -ECANCELED;
	}
	return recv(lifeline, &byte, 1, MSG_DONTWAIT) == 1 ? byte : 0;
}

/* The server would finish anyway, but whoever waits for this process should find the data whole. */
static int let_write(const struct call *call, pid_t pid, int lifeline)
{
	sigset_t all, before;
	int said;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	send(lifeline, &(char){ SAY_WRITING }, 1, MSG_NOSIGNAL);
	said = hear(call, pid, lifeline, false);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return said;
}

int call_server(struct call *call)
{
	const struct verdict *verdict = &call->board->verdict;
	int lifeline = -1, said;
	const pid_t pid = start(call, &lifeline);
	bool wrote;

	if (pid < 0)
		return pm_fail_system(pid, "cannot start the accelerator's server through /proc");
	said = hear(call, pid, lifeline, true);
	wrote = said == SAY_WRITING;
	if (wrote)
		said = let_write(call, pid, lifeline);
	shutdown(lifeline, SHUT_RDWR);
	close(lifeline);
	/* Only to reap it. There is no status for a caller that ignores SIGCHLD. */
	TEMP_FAILURE_RETRY(waitpid(pid, NULL, 0));

	if (said == -ECANCELED)
		return pm_fail(-ECANCELED, "the run was cancelled");
	if (said != SAY_DONE)
		return pm_fail(-EIO, "the accelerator's server was killed%s",
			       wrote ? " while it wrote: the data may hold a part of the result" :
				       "");
	return verdict->error ? pm_fail(verdict->error, "%s", verdict->message) : 0;
}
