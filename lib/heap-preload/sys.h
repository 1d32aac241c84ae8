/* SPDX-License-Identifier: MIT */
/*
 * System calls that go round libc. They are made inside malloc(), so they must not set errno, act
 * on a cancellation, or reach another preloaded library, which might allocate.
 */
#ifndef HEAP_SYS_H
#define HEAP_SYS_H

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/syscall.h>

#define PAGE 4096ul
#define EXPORTED __attribute__((visibility("default")))

static inline long sys_call(long number, long a, long b, long c, long d, long e, long f)
{
	register long r10 __asm__("r10") = d;
	register long r8 __asm__("r8") = e;
	register long r9 __asm__("r9") = f;

	__asm__ volatile("syscall"
			 : "+a"(number)
			 : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
			 : "rcx", "r11", "memory");
	return number;
}

#define sys_padded(number, a, b, c, d, e, f, ...) \
	sys_call(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))
/* Gives a negative errno on failure. */
#define sys(name, ...) sys_padded(SYS_##name, __VA_ARGS__, 0, 0, 0, 0, 0, 0)

static inline size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

static inline size_t rounded_up(size_t value, size_t unit)
{
	return (value + unit - 1) / unit * unit;
}

#endif /* HEAP_SYS_H */
