// SPDX-License-Identifier: MIT
/* The program's handlers for SIGSEGV and SIGBUS run as they would without the library. */
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>

#include "../fixture.h"

static const int flag_sets[] = { 0,	     SA_RESTART,   SA_NODEFER,
				 SA_ONSTACK, SA_RESETHAND, SA_RESETHAND | SA_NODEFER | SA_ONSTACK };

static volatile struct scene {
	int runs, own_blocked, other_blocked, on_stack, restarts;
} seen;

static bool is_blocked(int number)
{
	sigset_t mask;

	sigprocmask(SIG_BLOCK, NULL, &mask);
	return sigismember(&mask, number);
}

static void look_around(int number)
{
	stack_t stack;

	sigaltstack(NULL, &stack);
	seen = (struct scene){ seen.runs + 1, is_blocked(number), is_blocked(SIGUSR1),
			       stack.ss_flags & SS_ONSTACK, 0 };
}

static void handle(int number, int flags)
{
	struct sigaction action = { .sa_handler = look_around, .sa_flags = flags };

	sigaddset(&action.sa_mask, SIGUSR1);
	ck_assert_int_eq(sigaction(number, &action, NULL), 0);
}

static struct scene provoke(int number)
{
	struct sigaction action;

	sigaction(number, NULL, &action);
	seen.runs = 0;
	raise(number);
	seen.restarts = action.sa_flags & SA_RESTART;
	return seen;
}

static void assert_fault_is_caught(int pool)
{
	ck_assert_int_eq(truncate(POOL, 8192), 0);
	assert_fails(NearPM_undolog_create(pool, 0, nearpm_pool_data(pool, NULL), 8), EFAULT,
		     "truncated");
	ck_assert(!is_blocked(SIGBUS) && !is_blocked(SIGUSR1));
}

LOOP_TEST(handler_keeps_its_mask_and_flags, 0, 2 * ARRAY_SIZE(flag_sets))
{
	static char room[256 << 10];
	const stack_t stack = { .ss_sp = room, .ss_size = sizeof(room) };
	int number = _i % 2 ? SIGBUS : SIGSEGV, pool;
	struct scene without, with;
	stack_t sanitizers;

	ck_assert_int_eq(sigaltstack(&stack, &sanitizers), 0);
	handle(number, flag_sets[_i / 2]);
	without = provoke(number);
	handle(number, flag_sets[_i / 2]);
	pool = create_pool("cpu");
	with = provoke(number);

	ck_assert_int_eq(with.runs, 1);
	ck_assert_mem_eq(&with, &without, sizeof(with));
	assert_fault_is_caught(pool);
	ck_assert_int_eq(seen.runs, 1);
	sigaltstack(&sanitizers, NULL);
}

FATAL_TEST(one_shot_handler_runs_once, SIGBUS)
{
	handle(SIGBUS, SA_RESETHAND);
	create_pool("cpu");
	raise(SIGBUS);
	ck_assert_int_eq(seen.runs, 1);
	raise(SIGBUS);
}

TEST(ignored_signal_stays_ignored)
{
	int pool;

	signal(SIGBUS, SIG_IGN);
	pool = create_pool("cpu");
	ck_assert_int_eq(provoke(SIGBUS).restarts, SA_RESTART);
	assert_fault_is_caught(pool);
}

static sigjmp_buf way_out;

static void jump_out(int number)
{
	siglongjmp(way_out, number);
}

/* Far down the stack, where nothing overwrites what the call leaves behind. */
static __attribute__((noinline)) void add_from_afar(int pool, char *data, const void *buffer)
{
	volatile char distance[64 << 10];

	distance[0] = nearpm_redolog_add(pool, 0, data, buffer, 64);
	ck_abort_msg("the call returned %d", distance[0]);
}

/* The first fault is on the caller's buffer, inside a call. The second is outside any. */
TEST(handler_may_jump_out_of_a_call)
{
	const void *buffer = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	static char *data;
	static int pool;

	signal(SIGSEGV, jump_out);
	signal(SIGBUS, jump_out);
	pool = create_pool("cpu");
	data = nearpm_pool_data(pool, NULL);
	if (!sigsetjmp(way_out, true))
		add_from_afar(pool, data, buffer);
	ck_assert_int_eq(truncate(POOL, 8192), 0);
	if (!sigsetjmp(way_out, true))
		ck_abort_msg("read %d", *(volatile char *)data);
}
