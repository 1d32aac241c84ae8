// SPDX-License-Identifier: MIT
/* See libc.h. */
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "access.h"
#include "heap.h"
#include "libc.h"

/* Strings */

static void loads(const void *address, size_t size)
{
	observe_bytes(address, size, false);
}

static void *own_mempcpy(void *to, const void *from, size_t size)
{
	observe_copy(to, from, size);
	return (char *)memmove(to, from, size) + size;
}

static void own_bcopy(const void *from, void *to, size_t size)
{
	own_mempcpy(to, from, size);
}

static void own_bzero(void *to, size_t size)
{
	observe_bytes(to, size, true);
	memset(to, 0, size);
}

static size_t own_strnlen(const char *text, size_t most)
{
	const size_t length = strnlen(text, most);

	loads(text, length + (length < most));
	return length;
}

static size_t own_strlen(const char *text)
{
	return own_strnlen(text, PTRDIFF_MAX);
}

static int compare(const u8 *one, const u8 *other, size_t most, bool ends_at_nul)
{
	size_t same = 0;

	while (same < most && one[same] == other[same] && (one[same] || !ends_at_nul))
		same++;
	loads(one, same + (same < most));
	loads(other, same + (same < most));
	return same < most ? one[same] - other[same] : 0;
}

static int own_memcmp(const void *one, const void *other, size_t size)
{
	return compare(one, other, size, false);
}

static int own_strncmp(const void *one, const void *other, size_t most)
{
	return compare(one, other, most, true);
}

static int own_strcmp(const void *one, const void *other)
{
	return compare(one, other, SIZE_MAX, true);
}

static const char *own_memchr(const char *bytes, int wanted, size_t size)
{
	const char *found = memchr(bytes, wanted, size);

	loads(bytes, found ? (size_t)(found - bytes) + 1 : size);
	return found;
}

static const char *own_strchr(const char *text, int wanted)
{
	const char *end = strchrnul(text, wanted);

	loads(text, end - text + 1);
	return *end == (char)wanted ? end : NULL;
}

static const char *own_strrchr(const char *text, int wanted)
{
	return memrchr(text, wanted, own_strlen(text) + 1);
}

static const char *own_strstr(const char *text, const char *wanted)
{
	const size_t length = own_strlen(wanted);
	const char *found = strstr(text, wanted);

	loads(text, found ? found - text + length : strlen(text) + 1);
	return found;
}

static const char *own_memrchr(const char *bytes, int wanted, size_t size)
{
	const char *found = memrchr(bytes, wanted, size), *first = found ?: bytes;

	loads(first, bytes + size - first);
	return found;
}

static const char *own_memmem(const char *bytes, size_t size, const char *wanted, size_t length)
{
	const char *found = memmem(bytes, size, wanted, length);

	loads(wanted, length);
	loads(bytes, found ? found - bytes + length : size);
	return found;
}

/* The byte that ends the span is loaded too. */
static size_t spanned(const char *text, const char *set, size_t length)
{
	own_strlen(set);
	loads(text, length + 1);
	return length;
}

static size_t own_strspn(const char *text, const char *set)
{
	return spanned(text, set, strspn(text, set));
}

static size_t own_strcspn(const char *text, const char *set)
{
	return spanned(text, set, strcspn(text, set));
}

static const char *own_strpbrk(const char *text, const char *set)
{
	text += own_strcspn(text, set);
	return *text ? text : NULL;
}

static char *own_stpcpy(char *to, const char *from)
{
	return (char *)own_mempcpy(to, from, strlen(from) + 1) - 1;
}

static char *own_strcpy(char *to, const char *from)
{
	own_stpcpy(to, from);
	return to;
}

static char *own_strcat(char *to, const char *from)
{
	own_stpcpy(to + own_strlen(to), from);
	return to;
}

static char *own_strncpy(char *to, const char *from, size_t size)
{
	const size_t length = own_strnlen(from, size);

	observe_bytes(to, size, true);
	memset(mempcpy(to, from, length), 0, size - length);
	return to;
}

static int own_vsnprintf(char *to, size_t size, const char *format, va_list arguments)
{
	va_list copy;
	int length;

	va_copy(copy, arguments);
	length = vsnprintf(NULL, 0, format, copy);
	va_end(copy);
	if (length < 0)
		return length;
	size = min_t(size_t, size, length + 1ul);
	observe_bytes(to, size, true);
	return vsnprintf(to, size, format, arguments);
}

static int own_snprintf(char *to, size_t size, const char *format, ...)
{
	va_list arguments;
	int length;

	va_start(arguments, format);
	length = own_vsnprintf(to, size, format, arguments);
	va_end(arguments);
	return length;
}

static int own_sprintf(char *to, const char *format, ...)
{
	va_list arguments;
	int length;

	va_start(arguments, format);
	length = own_vsnprintf(to, SIZE_MAX, format, arguments);
	va_end(arguments);
	return length;
}

/* Memory */

static void *own_malloc(size_t size)
{
	return heap_allocate(size, 1);
}

static void *own_calloc(size_t count, size_t size)
{
	size_t bytes;
	void *block = own_malloc(__builtin_mul_overflow(count, size, &bytes) ? SIZE_MAX : bytes);

	if (block)
		own_bzero(block, bytes);
	return block;
}

static void *own_realloc(void *old, size_t size)
{
	const size_t old_size = old ? heap_size_of(old) : 0;
	void *block = own_malloc(size);

	if (block && old) {
		own_mempcpy(block, old, min_t(size_t, size, old_size));
		heap_free(old);
	}
	return block;
}

static void *own_aligned_alloc(size_t alignment, size_t size)
{
	return heap_allocate(size, alignment);
}

static int own_posix_memalign(void **block, size_t alignment, size_t size)
{
	observe(block, sizeof(*block), true);
	*block = heap_allocate(size, alignment);
	return *block ? 0 : ENOMEM;
}

static char *own_strdup(const char *text)
{
	char *copy = own_malloc(strlen(text) + 1);

	return copy ? own_strcpy(copy, text) : NULL;
}

/* Sorting, by merges, which keep equal items in order */

typedef int compare_function(const void *one, const void *other);

static void sort(char *items, size_t count, size_t size, compare_function *order, char *spare)
{
	char *const middle = items + count / 2 * size, *const end = items + count * size;
	char *left = items, *right = middle, *merged = spare;

	if (count < 2)
		return;
	sort(items, count / 2, size, order, spare);
	sort(middle, count - count / 2, size, order, spare);
	while (left < middle) {
		char **next = right < end && order(left, right) > 0 ? &right : &left;

		merged = own_mempcpy(merged, *next, size);
		*next += size;
	}
	for (char *item = spare; item < merged; item += size)
		items = own_mempcpy(items, item, size);
}

static void own_qsort(void *items, size_t count, size_t size, compare_function *order)
{
	void *spare = own_calloc(count, size);

	if (!spare)
		give_up(-ENOMEM, "has no memory for qsort() of %zu items", count);
	sort(items, count, size, order, spare);
	heap_free(spare);
}

/* Numbers */

/* The function stores through @pointer. */
#define STORING(type, name, parameters, pointer, ...)     \
	static type own_##name parameters                 \
	{                                                 \
		observe(pointer, sizeof(*pointer), true); \
		return name(__VA_ARGS__);                 \
	}

/* clang-format off */
#define MATHEMATICS(real, suffix) \
	STORING(real, frexp##suffix, (real x, int *power), power, x, power) \
	STORING(real, modf##suffix, (real x, real *whole), whole, x, whole) \
	STORING(real, remquo##suffix, (real x, real y, int *quotient), quotient, x, y, quotient) \
	STORING(real, lgamma##suffix##_r, (real x, int *sign), sign, x, sign) \
	static void own_sincos##suffix(real x, real *sine, real *cosine) \
	{ \
		observe(sine, sizeof(real), true); \
		observe(cosine, sizeof(real), true); \
		sincos##suffix(x, sine, cosine); \
	}

MATHEMATICS(float, f)
MATHEMATICS(double, )
MATHEMATICS(long double, l)

#define PARSING(type, name, parameters, ...) \
	static type own_##name parameters \
	{ \
		char *stop; \
		const type number = name(text, &stop, ##__VA_ARGS__); \
		\
		loads(text, stop - text); \
		if (end) { \
			observe(end, sizeof(*end), true); \
			*end = stop; \
		} \
		return number; \
	}

PARSING(long, strtol, (const char *text, char **end, int base), base)
PARSING(unsigned long, strtoul, (const char *text, char **end, int base), base)
PARSING(double, strtod, (const char *text, char **end))
PARSING(float, strtof, (const char *text, char **end))
STORING(int, rand_r, (unsigned int *seed), seed, seed)
/* clang-format on */

static long own_atol(const char *text)
{
	return own_strtol(text, NULL, 10);
}

static double own_atof(const char *text)
{
	return own_strtod(text, NULL);
}

/* Ways out */

static void own_abort(void)
{
	give_up(-EFAULT, "crashed: it called abort()");
}

static void own_exit(int status)
{
	give_up(-EFAULT, "called exit(%d), where a kernel must return", status);
}

static void own_assert_fail(const char *condition, const char *file, unsigned int line)
{
	give_up(-EFAULT, "crashed: the assertion '%s' failed at %s:%u", condition, file, line);
}

/* clang-format off */
#define OWN(name) { #name, own_##name }
/* From glibc 2.38 these have a second name. */
#define OWN_PARSER(name, like) { #name, own_##like }, { "__isoc23_" #name, own_##like }
#define OWN_MATHEMATICS(suffix) \
	OWN(frexp##suffix), OWN(modf##suffix), OWN(remquo##suffix), OWN(lgamma##suffix##_r), \
	OWN(sincos##suffix)

const struct import libc_imports[] = {
	OWN(mempcpy), OWN(bcopy), OWN(bzero), OWN(memcmp), { "bcmp", own_memcmp }, OWN(memchr),
	OWN(strlen), OWN(strnlen), OWN(strcmp), OWN(strncmp), OWN(strchr), OWN(strrchr), OWN(strstr),
	OWN(memrchr), OWN(memmem), OWN(strspn), OWN(strcspn), OWN(strpbrk),
	OWN(stpcpy), OWN(strcpy), OWN(strncpy), OWN(strcat), OWN(strdup),
	OWN(sprintf), OWN(snprintf), OWN(vsnprintf),
	OWN(malloc), OWN(calloc), OWN(realloc), OWN(aligned_alloc), OWN(posix_memalign),
	{ "free", heap_free },
	OWN_PARSER(strtol, strtol), OWN_PARSER(strtoll, strtol), OWN_PARSER(strtoul, strtoul),
	OWN_PARSER(strtoull, strtoul), OWN(strtod), OWN(strtof),
	OWN(atof), OWN(atol), { "atoi", own_atol }, { "atoll", own_atol },
	OWN(qsort), OWN(rand_r), OWN_MATHEMATICS(f), OWN_MATHEMATICS(), OWN_MATHEMATICS(l),
	OWN(abort), OWN(exit), { "_exit", own_exit }, { "_Exit", own_exit },
	{ "quick_exit", own_exit }, { "__assert_fail", own_assert_fail },
	{ .name = NULL },
};
/* clang-format on */
