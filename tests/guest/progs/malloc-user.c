// SPDX-License-Identifier: MIT
/*
 * Uses its heap in the ways that nvdcctl run must get right, and checks what it finds.
 * usage: malloc-user MIB CASE...
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

#define MIB (1ul << 20)
#define PAGE 4096
#define check(condition) ((condition) ? (void)0 : errx(1, "line %d: %s", __LINE__, #condition))

static size_t size;
static char *self;
static void *early;

static void allocate_early(void)
{
	early = malloc(100);
}

/* Before any library's constructor. */
__attribute__((section(".preinit_array"), used)) static void (*const first)(void) = allocate_early;

static bool is_placed(const void *address)
{
	FILE *maps = fopen("/proc/thread-self/maps", "r");
	unsigned long start, end;
	bool found = false;
	char line[512];

	check(maps);
	while (fgets(line, sizeof(line), maps))
		if (sscanf(line, "%lx-%lx", &start, &end) == 2 &&
		    (uintptr_t)address - start < end - start)
			found = strstr(line, " rw-s ") && strstr(line, "(deleted)");
	fclose(maps);
	return found;
}

/* A word of each page is enough, and much quicker on an emulated CPU. */
static void mark(void *block, size_t bytes, long value)
{
	for (size_t at = 0; at < bytes; at += PAGE)
		*(volatile long *)((char *)block + at) = value ? value + at : 0;
}

static bool is_marked(const void *block, size_t bytes, long value)
{
	for (size_t at = 0; at < bytes; at += PAGE)
		if (*(const volatile long *)((const char *)block + at) !=
		    (long)(value ? value + at : 0))
			return false;
	return true;
}

static void *marked(size_t bytes, long value)
{
	void *block = malloc(bytes);

	check(block);
	mark(block, bytes, value);
	return block;
}

static void reap(pid_t child)
{
	int status;

	check(child > 0 && waitpid(child, &status, 0) == child && !status);
}

static void take(void *block, size_t alignment)
{
	check(block && (uintptr_t)block % alignment == 0 && is_placed(block));
	memset(block, 1, malloc_usable_size(block) > PAGE ? PAGE : malloc_usable_size(block));
	free(block);
}

static void calls(void)
{
	volatile size_t absurd = 1ul << 46;
	void *block;

	take(early, 16);
	take(malloc(0), 8);
	take(calloc(0, 0), 8);
	take(strdup("text"), 8);
	take(valloc(1), PAGE);
	take(pvalloc(1), PAGE);
	take(reallocarray(NULL, 10, 10), 16);
	for (size_t unit = 8; unit <= 4 * MIB; unit *= 2) {
		take(malloc(unit + 1), 8);
		take(memalign(unit, 10), unit);
		take(aligned_alloc(unit, unit), unit);
		check(!posix_memalign(&block, unit, 3 * unit));
		take(block, unit);
	}
	for (size_t bytes = PAGE; bytes <= size; bytes *= 4) {
		free(marked(bytes, 1));
		block = calloc(1, bytes);
		check(block && is_marked(block, bytes, 0));
		mark(block, bytes, 2);
		/* cppcheck-suppress memleakOnRealloc */
		block = realloc(block, 2 * bytes);
		check(block && is_marked(block, bytes, 2));
		take(block, 16);
	}
	block = malloc(absurd);
	check(!block && errno == ENOMEM);
}

static pid_t raw_fork(void)
{
	return syscall(SYS_fork);
}

static void fork_by(pid_t (*call)(void), size_t bytes)
{
	void *block = marked(bytes, 1);
	int ends[2];
	pid_t child;
	char byte;

	check(!pipe(ends));
	child = call();
	if (!child) {
		check(read(ends[0], &byte, 1) == 1);
		check(is_placed(block) && is_marked(block, bytes, 1));
		mark(block, bytes, 3);
		_exit(!is_placed(marked(MIB, 3)));
	}
	mark(block, bytes, 2);
	check(write(ends[1], "", 1) == 1);
	reap(child);
	check(is_placed(block) && is_marked(block, bytes, 2));
	close(ends[0]);
	close(ends[1]);
	free(block);
}

static void fork_small(void)
{
	fork_by(fork, 16 * PAGE);
}

static int overwrite(void *block)
{
	mark(block, PAGE, 2);
	return !is_placed(block);
}

static void forks(void)
{
	char *stack = valloc(64 * PAGE);
	ucontext_t caller, coroutine;

	fork_by(raw_fork, 16 * PAGE);
	mark(stack, PAGE, 1);
	reap(clone(overwrite, stack + 64 * PAGE, SIGCHLD, stack));
	check(is_marked(stack, PAGE, 1));

	/* On a stack in the heap, with a guard page. */
	stack[0] = 7;
	check(!mprotect(stack, PAGE, PROT_NONE) && !getcontext(&coroutine));
	coroutine.uc_stack = (stack_t){ .ss_sp = stack, .ss_size = 64 * PAGE };
	coroutine.uc_link = &caller;
	makecontext(&coroutine, fork_small, 0);
	check(!swapcontext(&caller, &coroutine));
	check(access(stack, F_OK) && errno == EFAULT);
	check(!mprotect(stack, PAGE, PROT_READ | PROT_WRITE) && stack[0] == 7);
	free(stack);

	fork_by(fork, size);
}

#define WRITERS 3
#define CELLS 32

static struct writer {
	volatile long *cells, rounds;
} writers[WRITERS];
static atomic_bool stops;
static int wake[2];

/* At any instant the cells fall by at most one from first to last, and agree with static data. */
static void *write_rounds(void *argument)
{
	struct writer *writer = argument;
	sigset_t all;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, NULL);
	while (!stops) {
		for (int i = 0; i < CELLS; i++)
			check(writer->cells[i * PAGE / sizeof(long)]++ == writer->rounds);
		writer->rounds++;
		free(marked(PAGE << writer->rounds % 5, 1));
	}
	return NULL;
}

static bool is_one_instant(const struct writer *writer)
{
	long before = writer->rounds + 1;

	for (int i = 0; i < CELLS; i++) {
		const long cell = writer->cells[i * PAGE / sizeof(long)];

		if (cell > before || cell < writer->rounds)
			return false;
		before = cell;
	}
	return true;
}

static void *wait_in_read(void *unused)
{
	char *buffer = malloc(1);

	check(read(wake[0], buffer, 1) == 1 && *buffer == 'x');
	free(buffer);
	return unused;
}

static void *wait_in_epoll(void *unused)
{
	struct epoll_event event = { .events = EPOLLIN };
	const int set = epoll_create1(0);

	check(!epoll_ctl(set, EPOLL_CTL_ADD, wake[0], &event));
	check(epoll_wait(set, &event, 1, -1) == 1);
	return unused;
}

static void *fork_often(void *unused)
{
	for (int round = 0; round < (size > 16 * MIB ? 20 : 2); round++) {
		const pid_t child = fork();

		if (!child) {
			for (int i = 0; i < WRITERS; i++)
				check(is_one_instant(&writers[i]));
			_exit(!is_placed(marked(MIB, 1)));
		}
		reap(child);
	}
	return unused;
}

static void threads(void)
{
	pthread_t others[WRITERS + 2], forker;

	check(!pipe(wake));
	for (int i = 0; i < WRITERS; i++) {
		writers[i].cells = calloc(CELLS, PAGE);
		check(!pthread_create(&others[i], NULL, write_rounds, &writers[i]));
	}
	check(!pthread_create(&others[WRITERS], NULL, wait_in_read, NULL));
	check(!pthread_create(&others[WRITERS + 1], NULL, wait_in_epoll, NULL));
	check(!pthread_create(&forker, NULL, fork_often, NULL));
	fork_often(NULL);
	pthread_join(forker, NULL);
	stops = true;
	check(write(wake[1], "xx", 2) == 2);
	for (int i = 0; i < WRITERS + 2; i++)
		pthread_join(others[i], NULL);
	check(is_placed((void *)writers[0].cells));
}

static void *fork_and_exit(void *first_thread)
{
	pthread_join((pthread_t)first_thread, NULL);
	fork_small();
	exit(0);
}

/* It must come last. */
static void outlives(void)
{
	pthread_t other;

	check(!pthread_create(&other, NULL, fork_and_exit, (void *)pthread_self()));
	pthread_exit(NULL);
}

static void placed(void)
{
	take(malloc(1), 8);
}

static void spawns(void)
{
	char *arguments[] = { self, "1", "placed", NULL };
	char *environment[] = { "LD_PRELOAD=libm.so.6", "MALLOC_CONF=narenas:3,retain:true", NULL };
	pid_t child;

	check(!posix_spawn(&child, self, NULL, NULL, arguments, environment));
	reap(child);
	/* cppcheck-suppress vforkCalled */
	child = vfork();
	if (!child) {
		execle(self, self, "1", "placed", NULL, (char *[]){ NULL });
		_exit(1);
	}
	reap(child);
	check(execlp("no such program", "", NULL) && errno == ENOENT);
}

/* Another file then takes every number, and must come to no harm. */
static void closes(void)
{
	void *before = marked(MIB, 1), *after;
	int other;

	check(!syscall(SYS_close_range, 3, ~0u, 0));
	other = memfd_create("other", 0);
	for (int fd = 4; fd < 1010; fd++)
		dup2(other, fd);
	after = marked(size, 2);
	check(is_placed(after) && is_marked(before, MIB, 1) && !lseek(other, 0, SEEK_END));
	free(after);
	check(!syscall(SYS_close_range, 3, ~0u, 0));
	fork_small();
	check(is_marked(before, MIB, 1));
	free(before);
}

/* Fills the file system. */
static void fills(void)
{
	static void *blocks[4096];
	size_t count = 0;

	while (count < 4096 && (blocks[count] = malloc(MIB)))
		mark(blocks[count++], MIB, 1);
	check(count < 4096 && errno == ENOMEM && count >= size / MIB);
	check(fork() == -1 && errno == ENOMEM && wait(NULL) == -1);
	while (count--) {
		check(is_marked(blocks[count], MIB, 1));
		free(blocks[count]);
	}
	take(marked(MIB / 2, 1), 16);
}

static void *mapped(void)
{
	void *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	mark(block, size, 1);
	return block;
}

static void maps_its_own(void)
{
	char *block = mapped();

	for (size_t at = 0; at < size; at += 64 * PAGE)
		munmap(block + at, 64 * PAGE);
}

static void maps_and_quits(void)
{
	_exit(!mapped());
}

int main(int count, char **words)
{
#define CASE(name)          \
	{                   \
#name, name \
	}
	static const struct {
		const char *name;
		void (*run)(void);
	} cases[] = { CASE(calls),	  CASE(forks),	       CASE(threads), CASE(placed),
		      CASE(spawns),	  CASE(closes),	       CASE(fills),   CASE(outlives),
		      CASE(maps_its_own), CASE(maps_and_quits) };

	check(count > 2);
	self = words[0];
	size = atol(words[1]) * MIB;
	for (words += 2; *words; words++) {
		size_t i = 0;

		while (strcmp(cases[i].name, *words))
			check(++i < sizeof(cases) / sizeof(*cases));
		cases[i].run();
	}
	return 0;
}
