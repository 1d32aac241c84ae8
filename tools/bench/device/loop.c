// SPDX-License-Identifier: MIT
/* Reads and writes pages in each of the ways that a program can. */
#include <fcntl.h>
#include <libpmem.h>
#include <sys/mman.h>
#include <unistd.h>

#include "bench/harness/statistics.h"
#include "loop.h"

const char *const way_names[WAYS] = {
	[WAY_PREAD] = "pread",	      [WAY_PWRITE] = "pwrite",	   [WAY_LOAD] = "mapped read",
	[WAY_STORE] = "mapped write", [WAY_RAW_READ] = "raw read", [WAY_RAW_WRITE] = "raw write",
};

static char buffer[PAGE] __attribute__((aligned(PAGE))) = { 1 };

void loop_open(struct loop *loop, enum way way, const char *device, u64 size)
{
	const bool raw = way == WAY_RAW_READ || way == WAY_RAW_WRITE;

	*loop = (struct loop){
		.way = way,
		.fd = raw ? open(device, O_RDWR | O_DIRECT) : open(FILE_PATH, O_RDWR | O_NOATIME),
		.pages = size / PAGE,
		.order = calloc(size / PAGE, sizeof(*loop->order)),
	};
	if (loop->fd < 0 || !loop->order)
		err(1, "%s", raw ? device : FILE_PATH);
	if (way == WAY_LOAD || way == WAY_STORE)
		loop->mapping = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, loop->fd, 0);
	if (loop->mapping == MAP_FAILED)
		err(1, "cannot map " FILE_PATH);

	for (u64 page = 0; page < loop->pages; page++) {
		const u64 place = random_below(page + 1);

		loop->order[page] = loop->order[place];
		loop->order[place] = page;
	}
}

void loop_access(const struct loop *loop, u64 page, bool writes)
{
	if (loop->mapping && writes)
		pmem_memcpy_persist(loop->mapping + page * PAGE, buffer, PAGE);
	else if (loop->mapping)
		memcpy(buffer, loop->mapping + page * PAGE, PAGE);
	else if ((writes ? pwrite(loop->fd, buffer, PAGE, page * PAGE) :
			   pread(loop->fd, buffer, PAGE, page * PAGE)) != PAGE)
		err(1, "%s", way_names[loop->way]);
	/* Nothing reads the buffer, so the compiler could drop the copy. */
	__asm__ volatile("" : : "r"(buffer) : "memory");
}

double loop_run(struct loop *loop, u64 accesses)
{
	const bool writes =
		loop->way == WAY_PWRITE || loop->way == WAY_STORE || loop->way == WAY_RAW_WRITE;
	const u64 start = now_ns();

	for (u64 i = 0; i < accesses; i++) {
		loop_access(loop, loop->order[loop->next], writes);
		if (++loop->next == loop->pages)
			loop->next = 0;
	}
	return (double)(now_ns() - start) / accesses;
}

void loop_close(struct loop *loop)
{
	if (loop->mapping)
		munmap(loop->mapping, loop->pages * PAGE);
	close(loop->fd);
	free(loop->order);
}
