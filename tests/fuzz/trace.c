// SPDX-License-Identifier: MIT
/*
 * Fuzzes the trace readers. The first byte picks the options, and a sound beginning for the rest
 * to follow. A trace must be refused, or give steps in order and inside its capacity.
 */
#include <err.h>
#include <setjmp.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "sim/traces/stream.h"

static const struct {
	const char *format, *start;
} kinds[] = {
	{ "fio", "fio version 2 iolog\nf add\ng add\nf wait 1 0\ng trim 1 9000" },
	{ "fio", "fio version 3 iolog\n0 f add\n1 f read 0 1" },
	{ "tracepoints", "dd-1 [000] 1.5: nvdc_access: page=1 write=1" },
	{ "blkparse", "8,0 0 1 0.1 5 D WS 8 + 8" },
	{ "msr", "128166400000000000,box,0,Write,0,4096,9" },
	{ "spc", "0,16,8192,r,0.001" },
	{ "alibaba", "0,R,4096,4096,1577808000000626" },
	{ "tencent", "1538323200,8,8,1,1063" },
};

static jmp_buf refused;

/* These take the place of the C library's. */
void errx(int status __always_unused, const char *format __always_unused, ...)
{
	longjmp(refused, 1);
}

void warnx(const char *format __always_unused, ...)
{
}

static void check_steps(struct trace_stream *stream)
{
	u64 ns = 0;

	for (const struct trace_batch *batch; (batch = trace_next(stream));) {
		for (size_t i = 0; i < batch->length; i++) {
			const struct trace_step *step = &batch->steps[i];

			if (step->ns < ns || step->ns > TRACE_MAX_NS || !step->count ||
			    (u64)step->page + step->count > trace_pages(stream))
				abort();
			ns = step->ns;
		}
	}
	if (!trace_pages(stream) || trace_pages(stream) > NVDC_MAX_PAGES)
		abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
	static const char *const volumes[] = { NULL, "all", "0", "8,0" };
	const unsigned int choice = size ? *input : 0, kind = choice % ARRAY_SIZE(kinds);
	const int fd = memfd_create("trace", 0);
	struct trace_stream *stream;
	char path[32];

	if (choice & 8)
		dprintf(fd, "%s", kinds[kind].start);
	if (size && write(fd, input + 1, size - 1) < 0)
		abort();
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	stream = trace_open(&(struct trace_source){ path, choice & 16 ? kinds[kind].format : NULL,
						    volumes[choice >> 6] });
	if (!setjmp(refused)) {
		if (choice & 32)
			trace_rewind(stream);
		check_steps(stream);
	}
	trace_close(stream);
	close(fd);
	return 0;
}
