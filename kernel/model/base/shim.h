/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * All that the model takes from its surroundings, so that the same files
 * compile into the module, the library and the tests.
 */
#ifndef NVDC_MODEL_SHIM_H
#define NVDC_MODEL_SHIM_H

#ifdef __KERNEL__
#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/build_bug.h>
#include <linux/ctype.h>
#include <linux/errno.h>
#include <linux/kernel.h>
#include <linux/minmax.h>
#include <linux/nospec.h>
#include <linux/sched.h>
#include <linux/stddef.h>
#include <linux/string.h>
#include <linux/types.h>
#else
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int64_t s64;

#define U32_MAX UINT32_MAX
#define U64_MAX UINT64_MAX
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

#define DIV_ROUND_UP(number, unit) (((number) + (unit)-1) / (unit))
#define min_t(type, a, b)                \
	({                               \
		type a_ = (a), b_ = (b); \
		a_ < b_ ? a_ : b_;       \
	})
#define max_t(type, a, b)                \
	({                               \
		type c_ = (a), d_ = (b); \
		c_ > d_ ? c_ : d_;       \
	})
#define __fls(word) (63 - __builtin_clzll(word))

#define __always_unused __attribute__((unused))

#define READ_ONCE(place) __atomic_load_n(&(place), __ATOMIC_RELAXED)
#define WRITE_ONCE(place, value) __atomic_store_n(&(place), value, __ATOMIC_RELAXED)
#define smp_load_acquire(pointer) __atomic_load_n(pointer, __ATOMIC_ACQUIRE)
#define smp_store_release(pointer, value) __atomic_store_n(pointer, value, __ATOMIC_RELEASE)
#define smp_mb() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define barrier() __atomic_signal_fence(__ATOMIC_SEQ_CST)
#define array_index_nospec(index, size) (index)
#define cond_resched() ((void)0)

typedef s64 atomic64_t;
#define atomic64_inc_return(counter) __atomic_add_fetch(counter, 1, __ATOMIC_RELAXED)
#endif

#endif /* NVDC_MODEL_SHIM_H */
