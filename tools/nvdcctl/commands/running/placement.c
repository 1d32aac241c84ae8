// SPDX-License-Identifier: MIT
/* See placement.h. The other side is lib/heap-preload/. */
#include <fcntl.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "base/system.h"
#include "heap-preload/ledger.h"
#include "placement.h"

/* Stacks, static data and the allocator's records take about this much in any program. */
#define USUAL_DRAM (12 * MIB)
#define GRACE_MS 200

static struct ledger *ledger;

void placement_check(struct placement *placement)
{
	const char *folder = placement->folder;
	const int fd = open(folder, O_TMPFILE | O_RDWR, 0600);
	struct stat status;

	if (fd < 0 && errno == EACCES)
		die("cannot write in %s; have root give it to you, or name a folder of yours with --dir",
		    folder);
	if (fd < 0 || fallocate(fd, 0, 0, 1) || fstat(fd, &status))
		die("cannot put a heap in %s: %m", folder);
	placement->device = status.st_dev;
	close(fd);
}

/* The driver's own margin (docs/device.md), and as much again for all else that needs RAM. */
static u64 ram_margin(void)
{
	struct sysinfo machine;

	sysinfo(&machine);
	return 2 * min_t(u64, max_t(u64, machine.totalram * machine.mem_unit / 16, 32 * MIB), GIB);
}

static int open_ledger(const struct placement *placement)
{
	const int id = shmget(IPC_PRIVATE, sizeof(*ledger), 0600);
	struct statvfs room;

	ledger = shmat(id, NULL, 0);
	if (id < 0 || shmctl(id, IPC_RMID, NULL) || ledger == (void *)-1)
		die("cannot make shared memory: %m");
	ledger->magic = LEDGER_MAGIC;
	snprintf(ledger->library, sizeof(ledger->library), "%s", program_library(HEAP_LIBRARY));
	if (!placement->folder)
		return id;
	if (!realpath(placement->folder, ledger->folder) || statvfs(ledger->folder, &room))
		die("cannot put a heap in %s: %m", placement->folder);
	ledger->device = placement->device;
	ledger->ram_margin = placement->media_is_ram ? ram_margin() : 0;
	ledger->free_at_start = room.f_bavail * room.f_frsize;
	return id;
}

/* A process notes this itself when it ends, but not if it is killed. */
static void note_dram(pid_t pid)
{
	char path[32], line[256];
	unsigned long kib;
	FILE *status;

	snprintf(path, sizeof(path), "/proc/%d/status", pid);
	status = fopen(path, "re");
	if (!status)
		return;
	while (fgets(line, sizeof(line), status))
		if (sscanf(line, "RssAnon: %lu", &kib) == 1)
			ledger_raise(&ledger->dram_bytes, kib * KIB);
	fclose(status);
}

static const struct ledger_entry *first_miss(void)
{
	const struct ledger_entry *first = NULL;

	for (int i = 0; i < LEDGER_ENTRIES; i++)
		if (ledger->entries[i].ticket &&
		    (!first || ledger->entries[i].ticket < first->ticket))
			first = &ledger->entries[i];
	return first;
}

static const char *explain(enum miss why)
{
	switch (why) {
	case MISS_NO_FILE:
		return "could not make a file for its heap there, as happens after setuid() or chroot()";
	case MISS_OWN_MALLOC:
		return "has an allocator of its own";
	case MISS_GO:
		return "is in Go, which maps its own heap";
	case MISS_JAVA:
		return "is Java, which maps its own heap";
	case MISS_THREADS:
		return "was left in DRAM when it forked or closed the heap's file, since ptrace could not stop its threads or the device took no more";
	default:
		return "did not load the library: it is static, set-uid or in Go, or it never started";
	}
}

static uint64_t count_processes(int id)
{
	struct shmid_ds status;

	return shmctl(id, IPC_STAT, &status) ? 0 : status.shm_nattch - 1;
}

/* One that was left in the background may be just ending, or just starting. */
static bool may_have_stragglers(int id)
{
	const struct ledger_entry *miss = first_miss();

	return count_processes(id) || (miss && miss->why == MISS_NOT_LOADED);
}

static const char *find_problem(const char *program)
{
	const struct ledger_entry *miss = first_miss();

	if (miss)
		return text_of("%.*s %s", (int)sizeof(miss->name), miss->name, explain(miss->why));
	if (ledger->dram_bytes > max_t(u64, ledger->heap_bytes, USUAL_DRAM))
		return text_of(
			"%s kept %llu MiB in DRAM, more than it took from malloc(): it has an allocator of its own, or large static data",
			program, ledger->dram_bytes / MIB);
	return NULL;
}

struct outcome placement_run(struct placement *placement, struct program program)
{
	const int id = open_ledger(placement);
	const uint64_t ticket = ledger_enter(ledger, *program.arguments, MISS_NOT_LOADED);
	const char *settings[] = {
		text_of(LEDGER_ENV "=%d:%ju", id, (uintmax_t)ticket),
		/* Or Python would map the pages for its small objects itself. */
		getenv("PYTHONMALLOC") ? NULL : "PYTHONMALLOC=malloc",
		NULL,
	};
	struct outcome outcome;

	program.preload = text_of("%s:" HEAP_ALLOCATOR, ledger->library);
	program.settings = settings;
	program.watch = note_dram;
	outcome = program_run(&program);

	for (int ms = 0; ms < GRACE_MS && may_have_stragglers(id); ms += 10)
		usleep(10000);
	placement->still_running = count_processes(id);
	placement->problem = placement->folder ? find_problem(*program.arguments) : NULL;
	placement->heap_bytes = ledger->heap_bytes;
	placement->dram_bytes = ledger->dram_bytes;
	placement->refusals = ledger->refusals;
	shmdt(ledger);
	return outcome;
}
