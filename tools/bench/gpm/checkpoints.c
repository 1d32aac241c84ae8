// SPDX-License-Identifier: MIT
/* The bandwidth of a checkpoint, against pmem_memcpy_persist() of the same bytes. */
#include <libpmem.h>
#include <sys/mman.h>

#include "parts.h"

/* Enough for a group to time both of its ways, and choose. */
#define WARM_UP_ROUNDS 8
#define BYTES_IN_A_RUN (64 << 20)

/* The first three are those of enum gpmcp_offload. */
enum {
	PEER = GPMCP_OFFLOAD_ALWAYS + 1,
	WAYS
};

struct contest {
	char *data;
	size_t size;
	gpmcp *cp; /* with a group for each way */
	char *peer_copies; /* two, used in turn as a group's are */
	unsigned int peer_turn;
};

static void copy_once(struct contest *contest, int way)
{
	if (way == PEER)
		pmem_memcpy_persist(contest->peer_copies + contest->peer_turn++ % 2 * contest->size,
				    contest->data, contest->size);
	else
		must(gpmcp_checkpoint(contest->cp, way));
}

static double time_copies(struct contest *contest, int way)
{
	size_t count = BYTES_IN_A_RUN / shrink / contest->size ?: 1;
	double start;

	/* Otherwise each way would pay for the state in which the last one left the caches. */
	copy_once(contest, way);
	copy_once(contest, way);
	start = now_ns();
	for (size_t i = 0; i < count; i++)
		copy_once(contest, way);
	return (now_ns() - start) / count;
}

static void check_restores(const struct contest *contest)
{
	for (int way = 0; way < PEER; way++) {
		memset(contest->data, 0, contest->size);
		must(gpmcp_restore(contest->cp, way));
		if (memcmp(contest->data, contest->peer_copies, contest->size))
			errx(1, "a checkpoint came back wrong");
	}
}

static void checkpoint_row(size_t size)
{
	struct contest contest = { .size = size };
	double times[WAYS][MAX_RUNS], peer;
	size_t both = 2 * size;

	/* Not from malloc(), whose heap may be out of the units' reach. */
	contest.data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (contest.data == MAP_FAILED)
		err(1, "no memory for %zu bytes", size);
	for (size_t i = 0; i < size; i++)
		contest.data[i] = i + i / 251;
	contest.cp = unlinked(gpmcp_create(scratch_path(), size, 1, PEER));
	contest.peer_copies = unlinked(gpm_map(scratch_path(), &both, true));
	for (int way = 0; way < PEER; way++) {
		must(gpmcp_register(contest.cp, contest.data, size, way));
		must(gpmcp_set_offload(contest.cp, way, way));
	}
	for (int i = 0; i < WARM_UP_ROUNDS * WAYS; i++)
		copy_once(&contest, i % WAYS);
	for (unsigned int run = 0; run < runs; run++)
		for (int way = 0; way < WAYS; way++)
			times[way][run] = time_copies(&contest, way);

	check_restores(&contest);
	peer = median(times[PEER], runs);
	table_row(VALUES(size / peer, peer / median(times[GPMCP_OFFLOAD_AUTO], runs),
			 peer / median(times[GPMCP_OFFLOAD_NEVER], runs),
			 peer / median(times[GPMCP_OFFLOAD_ALWAYS], runs)),
		  "%zu KiB", size >> 10);
	must(gpm_unmap(contest.peer_copies, both));
	must(gpmcp_close(contest.cp));
	munmap(contest.data, size);
}

void bench_checkpoints(void)
{
	table_begin("gpm-checkpoints", "measured",
		    "Checkpoint bandwidth over that of pmem_memcpy_persist, by offload",
		    COLUMNS("its GB/s", "auto", "never", "always"));
	for (size_t size = 256 << 10; size <= 128 << 20; size *= 8)
		checkpoint_row(size / shrink);
	table_end();
}
