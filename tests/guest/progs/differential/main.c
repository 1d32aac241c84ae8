// SPDX-License-Identifier: MIT
/*
 * Takes random steps on a few files in FOLDER, and checks the files against a model. Some steps
 * get a buffer that ends early, or a signal. With --device, FOLDER is its mount point, and is
 * mounted again now and then.
 *
 * --skip takes names of operations, and mid-page, for buffers that end inside a page of the file.
 * The seed fixes the steps, but not how far one gets before its signal.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <unistd.h>

#include "differential.h"

#define USAGE                                                                      \
	"usage: differential [--seed N] [--steps N] [--skip NAME,...] [--rivals] " \
	"[--device PATH --type FS] FOLDER"
#define STEPS_PER_REMOUNT 250

struct file files[FILES];

static const char *folder, *device, *type, *skipped = "";
static unsigned long seed = 1, steps = 1000;
static bool has_rivals;
static struct step history[12], *current;

static void describe(const struct step *step)
{
	fprintf(stderr, "step %lu: %s %s at %#zx for %#zx", step->number, step->operation->name,
		step->file->name, step->offset, step->length);
	if (step->operation->flags & HAS_SOURCE)
		fprintf(stderr, " from %s at %#zx", step->source->name, step->source_offset);
	if (step->mishap == SHORT_BUFFER)
		fprintf(stderr, ", buffer ends after %#zx", step->usable);
	else if (step->mishap)
		fprintf(stderr, ", %s signal after %ld us",
			step->mishap == FATAL_SIGNAL ? "fatal" : "caught", step->signal_us);
	if (!step->returned)
		fprintf(stderr, ": did not return\n");
	else if (step->result < 0)
		fprintf(stderr, ": %s\n", strerror(-step->result));
	else
		fprintf(stderr, ": %#zx\n", (size_t)step->result);
}

void fail(const char *format, ...)
{
	size_t next = current ? current - history + 1 : 0;
	int error = errno;
	va_list arguments;

	for (size_t i = 0; i < ARRAY_SIZE(history); i++)
		if (history[(next + i) % ARRAY_SIZE(history)].number)
			describe(&history[(next + i) % ARRAY_SIZE(history)]);
	fprintf(stderr, "seed %lu, step %lu: ", seed, current ? current->number : 0);
	errno = error;
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	_exit(1);
}

static void on_bus_error(int number)
{
	fail("%s", strsignal(number));
}

static void open_files(int flags)
{
	for (struct file *file = files; file < files + FILES; file++) {
		snprintf(file->name, sizeof(file->name), "file%d", (int)(file - files));
		file->fd = open(file->name, O_RDWR | flags, 0600);
		if (file->fd < 0 || (file->direct_fd = open(file->name, O_RDWR | O_DIRECT)) < 0)
			fail("opening %s: %m", file->name);
		file->map = mmap(NULL, MAX_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, file->fd, 0);
		if (file->map == MAP_FAILED)
			fail("mapping %s: %m", file->name);
	}
}

static void remount_and_check(void)
{
	for (struct file *file = files; file < files + FILES; file++)
		if (munmap(file->map, MAX_SIZE) || close(file->direct_fd) || close(file->fd))
			fail("closing %s: %m", file->name);
	if (device && (chdir("/") || umount(folder) ||
		       mount(device, folder, type, 0, "dax=always") || chdir(folder)))
		fail("mounting %s again: %m", device);
	open_files(0);
	for (struct file *file = files; file < files + FILES; file++)
		model_check(file, 0, MAX_SIZE);
}

static unsigned long number_in(const char *text)
{
	char *end;
	unsigned long number = strtoul(text, &end, 10);

	if (!number || *end)
		errx(2, USAGE);
	return number;
}

static void parse_options(int argc, char **argv)
{
	static const struct option options[] = {
		{ "seed", required_argument, NULL, 's' },
		{ "steps", required_argument, NULL, 'n' },
		{ "skip", required_argument, NULL, 'k' },
		{ "device", required_argument, NULL, 'd' },
		{ "type", required_argument, NULL, 't' },
		{ "rivals", no_argument, NULL, 'r' },
		{ 0 },
	};
	int option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1) {
		if (option == 's')
			seed = number_in(optarg);
		else if (option == 'n')
			steps = number_in(optarg);
		else if (option == 'k')
			skipped = optarg;
		else if (option == 'd')
			device = optarg;
		else if (option == 't')
			type = optarg;
		else if (option == 'r')
			has_rivals = true;
		else
			errx(2, USAGE);
	}
	if (optind != argc - 1 || !device != !type)
		errx(2, USAGE);
	folder = realpath(argv[optind], NULL);
	if (!folder || chdir(folder))
		err(2, "%s", argv[optind]);
}

int main(int argc, char **argv)
{
	unsigned long mishaps[MISHAPS] = { 0 }, killed = 0, unfinished = 0;

	parse_options(argc, argv);
	signal(SIGBUS, on_bus_error);
	choices_init(seed, skipped);
	buffers_init();
	if (has_rivals)
		rivals_init();
	open_files(O_CREAT | O_EXCL);
	if (leave_secret(MAX_SIZE))
		fail("writing a file to delete: %m");
	remount_and_check();

	for (unsigned long number = 1; number <= steps; number++) {
		struct step *step = &history[number % ARRAY_SIZE(history)];

		step_choose(step, current);
		step->number = number;
		current = step;
		mishaps[step->mishap]++;
		step_perform(step);
		killed += !step->returned;
		unfinished += !step_judge(step);
		if (number % STEPS_PER_REMOUNT == 0 || number == steps)
			remount_and_check();
	}
	printf("steps %lu short %lu caught %lu killed %lu unfinished %lu\n", steps,
	       mishaps[SHORT_BUFFER], mishaps[CAUGHT_SIGNAL], killed, unfinished);
	return 0;
}
