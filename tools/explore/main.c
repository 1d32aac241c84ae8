// SPDX-License-Identifier: MIT
/*
 * nearpm-explore: records a program's persists, builds the images that a power
 * cut could leave, and runs a checker on each. See docs/explorer.md.
 */
#include <unistd.h>

#include "base/option.h"
#include "base/system.h"
#include "memory.h"
#include "shell.h"

#define EXIT_CANNOT_RUN 2
#define RECORDER "libnearpm-record.so"
#define MAX_IMAGES 100000000
#define LINES_SHOWN 8

static struct {
	const char *setup, *workload, *check, *replay;
	uint64_t images, seed, seconds;
} options = { .images = 1000, .seed = 1, .seconds = 60 };

static const struct flag flags[] = {
	{ "workload", "COMMAND", .text = &options.workload },
	{ "check", "COMMAND", .text = &options.check },
	{ "setup", "COMMAND", "makes the files first, with no power cut", .text = &options.setup },
	{ "images", "N", "how many states to check, at most (default 1000)",
	  .number = &options.images, .most = MAX_IMAGES },
	{ "seed", "N", "picks the states and the order of NearPM commands (default 1)",
	  .number = &options.seed, .most = UINT32_MAX },
	{ "timeout", "SECONDS", "for each command (default 60)", .number = &options.seconds,
	  .most = 1000000 },
	{ "replay", "FOLDER", "check again the state that a failure left there",
	  .text = &options.replay },
	{ .name = NULL },
};

static const struct usage usage = {
	.head = "usage: nearpm-explore [OPTION]... --workload COMMAND --check COMMAND\n"
		"       nearpm-explore --replay FOLDER --check COMMAND\n\n"
		"Runs the workload once, then the checker on each state that a power cut could have left.\n"
		"Commands are for sh, and keep their files in $NVDC_DIR. The checker gets what the workload\n"
		"had printed on its standard input, and exits with 0 if all is well.\n\n",
	.tail = "Exit status: 0 if every state passed, 1 if one failed, 2 if the test could not run.\n",
	.width = 17,
	.flags = flags,
};

static struct {
	char *root, *live, *seen, *trace, *output, *image, *input, *said;
	bool keep;
} paths;

static struct memory memory;

static void tidy_up(void)
{
	if (!paths.keep)
		remove_folder(paths.root);
}

static void make_folder(void)
{
	char *template = text_of("%s/nearpm-explore.XXXXXX", getenv("TMPDIR") ?: "/dev/shm");

	if (!mkdtemp(template))
		die("cannot make %s: %m; set TMPDIR", template);
	paths.root = allocated(realpath(template, NULL));
	atexit(tidy_up);
	paths.live = text_of("%s/" TRACE_LIVE, paths.root);
	paths.seen = text_of("%s/" TRACE_SEEN, paths.root);
	paths.trace = text_of("%s/" TRACE_FILE, paths.root);
	paths.output = text_of("%s/" TRACE_OUTPUT, paths.root);
	paths.image = text_of("%s/image", paths.root);
	paths.input = text_of("%s/input", paths.root);
	paths.said = text_of("%s/said", paths.root);
}

/* It is in lib/ beside our own folder. */
static char *find_recorder(void)
{
	char *path = beside_program("../lib/nvdc/" RECORDER);

	if (access(path, R_OK) || strpbrk(path, " :"))
		die("%s is missing, or has a space or colon in its path, which LD_PRELOAD cannot take",
		    path);
	return path;
}

static void must_run(const char *what, const char *command, const char *output)
{
	const char *problem = shell_run(command, "/dev/null", output, NULL, options.seconds);

	if (problem)
		die("with no power cut, the %s %s", what, problem);
}

static void record(void)
{
	remake_folder(paths.live);
	setenv("NVDC_DIR", paths.live, 1);
	if (options.setup)
		must_run("setup", options.setup, "/dev/null");
	memory_load(&memory, paths.live);
	memory_write(&memory, paths.seen);
	write_file(paths.trace, "", 0);

	setenv(TRACE_ENV, paths.root, 1);
	must_run("workload",
		 text_of("export LD_PRELOAD=%s\"${LD_PRELOAD:+:$LD_PRELOAD}\"\n%s",
			 quoted(find_recorder()), options.workload),
		 paths.output);
	unsetenv(TRACE_ENV);
}

static const char *check_image(void)
{
	memory_write(&memory, paths.image);
	setenv("NVDC_DIR", paths.image, 1);
	unlink(paths.said);
	return shell_run(options.check, paths.input, paths.said, paths.said, options.seconds);
}

static void show_checker(const char *problem)
{
	size_t size;
	const char *said = map_file(paths.said, &size);

	printf("The checker %s%s\n%.*s", problem, size ? ":" : ".", size < 4096 ? (int)size : 4096,
	       said);
}

static void show_place(const char *place)
{
	char *lines = allocated(strdup(place)), *frame;

	printf("A power cut %s leaves a bad state.\n", strsep(&lines, "\n"));
	if (lines)
		puts("The program was in:");
	while ((frame = strsep(&lines, "\n")) && *frame) {
		const char *offset = strsep(&frame, " ");

		fflush(stdout);
		if (shell_run(
			    text_of("where=$(addr2line -fipse %s %s) && echo \"$where\" | sed 's/^/    /'",
				    quoted(frame), offset),
			    "/dev/null", NULL, "/dev/null", 60))
			printf("    %s+%s\n", frame, offset);
	}
}

/* Neighbours in the list are shown as one range. */
static void show_lines(const char *fate, bool arrived)
{
	const struct doubt *doubt = memory.doubts, *end = doubt + memory.doubt_count;

	for (int shown = 0; doubt < end; doubt++) {
		const struct doubt *first = doubt;

		if (!doubt->chosen == arrived)
			continue;
		while (doubt + 1 < end && doubt[1].file == doubt->file &&
		       doubt[1].line == doubt->line + 1 && !doubt[1].chosen != arrived)
			doubt++;
		if (shown++ == LINES_SHOWN) {
			printf("    and more\n");
			return;
		}
		printf("%s    %s, bytes %#zx to %#zx\n", shown == 1 ? fate : "", doubt->file->name,
		       first->line * TRACE_LINE, (doubt->line + 1) * TRACE_LINE - 1);
	}
}

static void report(const char *place, const char *problem)
{
	problem = allocated(strdup(problem));
	show_place(place);
	show_lines("These stores were lost:\n", false);
	show_lines("These had arrived, though no fence had made sure of it:\n", true);
	show_checker(problem);

	memory_write(&memory, paths.image);
	remove_folder(paths.live);
	remove_folder(paths.seen);
	unlink(paths.trace);
	paths.keep = true;
	printf("Replay it with:\n    %s --replay %s --check %s\n", quoted(program_invocation_name),
	       quoted(paths.root), quoted(options.check));
	exit(EXIT_FAILURE);
}

static bool is_repeat(uint64_t *hashes, size_t slots, uint64_t hash)
{
	uint64_t *slot = &hashes[(hash >> 20) % slots];
	bool repeat = *slot == (hash | 1);

	for (size_t tries = slots; !repeat && *slot && tries--; repeat = *slot == (hash | 1))
		slot = slot + 1 < hashes + slots ? slot + 1 : hashes;
	*slot = hash | 1;
	return repeat;
}

/* Checks up to @quota different images at one point. Returns how many it did. */
static uint64_t explore_point(const char *place, uint64_t quota, unsigned short *random)
{
	uint64_t possible = memory_count_images(&memory, quota + 1), done = 0;
	uint64_t *hashes = allocated(calloc(2 * quota + 1, sizeof(*hashes)));

	for (uint64_t tries = 0; done < quota && done < possible && tries < 20 * quota; tries++) {
		const char *problem;

		if (possible <= quota)
			memory_choose_by_number(&memory, done);
		else if (tries || quota == 1) /* The first is the one that has lost everything. */
			memory_choose_at_random(&memory, random);
		if (possible > quota &&
		    is_repeat(hashes, 2 * quota + 1, memory_hash_choice(&memory)))
			continue;
		problem = check_image();
		if (problem)
			report(place, problem);
		done++;
	}
	free(hashes);
	return done;
}

/* Gives the payload of the record at *@time and moves on, or NULL at the end. */
static const char *next_record(const char *trace, size_t size, uint64_t *time,
			       struct trace_record *record)
{
	if (size - *time < sizeof(*record))
		return NULL;
	memcpy(record, trace + *time, sizeof(*record));
	*time += sizeof(*record) + record->payload_bytes;
	return *time <= size ? trace + *time - record->payload_bytes : NULL;
}

/* Or a mistyped checker would pass for a fault in the workload. */
static void check_the_checker(void)
{
	static struct memory uncut;
	const char *problem;

	memory_load(&uncut, paths.live);
	memory_write(&uncut, paths.image);
	setenv("NVDC_DIR", paths.image, 1);
	problem = shell_run(options.check, paths.output, "/dev/null", NULL, options.seconds);
	if (problem)
		die("with no power cut, the checker %s", problem);
}

static void explore(void)
{
	unsigned short random[3] = { 1, options.seed, options.seed >> 16 };
	uint64_t points = 1, passed = 0, visited = 1, images = 0, time = 0, shift;
	size_t size, output_size;
	const char *trace = map_file(paths.trace, &size), *payload;
	const char *output = map_file(paths.output, &output_size);
	/* The last point is the one that shows a flush that never came, so it has some for itself. */
	uint64_t shared = options.images - (options.images < 4 ? options.images : 4);
	struct trace_record record;

	if (!size)
		die("nothing was recorded: the workload must map a file in $NVDC_DIR, and be linked dynamically");
	check_the_checker();
	while (next_record(trace, size, &time, &record))
		points += record.type == TRACE_POINT;
	shift = nrand48(random) % points;

	for (time = 0; (payload = next_record(trace, size, &time, &record));) {
		uint64_t quota;

		memory_apply(&memory, &record, payload, payload - trace);
		if (record.type != TRACE_POINT)
			continue;
		/* What earlier points could not use goes to the later ones. */
		quota = (shared * ++passed + shift) / points - images;
		if (!quota)
			continue;
		write_file(paths.input, output, record.count);
		images += explore_point(payload, quota, random);
		visited++;
	}

	memory_add_last_stores(&memory, paths.live, paths.seen);
	write_file(paths.input, output, output_size);
	images += explore_point("after the workload has ended", options.images - images, random);
	printf("%ju images at %ju of %ju crash points: no bad state\n", (uintmax_t)images,
	       (uintmax_t)visited, (uintmax_t)points);
}

static int replay(void)
{
	const char *problem;

	memory_load(&memory, text_of("%s/image", options.replay));
	paths.input = text_of("%s/input", options.replay);
	problem = check_image();
	show_checker(problem ?: "passed");
	return problem ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	process_start(EXIT_CANNOT_RUN);
	if (*options_read(&usage, argc, argv) || !options.check ||
	    !options.workload == !options.replay)
		die("give --check, and either --workload or --replay; see --help");
	make_folder();
	setenv("PMEM_IS_PMEM_FORCE", "1", 0);
	/* The module's units store where the recorder cannot follow, so stand-ins do their work. */
	setenv("NEARPM_OPTIONS",
	       text_of("%s,schedule=%ju", getenv("NEARPM_OPTIONS") ?: "", (uintmax_t)options.seed),
	       1);
	if (options.replay)
		return replay();
	record();
	explore();
	return EXIT_SUCCESS;
}
