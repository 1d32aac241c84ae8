// SPDX-License-Identifier: MIT
/* libdramless as a program sees it, mostly with a stored image that never changes. */
#include <dramless.h>
#include <fcntl.h>
#include <signal.h>

#include "../fixture.h"
#include "dramless/base/image.h"

#define SAMPLE "dramless-v1.bin"
#define SIZE 10001

#define assert_done(call) ck_assert_msg(!(call), "%s: %s", #call, dramless_errormsg())
#define assert_refused(call, err, words)                                                      \
	do {                                                                                  \
		ck_assert_int_eq(call, -(err));                                               \
		ck_assert_msg(strstr(dramless_errormsg(), words), "%s", dramless_errormsg()); \
	} while (0)

static int take(dramless *accelerator, const void *image, size_t size)
{
	return dramless_push_data(accelerator, image, size) ?: dramless_unpack_data(accelerator);
}

/* Frees @image. */
static dramless *open_with(void *image, size_t size)
{
	dramless *accelerator = dramless_open();

	assert_done(take(accelerator, image, size));
	free(image);
	return accelerator;
}

static dramless *open_sample(void)
{
	size_t size;
	char *image = read_sample(SAMPLE, &size);

	return open_with(image, size);
}

static dramless *open_source(const char *text)
{
	const struct dramless_meta meta = { .struct_size = sizeof(meta),
					    .sources = (const char *[]){ "k.c", NULL },
					    .kernels = (const char *[]){ "k", NULL } };
	void *image;
	size_t size;

	write_file("k.c", text, strlen(text));
	assert_done(dramless_pack_data(&meta, &image, &size));
	return open_with(image, size);
}

static void *run_sample(__always_unused void *unused)
{
	char data[SIZE], expected[SIZE];
	const struct dramless_job job = { sizeof(job), .data = data, .size = SIZE };
	dramless *accelerator = open_sample();

	for (int i = 0; i < SIZE; i++) {
		data[i] = i;
		expected[i] = i < 8 ? "7 agents"[i] : i + 1;
	}
	assert_done(dramless_run(accelerator, &job));
	ck_assert_mem_eq(data, expected, SIZE);
	ck_assert_uint_eq(dramless_get_figures(accelerator, 0)->loads, SIZE);
	ck_assert_uint_eq(dramless_get_figures(accelerator, 0)->stores, SIZE + 1);
	ck_assert(!dramless_get_figures(accelerator, 1));
	dramless_close(accelerator);
	return NULL;
}

TEST(the_sample_runs_in_threads_that_ignore_their_children)
{
	pthread_t threads[4];

	signal(SIGCHLD, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		threads[i] = start_thread(run_sample, NULL);
	dramless_close(open_source("void k(void) {}"));
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		pthread_join(threads[i], NULL);
}
END_TEST

TEST(closed_streams_stay_out_of_the_data)
{
	dramless *accelerator =
		open_source("int puts(const char *); void k(char *d) { *d = 'x'; puts(\"no\"); }");
	const struct dramless_job job = { sizeof(job), .path = "data" };
	const int saved = dup(STDERR_FILENO);
	int err;

	write_file("data", "abcdef", 6);
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		close(fd);
	err = dramless_run(accelerator, &job);
	dup2(saved, STDERR_FILENO);
	assert_done(err);
	assert_file_holds("data", "xbcdef", 6);
	dramless_close(accelerator);
}
END_TEST

TEST(a_damaged_image_is_refused)
{
	dramless *accelerator = dramless_open();
	size_t size;
	char *image = read_sample(SAMPLE, &size);

	for (size_t at = 0; at < size; at += at < 64 ? 1 : 61) {
		image[at] ^= 1 << at % 8;
		assert_refused(take(accelerator, image, size),
			       at < 8  ? EINVAL :
			       at < 12 ? ENOTSUP :
					 EBADMSG,
			       "image");
		image[at] ^= 1 << at % 8;
	}
	assert_refused(take(accelerator, image, size - 1), EBADMSG, "should have");
	assert_refused(dramless_run(accelerator, &(struct dramless_job){ 0 }), EINVAL, "unpacked");
	free(image);

	assert_done(image_build((const char *[]){ "k", NULL }, "text", 4, (void **)&image, &size));
	assert_refused(take(accelerator, image, size), ENOEXEC, "not a shared object");
	free(image);
	dramless_close(accelerator);
}
END_TEST

TEST(a_job_is_checked)
{
	dramless *accelerator = open_sample();
	char data[8] = "";
	struct {
		struct dramless_job job;
		u64 future;
	} newer = { { sizeof(newer), .data = data, .size = 8, .flags = DRAMLESS_DRY_RUN }, 0 };

	assert_done(dramless_run(accelerator, &newer.job));
	ck_assert_str_eq(data, "");
	newer.future = 1;
	assert_refused(dramless_run(accelerator, &newer.job), E2BIG, "too old");
	ck_assert(!dramless_get_figures(accelerator, 0));
	newer.job.struct_size = 0;
	assert_refused(dramless_run(accelerator, &newer.job), EINVAL, "struct_size");
	newer.job.struct_size = sizeof(newer.job);
	newer.job.systems = (const char *[]){ "gpu", NULL };
	assert_refused(dramless_run(accelerator, &newer.job), EINVAL, "gpu");
	newer.job.path = "too";
	assert_refused(dramless_run(accelerator, &newer.job), EINVAL, "either");
	dramless_close(accelerator);
}
END_TEST

static int cancel_or_grow(const struct dramless_progress *progress, void *grows)
{
	if (grows)
		ck_assert(!truncate("data", 4));
	return progress->accesses && !grows;
}

TEST(a_run_can_be_cancelled_and_notices_another_writer)
{
	dramless *accelerator = open_source("void k(volatile char *d) { for (;;) ++*d; }");
	struct dramless_job job = { sizeof(job), .path = "data", .progress = cancel_or_grow };

	write_file("data", "abc", 3);
	assert_refused(dramless_run(accelerator, &job), ECANCELED, "cancelled");
	assert_file_holds("data", "abc", 3);
	job.argument = &job;
	job.timeout_ms = 500;
	assert_refused(dramless_run(accelerator, &job), ESTALE, "something else");
	dramless_close(accelerator);
}
END_TEST
