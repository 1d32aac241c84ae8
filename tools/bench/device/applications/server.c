// SPDX-License-Identifier: MIT
/* See server.h. */
#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/system.h"
#include "server.h"

#define START_TIMEOUT_NS 60000000000ull

static pid_t spawn(const char *const *arguments, int stdio)
{
	const pid_t pid = fork();

	if (pid < 0)
		die("cannot run %s: %m", *arguments);
	if (pid)
		return pid;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	if (stdio < 0 || (dup2(stdio, STDIN_FILENO) >= 0 && dup2(stdio, STDOUT_FILENO) >= 0))
		execvp(*arguments, (char *const *)arguments);
	warn("cannot run %s", *arguments);
	_exit(127);
}

static int connect_when_ready(const struct server *server, const char *path)
{
	const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	const u64 deadline = now_ns() + START_TIMEOUT_NS;
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	if (strlen(path) >= sizeof(address.sun_path))
		die("%s is too long for a socket's name", path);
	strcpy(address.sun_path, path);
	while (connect(fd, (struct sockaddr *)&address, sizeof(address))) {
		if (waitpid(server->pid, NULL, WNOHANG) || now_ns() > deadline)
			die("%s did not start", server->name);
		usleep(10000);
	}
	return fd;
}

void server_start(struct server *server, const char *const *arguments, const char *path)
{
	int ends[2] = { -1, -1 };

	if (!path && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		die("cannot run %s: %m", *arguments);
	*server = (struct server){ .name = *arguments, .pid = spawn(arguments, ends[1]) };
	if (path)
		ends[0] = connect_when_ready(server, path);
	else
		close(ends[1]);
	/* So that its end is reported, by server_line(). */
	signal(SIGPIPE, SIG_IGN);
	server->requests = allocated(fdopen(ends[0], "w"));
	server->replies = allocated(fdopen(dup(ends[0]), "r"));
}

const char *server_line(struct server *server)
{
	if (fflush(server->requests) || getline(&server->line, &server->room, server->replies) < 0)
		die("%s ended without an answer", server->name);
	return server->line;
}

void server_stop(struct server *server)
{
	fclose(server->requests);
	fclose(server->replies);
	free(server->line);
	kill(server->pid, SIGKILL);
	waitpid(server->pid, NULL, 0);
}
