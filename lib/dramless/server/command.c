// SPDX-License-Identifier: MIT
/* See command.h. */
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "command.h"
#include "common/error.h"
#include "dramless/base/io.h"
#include "order.h"

#define MOST_OUTPUT_BYTES (1 << 20)

static void *allocated(void *memory)
{
	if (!memory) {
		order_answer(pm_fail(-ENOMEM, "no memory to run the compiler"));
		exit(1);
	}
	return memory;
}

char *text_of(const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	if (vasprintf(&text, format, arguments) < 0)
		text = NULL;
	va_end(arguments);
	return allocated(text);
}

void command_add(struct command *command, const char *word)
{
	command->words = allocated(reallocarray(command->words, command->count + 2, sizeof(word)));
	command->words[command->count++] = (char *)word;
	command->words[command->count] = NULL;
}

void command_split(struct command *command, const char *words)
{
	for (char *word = strtok(text_of("%s", words), " \t"); word; word = strtok(NULL, " \t"))
		command_add(command, word);
}

/* In a group of its own, so that its children can be stopped with it. */
static int spawn(char **words, int output, pid_t *pid)
{
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t none;
	int err;

	sigemptyset(&none);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETPGROUP);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
	posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
	err = posix_spawnp(pid, *words, &actions, &attributes, words, environ);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	return err ? pm_fail_system(-err, "cannot run the compiler %s", *words) : 0;
}

static int await(pid_t pid)
{
	int status = 1;

	while (!waitpid(pid, &status, WNOHANG)) {
		int err = order_wait();

		if (err) {
			/* Until the last has gone, it could still make a file. */
			prctl(PR_SET_CHILD_SUBREAPER, 1);
			kill(-pid, SIGKILL);
			while (waitpid(-pid, NULL, 0) > 0)
				;
			return err;
		}
	}
	return status != 0;
}

int command_run(struct command *command)
{
	const int output = memory_file("dramless-output", NULL, 0, false);
	pid_t pid;
	int err;

	if (output < 0)
		return pm_fail_system(output, "cannot keep the compiler's messages");
	err = spawn(command->words, output, &pid) ?: await(pid);
	command->output = allocated(calloc(1, MOST_OUTPUT_BYTES + 1));
	read_whole(output, command->output, MOST_OUTPUT_BYTES, 0);
	close(output);
	return err;
}
