// SPDX-License-Identifier: MIT
/* See image.h. */
#include <stdlib.h>

#include "common/crc32c.h"
#include "common/error.h"
#include "image.h"

#define DIGITS "0123456789"
#define LETTERS "_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

size_t identifier_length(const char *text)
{
	return strspn(text, DIGITS) ? 0 : strspn(text, LETTERS DIGITS);
}

int image_check_kernels(const char *const *kernels)
{
	if (!kernels || !*kernels)
		return pm_fail(-EINVAL, "no kernel is named");
	for (size_t i = 0; kernels[i]; i++) {
		size_t length = identifier_length(kernels[i]);

		if (i == IMAGE_MOST_KERNELS)
			return pm_fail(-E2BIG, "an image holds at most %d kernels",
				       IMAGE_MOST_KERNELS);
		if (!length || kernels[i][length])
			return pm_fail(-EINVAL, "the kernel name '%s' is not a C identifier",
				       kernels[i]);
		if (length >= KERNEL_NAME_BYTES)
			return pm_fail(-ENAMETOOLONG, "a kernel's name has at most %d characters",
				       KERNEL_NAME_BYTES - 1);
	}
	return 0;
}

static u32 checksum(const void *bytes, size_t size)
{
	const size_t start = offsetof(struct image_header, names_size);

	return ~pm_crc32c(~0u, (const char *)bytes + start, size - start);
}

int image_build(const char *const *kernels, const void *code, size_t code_size, void **bytes,
		size_t *size)
{
	struct image_header *header;
	size_t names_size = 0, total;
	char *next;

	for (size_t i = 0; kernels[i]; i++)
		names_size += strlen(kernels[i]) + 1;
	total = sizeof(*header) + names_size + code_size;
	if (total > IMAGE_MOST_BYTES)
		return pm_fail(-EFBIG, "the kernels take %zu bytes, and an image holds %u MiB",
			       total, IMAGE_MOST_BYTES >> 20);
	header = malloc(total);
	if (!header)
		return pm_fail(-ENOMEM, "no memory for an image of %zu bytes", total);

	*header = (struct image_header){ .version = IMAGE_VERSION,
					 .names_size = names_size,
					 .code_size = code_size };
	memcpy(header->magic, IMAGE_MAGIC, sizeof(header->magic));
	next = (char *)(header + 1);
	for (size_t i = 0; kernels[i]; i++)
		next = stpcpy(next, kernels[i]) + 1;
	memcpy(next, code, code_size);
	header->checksum = checksum(header, total);
	*bytes = header;
	*size = total;
	return 0;
}

static int parse_names(struct image *image, const char *names, size_t size)
{
	size_t count = 0;

	for (const char *name = names; name < names + size; name += strlen(name) + 1) {
		if (names[size - 1] || count == IMAGE_MOST_KERNELS)
			return pm_fail(-EBADMSG, "the image's list of kernels is damaged");
		image->kernels[count++] = name;
	}
	image->kernels[count] = NULL;
	return image_check_kernels(image->kernels);
}

int image_parse(struct image *image, const void *bytes, size_t size)
{
	const char *names = (const char *)bytes + sizeof(struct image_header);
	struct image_header header;

	if (size < sizeof(header) || memcmp(bytes, IMAGE_MAGIC, sizeof(header.magic)))
		return pm_fail(-EINVAL, "this is not an image from dramless_pack_data()");
	memcpy(&header, bytes, sizeof(header));
	if (header.version != IMAGE_VERSION)
		return pm_fail(-ENOTSUP, "the image has version %u, and this library reads %d",
			       header.version, IMAGE_VERSION);
	if (sizeof(header) + header.names_size + header.code_size != size)
		return pm_fail(-EBADMSG, "the image is damaged: it should have %zu bytes, not %zu",
			       sizeof(header) + header.names_size + header.code_size, size);
	if (header.checksum != checksum(bytes, size))
		return pm_fail(-EBADMSG, "the image is damaged: its checksum is wrong");

	image->code = names + header.names_size;
	image->code_size = header.code_size;
	return parse_names(image, names, header.names_size);
}
