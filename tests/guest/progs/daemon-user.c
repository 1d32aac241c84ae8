// SPDX-License-Identifier: MIT
/*
 * Does what daemons do to their signals, environment, root and descriptors, and checks its heap.
 * usage: daemon-user CASE
 */
#include <err.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#define MIB (1ul << 20)
#define check(condition) ((condition) ? (void)0 : errx(1, "line %d: %s", __LINE__, #condition))

static volatile char *cell;
static volatile sig_atomic_t handled;

static void fork_and_check(void)
{
	const pid_t child = fork();
	int status;

	if (!child)
		_exit(cell[0]++ != 1);
	check(child > 0 && waitpid(child, &status, 0) == child && !status && cell[0] == 1);
}

static void ring_soon(void)
{
	setitimer(ITIMER_REAL, &(struct itimerval){ .it_value.tv_usec = 20 + handled * 7 % 300 },
		  NULL);
}

static void on_alarm(int number)
{
	const int error = errno;

	(void)number;
	fork_and_check();
	if (++handled % 100)
		ring_soon();
	errno = error;
}

/* A hundred signals land in forks, and a hundred in the allocator. */
static void forks_in_handler(void)
{
	void *volatile blocks[16] = { NULL };
	sigset_t blocked;

	signal(SIGALRM, on_alarm);
	for (ring_soon(); handled < 100;)
		fork_and_check();
	ring_soon();
	for (unsigned int i = 0; handled < 200; i++) {
		free(blocks[i % 16]);
		blocks[i % 16] = malloc(40000 + i % 7 * 4096);
	}
	check(!sigprocmask(SIG_BLOCK, NULL, &blocked) && !sigismember(&blocked, SIGALRM));
}

static void clears_environment(void)
{
	char line[64];
	FILE *output;

	clearenv();
	check(system("grep -q ' rw-s .*/#.*deleted' /proc/self/maps && exit 3") == 3 << 8);
	output = popen("grep -q libnvdc /proc/self/maps && echo \"$0 it's\" '$HOME' $#", "r");
	check(output && fgets(line, sizeof(line), output) && !pclose(output));
	check(!strcmp(line, "sh it's $HOME 0\n") && !getenv("LD_PRELOAD"));
}

static void grow(void)
{
	char *volatile block = calloc(1, 16 * MIB);

	check(block && !block[MIB]++ && cell[0] == 1);
	free(block);
}

static void changes_root(void)
{
	check(!chroot("."));
	fork_and_check();
	check(!syscall(SYS_close_range, 3, ~0u, 0));
	grow();
}

static void *sleep_on(void *unused)
{
	pause();
	return unused;
}

static void start_thread_without_ptrace(void)
{
	struct sock_filter rules[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_ptrace, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	const struct sock_fprog filter = { sizeof(rules) / sizeof(*rules), rules };
	pthread_t thread;

	check(!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
	check(!prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter));
	check(!pthread_create(&thread, NULL, sleep_on, NULL));
}

static void forks_without_ptrace(void)
{
	start_thread_without_ptrace();
	fork_and_check();
	grow();
	fork_and_check();
}

static void closes_without_ptrace(void)
{
	start_thread_without_ptrace();
	check(!syscall(SYS_close_range, 3, ~0u, 0));
	grow();
}

/* Goes on when its input has a byte, which is after the run. */
static void detaches(void)
{
	check(!daemon(1, 1));
	if (fork())
		_exit(0);
	check(getchar() != EOF);
	grow();
	fork_and_check();
	puts("right");
}

int main(int count, char **words)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} cases[] = {
		{ "forks_in_handler", forks_in_handler },
		{ "clears_environment", clears_environment },
		{ "changes_root", changes_root },
		{ "forks_without_ptrace", forks_without_ptrace },
		{ "closes_without_ptrace", closes_without_ptrace },
		{ "detaches", detaches },
	};
	size_t i = 0;

	check(count == 2);
	cell = malloc(1);
	check(cell);
	cell[0] = 1;
	while (strcmp(cases[i].name, words[1]))
		check(++i < sizeof(cases) / sizeof(*cases));
	cases[i].run();
	return 0;
}
