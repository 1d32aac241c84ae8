// SPDX-License-Identifier: MIT
/* CRC-32C, by the CPU's instruction where there is one. */
#include <stdbool.h>
#include <string.h>

#include "crc32c.h"

#define POLYNOMIAL 0x82f63b78U

/* So small that the stores of one piece are still draining while the next is summed. */
#define PIECE_BYTES 2048
/* The CPU's own prefetcher stops at the end of a page. */
#define PREFETCH_BYTES 4096

static uint32_t crc_by_bits(uint32_t crc, const uint8_t *bytes, size_t size)
{
	while (size--) {
		crc ^= *bytes++;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? POLYNOMIAL : 0);
	}
	return crc;
}

#ifdef __x86_64__
#include <immintrin.h>

#define ACCELERATED __attribute__((target("sse4.2,pclmul")))

/* Three lanes fit once in a KiB, and four times in a page. */
#define LANE_BYTES 336
/* x to the power of (8 * LANE_BYTES - 33), modulo the polynomial. */
#define LANE_FACTOR 0xa60ce07bU

ACCELERATED static uint64_t add_word(uint64_t crc, const uint8_t *bytes)
{
	uint64_t word;

	memcpy(&word, bytes, sizeof(word));
	return _mm_crc32_u64(crc, word);
}

/* What @crc would be after a lane of zeros. */
ACCELERATED static uint64_t skip_lane(uint64_t crc)
{
	__m128i product =
		_mm_clmulepi64_si128(_mm_cvtsi64_si128(crc), _mm_cvtsi64_si128(LANE_FACTOR), 0);

	return _mm_crc32_u64(0, _mm_cvtsi128_si64(product));
}

/* The instruction takes three cycles, but one can start in each. */
ACCELERATED static uint64_t add_three_lanes(uint64_t first, const uint8_t *bytes)
{
	uint64_t second = 0, third = 0;

	for (size_t at = 0; at < LANE_BYTES; at += 8) {
		first = add_word(first, bytes + at);
		second = add_word(second, bytes + LANE_BYTES + at);
		third = add_word(third, bytes + 2 * LANE_BYTES + at);
	}
	return skip_lane(skip_lane(first) ^ second) ^ third;
}

ACCELERATED static uint32_t crc_by_sse42(uint32_t crc, const uint8_t *bytes, size_t size)
{
	uint64_t wide = crc;
	uint32_t half;

	for (; size >= 3 * LANE_BYTES; size -= 3 * LANE_BYTES, bytes += 3 * LANE_BYTES)
		wide = add_three_lanes(wide, bytes);
	for (; size >= 8; size -= 8, bytes += 8)
		wide = add_word(wide, bytes);
	crc = wide;
	if (size >= sizeof(half)) {
		memcpy(&half, bytes, sizeof(half));
		crc = _mm_crc32_u32(crc, half);
		size -= sizeof(half);
		bytes += sizeof(half);
	}
	while (size--)
		crc = _mm_crc32_u8(crc, *bytes++);
	return crc;
}

#define WIDE __attribute__((target("sse4.2,pclmul,avx512f,vpclmulqdq")))

/* Moves @sum on by as many bits as @factors stand for, and adds @bytes. */
WIDE static __m512i fold(__m512i sum, __m128i factors, __m512i bytes)
{
	__m512i wide = _mm512_broadcast_i32x4(factors);

	return _mm512_clmulepi64_epi128(sum, wide, 0x00) ^
	       _mm512_clmulepi64_epi128(sum, wide, 0x11) ^ bytes;
}

static bool can_fold(size_t size)
{
	return size >= 256 && __builtin_cpu_supports("avx512f") &&
	       __builtin_cpu_supports("vpclmulqdq");
}

/*
 * Folds 256 or more bytes down to 64 that have the same checksum. If there is a @copy,
 * it does the whole pieces of that on the way.
 */
WIDE __attribute__((always_inline)) static inline uint32_t
fold_all(uint32_t crc, const uint8_t *bytes, size_t size, pm_copy_function *copy, uint8_t *to)
{
	const uint8_t *uncopied = bytes;
	/* For N bits, x to the powers N - 33 and N + 31, modulo the polynomial. */
	const __m128i by_256_bytes = _mm_set_epi64x(0xb9e02b86, 0xdcb17aa4);
	const __m128i by_64_bytes = _mm_set_epi64x(0x9e4addf8, 0x740eef02);
	__m512i a = _mm512_loadu_si512(bytes) ^ _mm512_maskz_set1_epi32(1, crc);
	__m512i b = _mm512_loadu_si512(bytes + 64);
	__m512i c = _mm512_loadu_si512(bytes + 128);
	__m512i d = _mm512_loadu_si512(bytes + 192);
	uint8_t rest[64];

	for (bytes += 256, size -= 256; size >= 256; bytes += 256, size -= 256) {
		a = fold(a, by_256_bytes, _mm512_loadu_si512(bytes));
		b = fold(b, by_256_bytes, _mm512_loadu_si512(bytes + 64));
		c = fold(c, by_256_bytes, _mm512_loadu_si512(bytes + 128));
		d = fold(d, by_256_bytes, _mm512_loadu_si512(bytes + 192));
		for (int line = 0; copy && line < 256; line += 64)
			__builtin_prefetch(bytes + PREFETCH_BYTES + line);
		if (copy && bytes + 256 - uncopied == PIECE_BYTES) {
			copy(to, uncopied, PIECE_BYTES);
			to += PIECE_BYTES;
			uncopied += PIECE_BYTES;
		}
	}
	a = fold(fold(fold(a, by_64_bytes, b), by_64_bytes, c), by_64_bytes, d);
	for (; size >= 64; bytes += 64, size -= 64)
		a = fold(a, by_64_bytes, _mm512_loadu_si512(bytes));
	_mm512_storeu_si512(rest, a);
	return crc_by_sse42(crc_by_sse42(0, rest, sizeof(rest)), bytes, size);
}

WIDE static uint32_t crc_by_folding(uint32_t crc, const uint8_t *bytes, size_t size)
{
	return fold_all(crc, bytes, size, NULL, NULL);
}

WIDE static uint32_t copy_by_folding(uint32_t crc, uint8_t *to, const uint8_t *from, size_t size,
				     pm_copy_function *copy)
{
	return fold_all(crc, from, size, copy, to);
}
#endif

uint32_t pm_crc32c(uint32_t crc, const void *buffer, size_t size)
{
#ifdef __x86_64__
	if (can_fold(size))
		return crc_by_folding(crc, buffer, size);
	if (__builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("pclmul"))
		return crc_by_sse42(crc, buffer, size);
#endif
	return crc_by_bits(crc, buffer, size);
}

uint32_t pm_crc32c_copy(uint32_t crc, void *to, const void *from, size_t size,
			pm_copy_function *copy)
{
	size_t at = 0;

#ifdef __x86_64__
	if (size >= PIECE_BYTES && can_fold(size)) {
		at = size - size % PIECE_BYTES;
		crc = copy_by_folding(crc, to, from, at, copy);
	}
#endif
	for (; at < size; at += PIECE_BYTES) {
		size_t bytes = size - at < PIECE_BYTES ? size - at : PIECE_BYTES;

		crc = pm_crc32c(crc, (const char *)from + at, bytes);
		copy((char *)to + at, (const char *)from + at, bytes);
	}
	return crc;
}
