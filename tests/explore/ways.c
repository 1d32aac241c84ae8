// SPDX-License-Identifier: MIT
/*
 * Ways to make data durable before its flag, each with a twin that does not.
 *
 * usage: ways list | check | WAY {right|wrong}
 */
#include <dlfcn.h>
#include <emmintrin.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <spawn.h>
#include <sys/time.h>
#include <sys/wait.h>

#include "record.h"

static struct record *record;
static char **arguments;
static bool right;
static int fd;

static void plain(void)
{
	record->data = DATA;
	if (right)
		persist(&record->data);
	vouch(record);
}

/* No fence is needed after it. */
static void clflush(void)
{
	record->data = DATA;
	FLUSH("clflush", right ? &record->data : &record->spare);
	vouch(record);
}

#define FENCED_WAY(name, flush, fence)       \
	static void name(void)               \
	{                                    \
		record->data = DATA;         \
		FLUSH(flush, &record->data); \
		if (right)                   \
			fence;               \
		vouch(record);               \
	}

static long counter;
static pthread_spinlock_t spinlock = 1;

FENCED_WAY(clflushopt, "clflushopt", FENCE("sfence"))
FENCED_WAY(mfence, "clwb", FENCE("mfence"))
FENCED_WAY(lock_add, "clwb", __atomic_fetch_add(&counter, 1, __ATOMIC_SEQ_CST))
FENCED_WAY(xchg, "clwb", __atomic_store_n(&counter, 1, __ATOMIC_SEQ_CST))
FENCED_WAY(lock_in_libc, "clwb", pthread_spin_trylock(&spinlock))

/* The same locked instruction runs with no flush waiting, and later with one. */
static void lock_again(void)
{
	for (volatile int round = 0; round < 4; round++) {
		if (round % 2) {
			*(round == 1 ? &record->spare : &record->data) = DATA;
			FLUSH("clwb", round == 1 ? &record->spare : &record->data);
		}
		if (right || round < 3)
			__atomic_fetch_add(&record->neighbour, 0, __ATOMIC_SEQ_CST);
	}
	vouch(record);
}

#define STREAM_WAY(name, store)                   \
	static void name(void)                    \
	{                                         \
		void *to = (void *)&record->data; \
                                                  \
		store;                            \
		if (right)                        \
			FENCE("sfence");          \
		vouch(record);                    \
	}

STREAM_WAY(movnti, _mm_stream_si64(to, DATA))
STREAM_WAY(movntdq, _mm_stream_si128(to, _mm_set_epi64x(0, DATA)))
STREAM_WAY(maskmovdqu, _mm_maskmoveu_si128(_mm_set_epi64x(0, DATA), _mm_set_epi64x(0, -1), to))

/* A clflush waits for no other line. */
static void clflush_is_no_fence(void)
{
	record->data = DATA;
	FLUSH("clwb", &record->data);
	if (right)
		FENCE("sfence");
	record->valid = 1;
	FLUSH("clflush", &record->valid);
	FENCE("sfence");
}

static void *run(void *function)
{
	((void (*)(void))function)();
	return NULL;
}

static void in_thread(void (*function)(void))
{
	pthread_t thread;

	must(!pthread_create(&thread, NULL, run, function) && !pthread_join(thread, NULL));
}

static void thread(void)
{
	in_thread(plain);
}

static volatile int step;

static void flush_and_spin(void)
{
	record->data = DATA;
	FLUSH("clwb", &record->data);
	if (right)
		FENCE("sfence");
	for (step = 1; step == 1;)
		;
}

/* A fence waits for its own thread's flushes only. Neither thread ever makes way by itself. */
static void other_threads_fence(void)
{
	pthread_t other;

	must(!pthread_create(&other, NULL, run, flush_and_spin));
	while (!step)
		;
	FENCE("sfence");
	vouch(record);
	step = 2;
	must(!pthread_join(other, NULL));
}

static void await(pid_t pid)
{
	int status;

	must(pid > 0 && waitpid(pid, &status, 0) == pid && !status);
}

/* The parent's store has opened the page that the child stores to. */
static void child(void)
{
	pid_t pid;

	record->spare = 1;
	pid = fork();
	if (!pid) {
		plain();
		_exit(0);
	}
	await(pid);
}

static void daemon_(void)
{
	persist(&record->spare);
	must(!daemon(1, 1));
	usleep(50000);
	plain();
}

static void exec_plain(void)
{
	arguments[1] = "plain";
	execve("/proc/thread-self/exe", arguments,
	       (char *[]){ getenv("NVDC_DIR") - strlen("NVDC_DIR="), NULL });
	err(9, "exec");
}

/* From a thread that is not the first, and without the preloaded library. */
static void exec(void)
{
	in_thread(exec_plain);
}

static void spawn(void)
{
	pid_t pid;

	arguments[1] = "plain";
	must(!posix_spawnp(&pid, arguments[0], NULL, NULL, arguments, environ));
	await(pid);
}

/* The second time, it is likely to be at the same address. */
static void plugin(void)
{
	for (int round = 0; round < 2; round++) {
		void *library = dlopen("libexplore-plugin.so", RTLD_NOW);
		void (*persist_there)(const volatile long *) = dlsym(library, "plugin_persist");

		must(library && persist_there);
		record->data = DATA * round;
		persist_there(right ? &record->data : &record->spare);
		must(!dlclose(library));
	}
	vouch(record);
}

/* Code and data that look alike, with neither a symbol's type nor unwind tables. */
extern const unsigned char bare_code[], bare_data[];
__asm__(".text\n"
	"bare_code: clwb (%rdi); sfence; ret\n"
	"bare_data: .byte 0x66, 0x0f, 0xae, 0x37, 0x0f, 0xae, 0xf8, 0xf0, 0xff, 0x07, 0xc3\n");

static void code_like_data(void)
{
	void (*volatile bare)(const volatile long *) = (void (*)(const volatile long *))bare_code;
	const unsigned char *inline_data;

	__asm__ volatile("lea 1f(%%rip), %0; jmp 2f; 1: .byte 0xf0, 0xff, 0x07, 0x90; 2:"
			 : "=r"(inline_data));
	must(!memchr(bare_data, 0xcc, 11) && !memchr(inline_data, 0xcc, 4));
	record->data = DATA;
	bare(right ? &record->data : &record->spare);
	vouch(record);
	must(!memchr(bare_data, 0xcc, 11) && !memchr(inline_data, 0xcc, 4));
}

static volatile sig_atomic_t handled;
static sigjmp_buf after_fault;

static void count_signal(int signal)
{
	handled++;
	record->spare++;
	if (signal == SIGSEGV)
		siglongjmp(after_fault, 1);
}

/* The program's own traps and faults still reach it, and the explorer's do not. */
static void signals(void)
{
	sigset_t all, now;

	signal(SIGTRAP, count_signal);
	signal(SIGSEGV, count_signal);
	sigfillset(&all);
	must(!sigprocmask(SIG_BLOCK, &all, NULL));
	plain();
	must(!sigprocmask(SIG_UNBLOCK, &all, &now) && !handled);
	must(sigismember(&now, SIGTRAP) && sigismember(&now, SIGSEGV));

	__asm__ volatile("int3");
	must(!mprotect((char *)record + 4096, 4096, PROT_READ));
	if (!sigsetjmp(after_fault, true))
		((volatile char *)record)[4096] = 1;
	must(handled == 2);
	signal(SIGTRAP, SIG_IGN);
	persist(&record->spare);
	raise(SIGTRAP);
}

static void timer(void)
{
	signal(SIGALRM, count_signal);
	must(!setitimer(ITIMER_REAL, &(struct itimerval){ { 0, 2000 }, { 0, 2000 } }, NULL));
	for (long i = 0; i < 100 || !handled; i++)
		_mm_stream_si64((void *)&record[1].data, i);
	must(!setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL));
	plain();
}

static void kernel_stores(void)
{
	const long data = DATA;
	int ends[2];

	must(!pipe(ends) && write(ends[1], &data, sizeof(data)) == sizeof(data));
	must(read(ends[0], (void *)&record->data, sizeof(data)) == sizeof(data));
	persist(right ? &record->data : &record->spare);
	vouch(record);
}

static void remap(void)
{
	record->spare = 1;
	must(!ftruncate(fd, 64 * FILE_BYTES) && !mprotect(record, FILE_BYTES, PROT_READ) &&
	     !mprotect(record, FILE_BYTES, PROT_READ | PROT_WRITE));
	record->spare = 2;
	record = mremap(record, FILE_BYTES, 64 * FILE_BYTES, MREMAP_MAYMOVE);
	must(record != MAP_FAILED && !munmap((char *)record + 4096, 4096));
	((volatile char *)record)[63 * FILE_BYTES] = 1;
	plain();
}

/* The flag says that the file has grown. */
static void growth(void)
{
	record->data = DATA;
	persist(&record->data);
	must(!right || !ftruncate(fd, 2 * FILE_BYTES));
	record->valid = 3;
	must(!ftruncate(fd, 2 * FILE_BYTES));
	persist(&record->valid);
}

static void map_sync(void)
{
	record = map_file(fd, MAP_SHARED_VALIDATE | MAP_SYNC);
	plain();
}

static void msync_(void)
{
	record->data = DATA;
	must(!msync(record, 4096, right ? MS_SYNC : MS_ASYNC));
	vouch(record);
}

static void fsync_(void)
{
	record->data = DATA;
	must(!right || !fdatasync(fd));
	vouch(record);
}

/* More pages than stay open, out of order and then in order. */
static void many_pages(void)
{
	char *pages;

	must(!ftruncate(fd, 1024 * 4096));
	pages = mmap(NULL, 1024 * 4096, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	record->spare = 1;
	for (int i = 0; i < 150; i++)
		pages[(1 + i * 7 % 1023) * 4096] = 1;
	must(!msync(pages, 1024 * 4096, MS_SYNC));
	memset(pages + 4096, 2, 40 * 4096);
	must(!msync(pages, 1024 * 4096, MS_SYNC));
	plain();
}

/* One fence in 2000 has a stack of its own. */
static void rare_path(void)
{
	for (int i = 0; i < 2000; i++) {
		record->spare = i;
		persist(&record->spare);
		if (i == 777)
			plain();
	}
}

/* Only --stores can tell these apart. */
static void same_line(void)
{
	if (right)
		record->neighbour = DATA;
	record->valid = 2;
	record->neighbour = DATA; /* the late store */
	persist(&record->valid);
}

static void hold_robust_mutex(void)
{
	pthread_mutex_t *mutex = (void *)&record[1];
	pthread_mutexattr_t robust;

	pthread_mutexattr_init(&robust);
	pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
	must(!pthread_mutex_init(mutex, &robust) && !pthread_mutex_lock(mutex));
	step = 1;
	pause();
}

static void beside_mutex(void)
{
	pthread_t owner;

	must(!pthread_create(&owner, NULL, run, hold_robust_mutex));
	do
		usleep(10000);
	while (!step);
	same_line();
}

static void wasteful(void)
{
	plain();
	FLUSH("clwb", &record->valid); /* the second flush */
	FENCE("sfence");
	FENCE("sfence"); /* the second fence */
}

static const struct way {
	const char *name;
	void (*run)(void);
	bool apart; /* it has a test of its own */
} ways[] = {
#define WAY(name)                  \
	{                          \
#name, name, false \
	}
	WAY(plain),
	WAY(clflush),
	WAY(clflushopt),
	WAY(mfence),
	WAY(lock_add),
	WAY(xchg),
	WAY(lock_in_libc),
	WAY(lock_again),
	WAY(movnti),
	WAY(movntdq),
	WAY(maskmovdqu),
	WAY(clflush_is_no_fence),
	WAY(thread),
	WAY(other_threads_fence),
	WAY(child),
	WAY(daemon_),
	WAY(exec),
	WAY(spawn),
	WAY(plugin),
	WAY(code_like_data),
	WAY(signals),
	WAY(timer),
	WAY(kernel_stores),
	WAY(remap),
	WAY(map_sync),
	WAY(msync_),
	WAY(fsync_),
	WAY(many_pages),
	{ "rare_path", rare_path, true },
	{ "same_line", same_line, true },
	{ "growth", growth, true },
	{ "beside_mutex", beside_mutex, true },
	{ "wasteful", wasteful, true },
};

int main(int argc, char **argv)
{
	const struct way *way = ways, *end = ways + sizeof(ways) / sizeof(*ways);

	if (argc == 2 && !strcmp(argv[1], "list")) {
		for (; way < end && !way->apart; way++)
			puts(way->name);
		return 0;
	}
	arguments = argv;
	fd = open_file("file", 0);
	record = map_file(fd, MAP_SHARED);
	if (argc == 2 && record->valid == 3)
		return lseek(fd, 0, SEEK_END) == FILE_BYTES;
	if (argc == 2)
		return record->valid &&
		       (record->valid == 2 ? record->neighbour : record->data) != DATA;
	while (argc == 3 && way < end && strcmp(argv[1], way->name))
		way++;
	must(argc == 3 && way < end);
	right = !strcmp(argv[2], "right");
	way->run();
	return 0;
}
