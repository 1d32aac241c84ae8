/* SPDX-License-Identifier: MIT */
/*
 * What the library and its server process agree on. The server is a program of its own, so that
 * nothing that a kernel does can reach the caller, and the caller's threads, handlers and
 * sanitizers cannot reach it. The library carries that program, so the two never differ in age.
 *
 * The order and the answer are on a board in shared memory. A socket is the server's lifeline:
 * when it closes, the server stops its children, cleans up and ends.
 */
#ifndef DRAMLESS_BOARD_H
#define DRAMLESS_BOARD_H

#include <limits.h>

#include "model/accelerator/accelerator.h"

enum server_fd {
	SERVER_LIFELINE = 3,
	SERVER_BOARD,
	SERVER_WORDS, /* the lists below: a NUL ends each word, and an empty word each list */
	SERVER_CODE,
	SERVER_DATA,
	SERVER_PROGRAM,
	SERVER_FDS_END,
};

enum word_list {
	LIST_KERNELS,
	LIST_COMPILER,
	LIST_SOURCES,
	LIST_DEFINES,
	LIST_FOLDERS,
	LISTS
};

enum task {
	TASK_COMPILE,
	TASK_CHECK,
	TASK_RUN
};

/* The bytes on the lifeline. The library answers the first by sending it back. */
#define SAY_WRITING 'w'
#define SAY_DONE 'd'

#define TICK_MS 200

struct verdict {
	int error; /* 0 or a negative errno */
	char message[PATH_MAX];
};

enum stage {
	STAGE_START,
	STAGE_KERNELS,
	STAGE_RESULT,
	STAGE_FINISHED
};

/* What one system's process has to say. */
struct outcome {
	/* While it runs. */
	enum stage stage;
	u32 kernel, agent;
	u64 accesses;

	struct verdict verdict;
	struct nvdc_accel_result result;
	u64 local_accesses;
	u64 warnings;
	u32 digest; /* of its changes to the data */
};

struct board {
	enum task task;
	struct nvdc_accel_parameters parameters;
	char data_name[PATH_MAX];
	u64 data_size, timeout_ms, flags;
	u32 system_count;
	u32 kept; /* the one whose result goes to the data */
	u8 systems[NVDC_ACCEL_SYSTEM_COUNT];

	struct verdict verdict;
	struct outcome outcomes[NVDC_ACCEL_SYSTEM_COUNT];
};

/* The kept system writes these to a file, each followed by its bytes, in order of offset. */
struct change {
	u64 offset, size;
};

#define CHANGE_MOST_BYTES (1 << 20)

#endif /* DRAMLESS_BOARD_H */
