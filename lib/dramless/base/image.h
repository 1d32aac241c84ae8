/* SPDX-License-Identifier: MIT */
/*
 * A packed image, which users may store: a header, the kernels' names with a NUL after each, and
 * their code as an ELF shared object. What that code may import is part of the format too.
 */
#ifndef DRAMLESS_IMAGE_H
#define DRAMLESS_IMAGE_H

#include "model/base/shim.h"

#define IMAGE_MAGIC "DRAMLESS"
#define IMAGE_VERSION 1
#define IMAGE_MOST_BYTES (256u << 20)
#define IMAGE_MOST_KERNELS 4096
#define KERNEL_NAME_BYTES 256

/* Little-endian. */
struct image_header {
	char magic[8];
	u32 version;
	u32 checksum; /* CRC-32C of all that follows it */
	u32 names_size;
	u32 code_size;
};

_Static_assert(sizeof(struct image_header) == 24, "the format is fixed");

/* Points into an image. */
struct image {
	const char *kernels[IMAGE_MOST_KERNELS + 1]; /* ends with NULL */
	const void *code;
	size_t code_size;
};

/* The length of the C identifier that @text starts with. */
size_t identifier_length(const char *text);
int image_check_kernels(const char *const *kernels);
int image_build(const char *const *kernels, const void *code, size_t code_size, void **bytes,
		size_t *size);
int image_parse(struct image *image, const void *bytes, size_t size);

#endif /* DRAMLESS_IMAGE_H */
