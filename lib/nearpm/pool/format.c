// SPDX-License-Identifier: MIT
/* Lays out a new pool file, and checks the header of an old one. */
#include "common/crc32c.h"
#include "nearpm/pool/format.h"

#define POOL_MAGIC "NEARPOOL"
#define POOL_VERSION 1
#define HEAP_VERSION 2
/* The same, beyond 4 GiB. Smaller heaps keep the version that older libraries know. */
#define LARGE_HEAP_VERSION 3
#define POOL_FEATURE_HEAP 1
#define POOL_FEATURE_LABEL 2 /* only with the former */

#define DEFAULT_LOG_COUNT 16
#define DEFAULT_MAX_LOG_SIZE (16 << 20)
#define DEFAULT_MAX_SHADOW_PAGES 256

/* Written once. Every version keeps the magic, the version and the checksum in place. */
struct pool_header {
	char magic[8];
	u32 version;
	u32 features; /* a reader must know every bit that is set */
	u32 id;
	u32 shadow_pages;
	u32 reserved[10];
	struct nearpm_geometry geometry;
	u32 reserved_for_features[31];
	u32 checksum;
};

static_assert(sizeof(struct pool_header) == 256, "stored format");
static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "pools are little-endian");

static u32 header_checksum(const struct pool_header *header)
{
	return ~pm_crc32c(~0U, header, offsetof(struct pool_header, checksum));
}

static u32 newest_version(bool is_heap)
{
	return is_heap ? LARGE_HEAP_VERSION : POOL_VERSION;
}

static u32 more_ids(bool is_heap, u64 size)
{
	return is_heap ? (size - 1) >> 32 : 0;
}

static bool ids_are_possible(const struct pool_header *header)
{
	u32 more = more_ids(header->features & POOL_FEATURE_HEAP, header->geometry.size);

	return header->id && header->id <= INT32_MAX - more &&
	       (!more ||
		(header->version >= LARGE_HEAP_VERSION && header->geometry.size <= HEAP_MAX_SIZE));
}

/* The logs share a quarter of the pool. */
static size_t default_log_size(size_t pool_size, u32 log_count)
{
	size_t size = pool_size / 4 / log_count / NEARPM_PAGE * NEARPM_PAGE;

	return min_t(size_t, size, DEFAULT_MAX_LOG_SIZE) ?: NEARPM_PAGE;
}

/* A quarter of the log's size. */
static u32 default_shadow_pages(size_t log_size)
{
	return min_t(size_t, log_size / 4 / NEARPM_PAGE, DEFAULT_MAX_SHADOW_PAGES) ?: 1;
}

/* As many as one log can switch, with its seal. */
static u32 max_shadow_pages(size_t log_size)
{
	return (log_size - NEARPM_LINE) / POOL_SWITCH_BYTES;
}

static u64 whole_pages(u64 bytes)
{
	return (bytes + NEARPM_PAGE - 1) / NEARPM_PAGE * NEARPM_PAGE;
}

static struct pool_layout layout_of(const struct nearpm_geometry *geometry, u32 shadow_pages)
{
	u64 spare_frames = (u64)geometry->log_count * shadow_pages;
	struct pool_layout layout = { .shadow_pages = shadow_pages };

	layout.epochs = geometry->data_offset + spare_frames * NEARPM_PAGE;
	layout.spares = layout.epochs + (u64)geometry->log_count * NEARPM_LINE;
	layout.table = layout.spares + spare_frames * sizeof(u64);
	layout.user = whole_pages(layout.table + geometry->size / NEARPM_PAGE * sizeof(u64));
	return layout;
}

int format_plan(struct pool *pool, size_t size, const struct nearpm_pool_opts *opts)
{
	struct nearpm_geometry *geometry = &pool->binding.target.geometry;
	u32 log_count = opts->log_count ?: DEFAULT_LOG_COUNT;
	size_t log_size = opts->log_size ?: default_log_size(size, log_count);
	size_t shadow_pages = pool->is_heap	 ? 0 :
			      opts->shadow_pages ?:
						   default_shadow_pages(log_size);

	if (size > NEARPM_MAX_POOL_SIZE)
		return pm_fail(-EFBIG, "pool size %zu is over the limit of 16 TiB", size);
	if (log_count > NEARPM_MAX_LOGS)
		return pm_fail(-EINVAL, "log_count %u is over the limit of %d", log_count,
			       NEARPM_MAX_LOGS);
	if (log_size > NEARPM_MAX_LOG_SIZE || log_size % NEARPM_PAGE)
		return pm_fail(-EINVAL, "log_size %zu must be a multiple of 4096, up to 1 GiB",
			       log_size);

	if (shadow_pages > max_shadow_pages(log_size))
		return pm_fail(-EINVAL,
			       "shadow_pages %zu is over the %u that a log of %zu bytes can switch",
			       shadow_pages, max_shadow_pages(log_size), log_size);

	*geometry = (struct nearpm_geometry){
		.size = size,
		.heads_offset = NEARPM_PAGE,
		.logs_offset = NEARPM_PAGE + whole_pages(log_count * NEARPM_LINE),
		.log_count = log_count,
		.log_size = log_size,
	};
	geometry->data_offset = nearpm_log_offset(geometry, log_count);
	pool->more_ids = more_ids(pool->is_heap, size);
	pool->version =
		pool->is_heap && !pool->more_ids ? HEAP_VERSION : newest_version(pool->is_heap);
	pool->layout = layout_of(geometry, shadow_pages);
	if (size < pool->layout.user + NEARPM_PAGE)
		return pm_fail(-EINVAL,
			       "pool size %zu is too small: with %u logs of %zu bytes it needs %ju",
			       size, log_count, log_size,
			       (uintmax_t)pool->layout.user + NEARPM_PAGE);
	return 0;
}

void format_write_heads(const struct pool *pool, char *base)
{
	const struct nearpm_geometry *geometry = pool_geometry(pool);

	for (u32 log = 0; log < geometry->log_count; log++)
		*(u64 *)(base + nearpm_head_offset(geometry, log)) = nearpm_head_encode(1);
}

void format_write_header(const struct pool *pool, char *base)
{
	struct pool_header header = {
		.version = pool->version,
		.features = (pool->is_heap ? POOL_FEATURE_HEAP : 0) |
			    (pool->has_label ? POOL_FEATURE_LABEL : 0),
		.id = pool->id,
		.shadow_pages = pool->layout.shadow_pages,
		.geometry = *pool_geometry(pool),
	};

	memcpy(header.magic, POOL_MAGIC, sizeof(header.magic));
	header.checksum = header_checksum(&header);
	memcpy(base, &header, sizeof(header));
}

int format_read(struct pool *pool, const char *path)
{
	size_t file_size = pool->mapping.size;
	struct pool_header header = { 0 };

	memcpy(&header, pool->mapping.base, min_t(size_t, file_size, sizeof(header)));
	if (memcmp(header.magic, POOL_MAGIC, sizeof(header.magic)))
		return pm_fail(-EINVAL, "%s is not a NearPM pool", path);
	if (file_size < sizeof(header))
		return pm_fail(-EUCLEAN, "%s is truncated: it ends inside its header", path);
	if (header.checksum != header_checksum(&header))
		return pm_fail(-EUCLEAN, "%s is damaged: its header fails its checksum", path);
	if (!header.version ||
	    header.version > newest_version(header.features & POOL_FEATURE_HEAP) ||
	    (header.features & ~POOL_FEATURE_HEAP &&
	     header.features != (POOL_FEATURE_HEAP | POOL_FEATURE_LABEL)))
		return pm_fail(-EPROTONOSUPPORT,
			       "%s has format version %u, features %#x: it needs a newer libnearpm",
			       path, header.version, header.features);
	if (!nearpm_geometry_valid(&header.geometry) || !ids_are_possible(&header) ||
	    header.shadow_pages > max_shadow_pages(header.geometry.log_size) ||
	    layout_of(&header.geometry, header.shadow_pages).user >= header.geometry.size)
		return pm_fail(-EUCLEAN, "%s is damaged: its header is impossible", path);
	if (file_size < header.geometry.size)
		return pm_fail(-EUCLEAN, "%s is truncated: it has %zu of its %llu bytes", path,
			       file_size, header.geometry.size);

	pool->id = header.id;
	pool->version = header.version;
	pool->is_heap = header.features & POOL_FEATURE_HEAP;
	pool->has_label = header.features & POOL_FEATURE_LABEL;
	pool->more_ids = more_ids(pool->is_heap, header.geometry.size);
	pool->layout = layout_of(&header.geometry, header.shadow_pages);
	pool->binding.target.geometry = header.geometry;
	return 0;
}
