// SPDX-License-Identifier: MIT
/*
 * Flushes one file properly, and then does something that the explorer cannot observe.
 *
 * usage: unseen DEED
 */
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>

#include "record.h"

static int new_file(void)
{
	int fd = open_file("new", O_CREAT);

	must(!ftruncate(fd, FILE_BYTES));
	return fd;
}

static void flush_in_made_code(struct record *record)
{
	static const unsigned char clflush_and_return[] = { 0x0f, 0xae, 0x3f, 0xc3 };
	void *code = mmap(NULL, 4096, PROT_READ | PROT_WRITE | PROT_EXEC,
			  MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	must(code != MAP_FAILED);
	memcpy(code, clflush_and_return, sizeof(clflush_and_return));
	((void (*)(struct record *))code)(record);
}

int main(int argc, char **argv)
{
	const char *deed = argc == 2 ? argv[1] : "";
	int fd = open_file("file", 0);
	struct record *record = map_file(fd, MAP_SHARED);

	record->spare = 1;
	persist(&record->spare);
	if (!strcmp(deed, "unflushed"))
		*(volatile char *)map_file(new_file(), MAP_SHARED) = 1;
	else if (!strcmp(deed, "pwrite"))
		must(pwrite(fd, "x", 1, 64) == 1 && pwrite(fd, "", 1, 64) == 1);
	else if (!strcmp(deed, "punch"))
		must(!fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, 4096));
	else if (!strcmp(deed, "shrink"))
		must(!ftruncate(fd, 0) && !ftruncate(fd, FILE_BYTES));
	else if (!strcmp(deed, "unsynced"))
		must(write(fd = new_file(), "x", 1) == 1 && map_file(fd, MAP_SHARED));
	else if (!strcmp(deed, "made-code"))
		flush_in_made_code(record);
	else if (!strcmp(deed, "kernel-store"))
		syscall(SYS_gettimeofday, (char *)record + 4096, NULL);
	else if (!strcmp(deed, "io_uring"))
		syscall(SYS_io_uring_setup, 0, NULL);
	else if (!strcmp(deed, "harmless"))
		must(pwrite(fd, "", 1, FILE_BYTES) == 1 && write(fd = new_file(), "x", 1) == 1 &&
		     !fsync(fd) && map_file(fd, MAP_SHARED));
	return 0;
}
