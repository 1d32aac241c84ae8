/* SPDX-License-Identifier: MIT */
/* What the library's suites share: a scratch folder, and ways to make and harm a pool. */
#ifndef TESTS_LIB_FIXTURE_H
#define TESTS_LIB_FIXTURE_H

#include <nearpm.h>
#include <pthread.h>
#include <unistd.h>

#include "../suite.h"

/* The layout of the pool that create_pool() makes. */
#define POOL_SIZE (1280 << 10)
#define LOG_COUNT 2
#define LOG_SIZE (256 << 10)
#define HEADS_OFFSET 4096
#define LOGS_OFFSET 8192
#define SHADOW_PAGES 32
#define DATA_SIZE (POOL_SIZE - LOGS_OFFSET - LOG_COUNT * (LOG_SIZE + SHADOW_PAGES * 4096) - 4096)

/* For loop tests. $NEARPM_TEST_UNITS, such as /dev/nearpm0, takes the place of "embedded". */
#define DEVICE_COUNT 4
extern char devices[DEVICE_COUNT][128];

/* So many rounds, or $NEARPM_TEST_PERCENT of them: fewer under emulation, more in a soak. */
unsigned int scaled(unsigned int rounds);

/* In a folder that is new for each test, which is also the working directory. */
#define POOL "pool"

#define assert_ok(call) ck_assert_msg((call) >= 0, "%s: %s", #call, nearpm_errormsg())
#define assert_fails(call, err, words) check_failure(#call, call, err, words)

void check_failure(const char *call, int result, int err, const char *words);

int create_pool(const char *device);
int open_pool(void);
int reopen_pool(int pool);
struct nearpm_pool_info info_of(int pool);
void log_and_fill(int pool, int thread_id, size_t offset, size_t size, int byte);
void assert_filled(int pool, size_t offset, size_t size, int byte);

/* The caller frees the result. */
char *read_file(const char *path, size_t *size);
char *read_sample(const char *name, size_t *size);
void write_file(const char *path, const void *bytes, size_t size);
void assert_file_holds(const char *path, const char *expected, size_t expected_size);

pthread_t start_thread(void *(*function)(void *argument), void *argument);
void run_thread(void *(*function)(void *argument), void *argument);
/* Gives the status of the only child. */
int wait_for_child(void);

#endif /* TESTS_LIB_FIXTURE_H */
