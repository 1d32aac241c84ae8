/* SPDX-License-Identifier: MIT */
/*
 * libgpm's primitives for kernels, which build three ways: as C or C++ for
 * gpm_launch(), as OpenCL C, and as CUDA. This file holds all that differs
 * between them. docs/gpm.md is the manual.
 *
 * Names that end in an underscore, or begin with gpm_host_, are for these headers alone.
 */
#ifndef GPM_DEVICE_H
#define GPM_DEVICE_H

#ifdef __OPENCL_VERSION__

#ifndef __x86_64__
#error "libgpm can make an OpenCL kernel's stores durable only on an x86-64 CPU device, such as PoCL's"
#endif

#define GPM_KERNEL __kernel
#define GPM_FUNCTION static inline
#define GPM_GLOBAL __global

typedef uint gpm_u32;
typedef ulong gpm_u64;

/* Linux's numbers. */
#define EIO 5
#define EINVAL 22
#define ENOSPC 28
#define ENODATA 61
#define EUCLEAN 117

#else

#include <errno.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __CUDACC__
#define GPM_KERNEL extern "C" __global__
#define GPM_FUNCTION static inline __host__ __device__
#else
#define GPM_KERNEL
#define GPM_FUNCTION static inline
#endif
#define GPM_GLOBAL

typedef uint32_t gpm_u32;
typedef uint64_t gpm_u64;

#ifdef __cplusplus
extern "C" {
#endif

/* All zero outside gpm_launch(). */
struct gpm_host_thread {
	gpm_u32 thread, threads, block, blocks;
};

const struct gpm_host_thread *gpm_host_thread(void);
void gpm_host_sync(void);
/* @count ranges of @size bytes, whose starts are @stride apart, a multiple of 64. */
void gpm_host_flush(const volatile void *address, size_t size, size_t count, size_t stride);
int gpm_host_drain(void);
void gpm_host_yield(void);

#ifdef __cplusplus
}
#endif

#endif /* __OPENCL_VERSION__ */

#if defined(__OPENCL_VERSION__)

/*
 * A CPU device runs kernels inside the process, so they can persist with the library's own
 * code. OpenCL C cannot declare a function of the host's, hence the call by hand: it steps
 * over the red zone, aligns the stack, and gives up every register that a callee may use.
 */
/* clang-format off */
#define GPM_CALL_(function, result, first, second, third, fourth) do {			\
	gpm_u64 rdi_ = (first), rsi_ = (second), rdx_ = (third), rcx_ = (fourth), rsp_;	\
											\
	__asm__ volatile("mov %%rsp, %1; sub $128, %%rsp; and $-16, %%rsp;"		\
			 "call *" #function "@GOTPCREL(%%rip); mov %1, %%rsp"		\
		: "=a"(result), "=&r"(rsp_), "+D"(rdi_), "+S"(rsi_), "+d"(rdx_), "+c"(rcx_) :	\
		: "memory", "cc", "r8", "r9", "r10", "r11",				\
		  "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7",	\
		  "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15",	\
		  "xmm16", "xmm17", "xmm18", "xmm19", "xmm20", "xmm21", "xmm22", "xmm23",	\
		  "xmm24", "xmm25", "xmm26", "xmm27", "xmm28", "xmm29", "xmm30", "xmm31",	\
		  "k0", "k1", "k2", "k3", "k4", "k5", "k6", "k7");			\
} while (0)
/* clang-format on */

/* PoCL 6 takes assembly in a kernel's own body for a request for memory, so it stays outside. */
#define GPM_ASSEMBLY_ static __attribute__((noinline, unused))

#define GPM_THREAD_ get_local_id(0)
#define GPM_THREADS_ get_local_size(0)
#define GPM_BLOCK_ get_group_id(0)
#define GPM_BLOCKS_ get_num_groups(0)

GPM_FUNCTION void gpm_sync_block(void)
{
	barrier(CLK_GLOBAL_MEM_FENCE | CLK_LOCAL_MEM_FENCE);
}

GPM_ASSEMBLY_ void gpm_flush_strided_(const volatile GPM_GLOBAL void *address, size_t size,
				      size_t count, size_t stride)
{
	int unused;

	GPM_CALL_(gpm_host_flush, unused, (gpm_u64)address, size, count, stride);
}

GPM_ASSEMBLY_ int gpm_drain(void)
{
	int err;

	GPM_CALL_(gpm_host_drain, err, 0, 0, 0, 0);
	return err;
}

GPM_ASSEMBLY_ void gpm_yield_(void)
{
	int unused;

	GPM_CALL_(gpm_host_yield, unused, 0, 0, 0, 0);
}

/* On x86 a locked instruction orders everything, so only the compiler has to be told. */
GPM_ASSEMBLY_ gpm_u32 gpm_compare_exchange(volatile GPM_GLOBAL gpm_u32 *word, gpm_u32 expected,
					   gpm_u32 wanted)
{
	gpm_u32 found;

	__asm__ volatile("" : : : "memory");
	found = atomic_cmpxchg(word, expected, wanted);
	__asm__ volatile("" : : : "memory");
	return found;
}

#elif defined(__CUDA_ARCH__)

#if __CUDA_ARCH__ < 700
#error "libgpm's locks need the independent thread scheduling of compute capability 7.0"
#endif

#define GPM_THREAD_ threadIdx.x
#define GPM_THREADS_ blockDim.x
#define GPM_BLOCK_ blockIdx.x
#define GPM_BLOCKS_ gridDim.x

GPM_FUNCTION void gpm_sync_block(void)
{
	__syncthreads();
}

/* A GPU has no flush: its fence sends all of the thread's stores to the host. */
GPM_FUNCTION void gpm_flush_strided_(const volatile void *, size_t, size_t, size_t)
{
}

GPM_FUNCTION int gpm_drain(void)
{
	__threadfence_system();
	return 0;
}

GPM_FUNCTION void gpm_yield_(void)
{
	__nanosleep(100);
}

GPM_FUNCTION gpm_u32 gpm_compare_exchange(volatile gpm_u32 *word, gpm_u32 expected, gpm_u32 wanted)
{
	gpm_u32 found;

	__threadfence();
	found = atomicCAS(const_cast<gpm_u32 *>(word), expected, wanted);
	__threadfence();
	return found;
}

#else

#define GPM_ON_HOST_
#define GPM_THREAD_ gpm_host_thread()->thread
#define GPM_THREADS_ gpm_host_thread()->threads
#define GPM_BLOCK_ gpm_host_thread()->block
#define GPM_BLOCKS_ gpm_host_thread()->blocks

/* A barrier: every thread of the block must reach it, and then sees the stores of the others. */
GPM_FUNCTION void gpm_sync_block(void)
{
	gpm_host_sync();
}

GPM_FUNCTION void gpm_flush_strided_(const volatile void *address, size_t size, size_t count,
				     size_t stride)
{
	gpm_host_flush(address, size, count, stride);
}

/* On return all that this thread has flushed is durable. Gives 0, or why msync failed. */
GPM_FUNCTION int gpm_drain(void)
{
	return gpm_host_drain();
}

GPM_FUNCTION void gpm_yield_(void)
{
	gpm_host_yield();
}

/* Atomic, and ordered with the thread's other accesses. Gives what the word held. */
GPM_FUNCTION gpm_u32 gpm_compare_exchange(volatile gpm_u32 *word, gpm_u32 expected, gpm_u32 wanted)
{
	return __sync_val_compare_and_swap(word, expected, wanted);
}

#endif

/* On a CPU the threads of a block take turns on one host thread, and so share its fence. */
#ifdef __CUDA_ARCH__
#define GPM_FENCE_IS_OWN_ 1
#else
#define GPM_FENCE_IS_OWN_ 0
#endif

/* A grid has one dimension: gpm_blocks() blocks of gpm_threads() threads, counted from 0. */
GPM_FUNCTION gpm_u32 gpm_thread(void)
{
	return GPM_THREAD_;
}

GPM_FUNCTION gpm_u32 gpm_threads(void)
{
	return GPM_THREADS_;
}

GPM_FUNCTION gpm_u32 gpm_block(void)
{
	return GPM_BLOCK_;
}

GPM_FUNCTION gpm_u32 gpm_blocks(void)
{
	return GPM_BLOCKS_;
}

GPM_FUNCTION gpm_u32 gpm_global_thread(void)
{
	return gpm_block() * gpm_threads() + gpm_thread();
}

/* Start to make stores durable. They are so after this thread's next drain. */
GPM_FUNCTION void gpm_flush(const volatile GPM_GLOBAL void *address, size_t size)
{
	gpm_flush_strided_(address, size, 1, 0);
}

/* A flush and a drain. */
GPM_FUNCTION int gpm_persist(const volatile GPM_GLOBAL void *address, size_t size)
{
	gpm_flush(address, size);
	return gpm_drain();
}

/*
 * A barrier, after which all that the block has flushed is durable. On a CPU that
 * takes one fence, where a drain by each thread takes one each. Only thread 0 is
 * sure to be told of a failure.
 */
GPM_FUNCTION int gpm_drain_block(void)
{
	int err = 0;

	gpm_sync_block();
	if (GPM_FENCE_IS_OWN_ || gpm_thread() == 0)
		err = gpm_drain();
	gpm_sync_block();
	return err;
}

#endif /* GPM_DEVICE_H */
