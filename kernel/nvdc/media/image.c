// SPDX-License-Identifier: GPL-2.0
/*
 * Decides whether a backing store is nvdc media, may become it, or must be left alone.
 */
#include "nvdc/media/image.h"

/* Reading more than this to see that a store is blank would take too long. */
#define BLANK_CHECK_GIB 8ull

#define refuse(error, backing, ...) nvdc_refuse_store(error, &(backing)->store, __VA_ARGS__)

static int check_media(struct nvdc_backing *backing, const struct nvdc_config *config)
{
	u64 pages = nvdc_backing_pages(backing);

	if (!pages || pages > NVDC_MAX_PAGES ||
	    nvdc_store_size(&backing->store) < nvdc_backing_position(pages))
		return refuse(
			-EUCLEAN, backing,
			"is shorter than the %lluK of media that its header describes; restore it from a whole copy",
			pages * 4);
	if (config->pages && config->pages != pages)
		return refuse(
			-EINVAL, backing,
			"holds media of %lluK, which capacity cannot change; leave capacity out",
			pages * 4);
	return 0;
}

static int check_blank(struct nvdc_backing *backing)
{
	int err = nvdc_store_check_blank(&backing->store, BLANK_CHECK_GIB << 30);

	if (err == -ENOTEMPTY)
		return refuse(-EMEDIUMTYPE, backing,
			      "holds data that is not nvdc media; add format=1 to erase it");
	if (err == -E2BIG)
		return refuse(
			-EMEDIUMTYPE, backing,
			"is not nvdc media, and over %lluG is too much to check for other data; add format=1 to erase it",
			BLANK_CHECK_GIB);
	return err ? refuse(err, backing, "cannot be read (%pe); check the disk", ERR_PTR(err)) : 0;
}

static int plan_media(struct nvdc_backing *backing, const struct nvdc_config *config)
{
	u64 store_pages = nvdc_store_size(&backing->store) >> NVDC_PAGE_SHIFT;
	u64 room = store_pages ? min(store_pages - 1, NVDC_MAX_PAGES) : 0;
	u64 pages = config->pages ?: room ?: nvdc_config_new_pages(config);

	if (nvdc_store_is_disk(&backing->store) && pages > room)
		return refuse(
			-ENOSPC, backing,
			"has room for %lluK beside the header; lower capacity or use a larger disk",
			room * 4);

	backing->header = (struct nvdc_media_header){ .pages = cpu_to_le64(pages) };
	uuid_gen(&backing->header.attachment.media);
	backing->unformatted = true;
	backing->blank = !config->format;
	return backing->blank ? check_blank(backing) : 0;
}

static int inspect(struct nvdc_backing *backing, const struct nvdc_config *config)
{
	struct nvdc_media_header *header = &backing->header;
	size_t size = min_t(u64, sizeof(*header), nvdc_store_size(&backing->store));
	int err = nvdc_store_read(&backing->store, 0, header, size);

	if (err)
		return refuse(err, backing, "cannot be read (%pe); check the disk", ERR_PTR(err));

	switch (nvdc_seal_check(header, NVDC_MEDIA_MAGIC)) {
	case NVDC_SEAL_VALID:
		return check_media(backing, config);
	case NVDC_SEAL_NEWER:
		return refuse(-EPROTONOSUPPORT, backing,
			      "has format version %u and this module knows %u; use a newer nvdc",
			      le32_to_cpu(header->seal.version), NVDC_STORED_VERSION);
	case NVDC_SEAL_DAMAGED:
		if (!config->format)
			return refuse(
				-EUCLEAN, backing,
				"has a header that fails its checksum; restore it from a copy, or add format=1 to erase it");
		fallthrough;
	default:
		return plan_media(backing, config);
	}
}

int nvdc_backing_open(struct nvdc_backing *backing, const struct nvdc_config *config)
{
	int err = nvdc_store_open(&backing->store, config->backing);

	if (err)
		return err;
	err = inspect(backing, config);
	if (err)
		nvdc_store_abandon(&backing->store);
	return err;
}

int nvdc_backing_format(struct nvdc_backing *backing)
{
	u64 size = nvdc_backing_position(nvdc_backing_pages(backing));
	int err;

	if (!backing->unformatted)
		return 0;
	/* A blank file keeps the space that its owner may have reserved for it. */
	err = nvdc_store_grow(&backing->store, size);
	if (!err && !backing->blank)
		err = nvdc_store_wipe(&backing->store, size);
	return err ? refuse(err, backing,
			    "cannot be formatted (%pe); lower capacity or use other storage",
			    ERR_PTR(err)) :
		     0;
}

int nvdc_backing_commit(struct nvdc_backing *backing)
{
	struct nvdc_store *store = &backing->store;

	nvdc_seal(&backing->header, NVDC_MEDIA_MAGIC);
	/* A full fsync, since the file may be new. */
	return nvdc_store_sync(store)							     ?:
		       nvdc_store_write(store, 0, &backing->header, sizeof(backing->header)) ?:
		       vfs_fsync(store->file, 0);
}
