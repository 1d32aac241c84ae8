// SPDX-License-Identifier: MIT
/*
 * Writes the trace. Plain stores cannot be seen as they happen, so at each flush
 * and fence it compares the files with a copy, and records the lines that changed.
 */
#include <err.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include "record.h"
#include "trace.h"

#define MAX_MAPPINGS 256
#define MAX_FRAMES 24
#define BLOCK_LINES 64

struct file {
	uint64_t id;
	size_t lines;
	const char *live; /* a mapping of our own, which outlasts the program's */
	char *seen; /* shared with the workload's other processes */
};

struct mapping {
	const char *address;
	size_t size;
	size_t offset;
	struct file *file;
};

/* Flushes that wait for a fence. */
struct flushes {
	struct trace_record *records;
	size_t count;
};

/* With a lock on the trace, this covers all below. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char folder[PATH_MAX / 2], program[PATH_MAX];
static int trace = -1;
static struct stat trace_status;
static pid_t trace_opener;
static int cancel_state;
static struct file files[TRACE_MAX_FILES];
static struct mapping mappings[MAX_MAPPINGS];
static size_t file_count, mapping_count;

static _Thread_local struct flushes own_flushes, unit_flushes;
static _Thread_local char unit[128];
static _Thread_local bool recording;

#define give_up(format, ...) (warnx("recorder: " format, ##__VA_ARGS__), _exit(125))

static const char *path_of(char *path, const char *part, const char *name)
{
	snprintf(path, PATH_MAX, "%s/%s%s", folder, part, name);
	return path;
}

/* The program may have closed our descriptor, and have its number for another file. */
static bool trace_is_open(void)
{
	struct stat status;

	return !fstat(trace, &status) && status.st_dev == trace_status.st_dev &&
	       status.st_ino == trace_status.st_ino;
}

static void open_trace(void)
{
	char path[PATH_MAX];
	int fd = open(path_of(path, TRACE_FILE, ""), O_WRONLY | O_APPEND | O_CLOEXEC);

	/* The program may print to a standard stream that it has closed. */
	trace = fd < 0 ? fd : fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
	if (trace < 0 || fstat(trace, &trace_status))
		give_up("cannot open the trace: %m");
	close(fd);
	trace_opener = getpid();
}

static bool begin(void)
{
	if (recording || !folder[0])
		return false;
	recording = true;
	pthread_mutex_lock(&lock);
	/* What we stand in for is no cancellation point, and our writes must not make it one. */
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
	/* A child of fork() needs an open file of its own, or the lock would not keep it out. */
	if (trace_opener != getpid() || !trace_is_open())
		open_trace();
	while (flock(trace, LOCK_EX))
		if (errno != EINTR)
			give_up("cannot lock the trace: %m");
	return true;
}

static void end(void)
{
	flock(trace, LOCK_UN);
	pthread_setcancelstate(cancel_state, NULL);
	pthread_mutex_unlock(&lock);
	recording = false;
}

static uint64_t now(void)
{
	return lseek(trace, 0, SEEK_END);
}

static void emit(struct trace_record record, const void *payload, size_t size)
{
	struct iovec parts[] = { { &record, sizeof(record) }, { (void *)payload, size } };

	record.payload_bytes = size;
	if (writev(trace, parts, 2) != (ssize_t)(sizeof(record) + size))
		give_up("cannot write the trace: %m");
}

static void record_stores(struct file *file, size_t line, size_t end_line)
{
	while (line < end_line) {
		size_t at = line * TRACE_LINE;
		char bytes[TRACE_LINE];

		if (end_line - line >= BLOCK_LINES && !(line % BLOCK_LINES) &&
		    !memcmp(file->live + at, file->seen + at, BLOCK_LINES * TRACE_LINE)) {
			line += BLOCK_LINES;
			continue;
		}
		memcpy(bytes, file->live + at, TRACE_LINE);
		if (memcmp(bytes, file->seen + at, TRACE_LINE)) {
			emit((struct trace_record){ TRACE_STORED, .file = file->id, .line = line },
			     bytes, TRACE_LINE);
			memcpy(file->seen + at, bytes, TRACE_LINE);
		}
		line++;
	}
}

/* One line for the event, then "OFFSET FILE" for each caller outside the recorder. */
static size_t describe_place(char *text, size_t room, const char *event)
{
	void *frames[MAX_FRAMES];
	int depth = backtrace(frames, MAX_FRAMES);
	size_t used = snprintf(text, room, "%s%s\n", event, unit);
	Dl_info self, frame;

	dladdr(&lock, &self);
	for (int i = 0; i < depth && room - used > PATH_MAX + 32; i++)
		if (dladdr(frames[i], &frame) && frame.dli_fbase != self.dli_fbase)
			used += sprintf(text + used, "%#tx %s\n",
					(char *)frames[i] - 1 - (char *)frame.dli_fbase,
					frame.dli_fname == program_invocation_name ?
						program :
						frame.dli_fname);
	return used + 1;
}

static void record_point(const char *event)
{
	static char place[3 * PATH_MAX];
	char path[PATH_MAX];
	struct stat output;

	/* What the program has printed, it has promised. */
	if (!ftrylockfile(stdout)) {
		fflush(stdout);
		funlockfile(stdout);
	}
	if (stat(path_of(path, TRACE_OUTPUT, ""), &output))
		give_up("%s: %m", path);
	for (size_t i = 0; i < file_count; i++)
		record_stores(&files[i], 0, files[i].lines);
	emit((struct trace_record){ TRACE_POINT, .count = output.st_size }, place,
	     describe_place(place, sizeof(place), event));
	if (now() > TRACE_MAX_BYTES)
		give_up("the trace is over %lu MiB; use a shorter workload", TRACE_MAX_BYTES >> 20);
}

static void *map_whole(const char *path, int flags, size_t size)
{
	int fd = open(path, flags | O_CLOEXEC, 0600);
	int access = flags == O_RDONLY ? PROT_READ : PROT_READ | PROT_WRITE;
	void *address = MAP_FAILED;

	if (fd >= 0 && (flags == O_RDONLY || !ftruncate(fd, size)))
		address = REAL(mmap)(NULL, size, access, MAP_SHARED, fd, 0);
	if (address == MAP_FAILED)
		give_up("%s: %m", path);
	close(fd);
	return address;
}

static struct file *watch(const char *name, size_t size)
{
	char path[PATH_MAX];
	struct file *file = files;
	bool is_new = access(path_of(path, TRACE_SEEN "/", name), F_OK);

	if (size > TRACE_MAX_FILE_BYTES || strchr(name, '/'))
		give_up("%s: files must be directly in $NVDC_DIR, and at most %lu MiB", name,
			TRACE_MAX_FILE_BYTES >> 20);
	while (file < files + file_count && file->id != trace_file_id(name))
		file++;
	if (file == files + TRACE_MAX_FILES)
		give_up("more than %d files", TRACE_MAX_FILES);
	if (file == files + file_count) {
		file_count++;
	} else {
		REAL(munmap)(file->seen, file->lines * TRACE_LINE);
		REAL(munmap)((void *)file->live, file->lines * TRACE_LINE);
	}

	file->id = trace_file_id(name);
	file->lines = (size + TRACE_LINE - 1) / TRACE_LINE;
	file->seen = map_whole(path, O_RDWR | O_CREAT, size);
	file->live = map_whole(path_of(path, TRACE_LIVE "/", name), O_RDONLY, size);
	emit((struct trace_record){ TRACE_MAPPED, .file = file->id, .count = size }, name,
	     strlen(name) + 1);
	/* What write() put there is the file system's business. */
	if (is_new) {
		record_stores(file, 0, file->lines);
		emit((struct trace_record){ TRACE_DURABLE, .file = file->id, .count = file->lines,
					    .time = now() },
		     NULL, 0);
	}
	return file;
}

void record_map(const void *address, size_t size, int fd, off_t offset)
{
	char link[48], path[PATH_MAX] = "", live[PATH_MAX];
	size_t length = strlen(path_of(live, TRACE_LIVE "/", ""));
	struct stat status;

	snprintf(link, sizeof(link), "/proc/thread-self/fd/%d", fd);
	if (readlink(link, path, sizeof(path) - 1) < 0 || strncmp(path, live, length) ||
	    fstat(fd, &status) || !status.st_size || !status.st_nlink || !begin())
		return;
	if (mapping_count == MAX_MAPPINGS)
		give_up("more than %d mappings", MAX_MAPPINGS);
	mappings[mapping_count++] =
		(struct mapping){ address, size, offset, watch(path + length, status.st_size) };
	end();
}

void record_unmap(const void *address, size_t size)
{
	if (!begin())
		return;
	for (size_t i = mapping_count; i--;)
		if ((size_t)(mappings[i].address - (const char *)address) < size &&
		    mappings[i].address + mappings[i].size <= (const char *)address + size)
			mappings[i] = mappings[--mapping_count];
	end();
}

static void flush_lines(struct file *file, size_t line, size_t end_line)
{
	struct flushes *flushes = unit[0] ? &unit_flushes : &own_flushes;

	if (end_line > file->lines)
		end_line = file->lines;
	if (line >= end_line)
		return;
	record_stores(file, line, end_line);
	flushes->records =
		reallocarray(flushes->records, flushes->count + 1, sizeof(*flushes->records));
	if (!flushes->records)
		give_up("no memory");
	flushes->records[flushes->count++] =
		(struct trace_record){ TRACE_DURABLE, 0, file->id, line, end_line - line, now() };
}

void record_flush(const void *address, size_t size)
{
	if (!size || !begin())
		return;
	for (const struct mapping *mapping = mappings; mapping < mappings + mapping_count;
	     mapping++) {
		size_t at = (const char *)address - mapping->address;

		if (at < mapping->size)
			flush_lines(mapping->file, (mapping->offset + at) / TRACE_LINE,
				    (mapping->offset + at + size - 1) / TRACE_LINE + 1);
	}
	end();
}

void record_fence(void)
{
	struct flushes *flushes = unit[0] ? &unit_flushes : &own_flushes;

	if (!flushes->count || !begin())
		return;
	record_point(unit[0] ? "during " : "before a fence");
	for (size_t i = 0; i < flushes->count; i++)
		emit(flushes->records[i], NULL, 0);
	free(flushes->records);
	*flushes = (struct flushes){ 0 };
	end();
}

void record_unit(const char *what)
{
	snprintf(unit, sizeof(unit), "%s", what ?: "");
}

/* Taking the lock for a fork could deadlock with a library that maps files under its own. */
static void reset_lock(void)
{
	pthread_mutex_init(&lock, NULL);
}

__attribute__((constructor)) static void start(void)
{
	snprintf(folder, sizeof(folder), "%s", getenv(TRACE_ENV) ?: "");
	if (readlink("/proc/self/exe", program, sizeof(program) - 1) < 0)
		give_up("cannot find the program: %m");
	pthread_atfork(NULL, NULL, reset_lock);
}
