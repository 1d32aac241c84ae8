// SPDX-License-Identifier: MIT
/*
 * Places the heap before anything can allocate, and checks that the program uses it. The library is
 * linked with -z initfirst, so its constructor runs before all others, even libc's.
 */
#include <link.h>
#include <stdlib.h>
#include <unistd.h>

#include "account.h"
#include "allocator.h"
#include "exec.h"
#include "fork.h"
#include "heap.h"
#include "next.h"

static bool is_placed;

__attribute__((constructor)) static void place_heap(int count, char **arguments, char **environment)
{
	const int error = errno;

	if (!environ)
		environ = environment;
	if (account_open(count ? *arguments : "") && *ledger->folder) {
		is_placed = heap_create();
		if (is_placed) {
			fork_watch();
			is_placed = allocator_start();
		}
		if (!is_placed)
			account_missed(MISS_NO_FILE);
	}
	exec_prepare();
	errno = error;
}

static bool has_go_note(const char *notes, size_t size, size_t alignment)
{
	for (size_t at = 0; at + sizeof(ElfW(Nhdr)) < size;) {
		const ElfW(Nhdr) *note = (const void *)(notes + at);

		if (note->n_namesz >= sizeof("Go") && !memcmp(note + 1, "Go", sizeof("Go")))
			return true;
		at = rounded_up(at + sizeof(*note) + note->n_namesz, alignment);
		at = rounded_up(at + note->n_descsz, alignment);
	}
	return false;
}

/* The first object is the program. Gives 1 if it is in Go, and else -1. */
static int look_for_go(struct dl_phdr_info *object, size_t size, void *unused)
{
	(void)size, (void)unused;
	for (int i = 0; i < object->dlpi_phnum; i++) {
		const ElfW(Phdr) *part = &object->dlpi_phdr[i];

		if (part->p_type == PT_NOTE &&
		    has_go_note((const char *)object->dlpi_addr + part->p_vaddr, part->p_memsz,
				part->p_align == 8 ? 8 : 4))
			return 1;
	}
	return -1;
}

/* Every launcher of the JDK has this library. The machine itself is loaded later. */
static int look_for_java(struct dl_phdr_info *object, size_t size, void *unused)
{
	(void)size, (void)unused;
	return strstr(object->dlpi_name, "/libjli.so") || strstr(object->dlpi_name, "/libjvm.so");
}

/* By trying it, since another library's malloc() may only pass the call on. */
static bool malloc_uses_heap(void)
{
	void *volatile block = malloc(1);
	const bool uses_heap = heap_holds(block);

	free(block);
	return uses_heap;
}

/* By now every library is ready, and the program is not yet running. */
EXPORTED int __libc_start_main(void *main, int count, char **arguments, void *init, void *fini,
			       void *loader_fini, void *stack_end)
{
	if (is_placed && dl_iterate_phdr(look_for_go, NULL) > 0)
		account_missed(MISS_GO);
	else if (is_placed && dl_iterate_phdr(look_for_java, NULL))
		account_missed(MISS_JAVA);
	else if (is_placed && !malloc_uses_heap())
		account_missed(MISS_OWN_MALLOC);
	else if (is_placed)
		account_placed();
	return NEXT(__libc_start_main)(main, count, arguments, init, fini, loader_fini, stack_end);
}
