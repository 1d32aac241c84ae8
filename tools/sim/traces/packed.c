// SPDX-License-Identifier: MIT
/* See packed.h. */
#include <err.h>
#include <fnmatch.h>
#include <limits.h>

#include "model/base/shim.h"
#include "packed.h"

#define PLAIN_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:=@%"
#define MAGIC(offset, bytes) offset, sizeof(bytes) - 1, bytes

static const struct packing {
	size_t offset, length;
	const char *magic;
	const char *what;
	const char *for_file, *for_pipe; /* commands */
} packings[] = {
	{ MAGIC(0, "\x1f\x8b"), "compressed with gzip", "zcat", "zcat" },
	{ MAGIC(0, "BZh"), "compressed with bzip2", "bzcat", "bzcat" },
	{ MAGIC(0, "\3757zXZ"), "compressed with xz", "xzcat", "xzcat" },
	{ MAGIC(0, "\x28\xb5\x2f\xfd"), "compressed with zstd", "zstdcat", "zstdcat" },
	{ MAGIC(0, "\x04\x22\x4d\x18"), "compressed with lz4", "lz4cat", "lz4cat" },
	{ MAGIC(0, "PK\3\4"), "a zip archive", "unzip -p", "funzip" },
	{ MAGIC(257, "ustar"), "a tar archive", "tar -xOf", "tar -xO" },
	/* A version byte and the magic are one word, in the recording machine's order. */
	{ MAGIC(0, "\7tae"), "binary, from blktrace", "blkparse -i - <", "blkparse -i -" },
	{ MAGIC(0, "eat\7"), "binary, from blktrace", "blkparse -i - <", "blkparse -i -" },
	{ MAGIC(0, "PERFILE2"), "binary, from perf", "perf script -i", "perf script -i -" },
	{ MAGIC(0, "\27\10Dtracing"), "binary, from trace-cmd", "trace-cmd report -i",
	  "trace-cmd report -i /dev/stdin" },
};

struct word {
	char text[4 * PATH_MAX + 3];
};

/* So that the advice can be pasted into a shell. */
static struct word quoted(const char *path, size_t length)
{
	const char *quote = strspn(path, PLAIN_CHARACTERS) < length ? "'" : "";
	struct word word;
	char *at = stpcpy(word.text, quote);

	for (size_t i = 0; i < min_t(size_t, length, PATH_MAX); i++)
		at = path[i] == '\'' ? stpcpy(at, "'\\''") : mempcpy(at, path + i, 1);
	strcpy(at, quote);
	return word;
}

static void __attribute__((noreturn)) advise(const char *path, const struct packing *packing)
{
	const char *command = packing->for_file, *cpu_suffix = strstr(path, ".blktrace.");
	size_t length = strlen(path);

	if (!strcmp(path, "-"))
		errx(1, "standard input is %s; run: ... | %s | nvdcctl sim - OPTIONS",
		     packing->what, packing->for_pipe);
	if (!fnmatch("*.tgz", path, 0) || !fnmatch("*.tar.*", basename(path), 0)) {
		command = "tar -xOf";
	} else if (cpu_suffix && strstr(command, "blkparse")) {
		/* blktrace writes a file for each CPU, and blkparse finds them all by their stem. */
		command = "blkparse -i";
		length = cpu_suffix - path;
	}
	errx(1, "%s is %s; run: %s %s | nvdcctl sim - OPTIONS", path, packing->what, command,
	     quoted(path, length).text);
}

void refuse_if_packed(struct lines *lines)
{
	size_t length;
	const char *head = lines_peek(lines, &length);

	for (size_t i = 0; i < ARRAY_SIZE(packings); i++) {
		const struct packing *packing = &packings[i];

		/* Text may have "ustar" anywhere, but never a NUL, as a tar header does. */
		if (packing->offset && strlen(head) == length)
			continue;
		if (length >= packing->offset + packing->length &&
		    !memcmp(head + packing->offset, packing->magic, packing->length))
			advise(lines->path, packing);
	}
}
