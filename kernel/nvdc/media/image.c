// SPDX-License-Identifier: GPL-2.0
/*
 * Decides whether a backing store is nvdc media, may become it, or must be left alone.
 */
#include "nvdc/media/image.h"

/* Reading more than this to see that a store is blank would take too long. */
#define BLANK_CHECK_GIB 8ull

#define refuse(error, image, ...) nvdc_refuse_backing(error, &(image)->backing, __VA_ARGS__)

static int check_media(struct nvdc_image *image, const struct nvdc_config *config)
{
	u64 pages = nvdc_image_pages(image);

	if (!pages || pages > NVDC_MAX_PAGES ||
	    nvdc_backing_size(&image->backing) < nvdc_image_position(pages))
		return refuse(
			-EUCLEAN, image,
			"is shorter than the %lluK of media that its header describes; restore it from a whole copy",
			pages * 4);
	if (config->pages && config->pages != pages)
		return refuse(
			-EINVAL, image,
			"holds media of %lluK, which capacity cannot change; leave capacity out",
			pages * 4);
	return 0;
}

static int check_blank(struct nvdc_image *image)
{
	int err = nvdc_backing_check_blank(&image->backing, BLANK_CHECK_GIB << 30);

	if (err == -ENOTEMPTY)
		return refuse(-EMEDIUMTYPE, image,
			      "holds data that is not nvdc media; add format=1 to erase it");
	if (err == -E2BIG)
		return refuse(
			-EMEDIUMTYPE, image,
			"is not nvdc media, and over %lluG is too much to check for other data; add format=1 to erase it",
			BLANK_CHECK_GIB);
	return err ? refuse(err, image, "cannot be read (%pe); check the disk", ERR_PTR(err)) : 0;
}

static int plan_media(struct nvdc_image *image, const struct nvdc_config *config)
{
	u64 store_pages = nvdc_backing_size(&image->backing) >> NVDC_PAGE_SHIFT;
	u64 room = store_pages ? min(store_pages - 1, NVDC_MAX_PAGES) : 0;
	u64 pages = config->pages ?: room ?: nvdc_config_new_pages(config);

	if (nvdc_backing_is_disk(&image->backing) && pages > room)
		return refuse(
			-ENOSPC, image,
			"has room for %lluK beside the header; lower capacity or use a larger disk",
			room * 4);

	image->header = (struct nvdc_media_header){ .pages = cpu_to_le64(pages) };
	uuid_gen(&image->header.attachment.media);
	image->unformatted = true;
	image->blank = !config->format;
	return image->blank ? check_blank(image) : 0;
}

static int inspect(struct nvdc_image *image, const struct nvdc_config *config)
{
	struct nvdc_media_header *header = &image->header;
	size_t size = min_t(u64, sizeof(*header), nvdc_backing_size(&image->backing));
	int err = nvdc_backing_read(&image->backing, 0, header, size);

	if (err)
		return refuse(err, image, "cannot be read (%pe); check the disk", ERR_PTR(err));

	switch (nvdc_seal_check(header, NVDC_MEDIA_MAGIC)) {
	case NVDC_SEAL_VALID:
		return check_media(image, config);
	case NVDC_SEAL_NEWER:
		return refuse(-EPROTONOSUPPORT, image,
			      "has format version %u and this module knows %u; use a newer nvdc",
			      le32_to_cpu(header->seal.version), NVDC_STORED_VERSION);
	case NVDC_SEAL_DAMAGED:
		if (!config->format)
			return refuse(
				-EUCLEAN, image,
				"has a header that fails its checksum; restore it from a copy, or add format=1 to erase it");
		fallthrough;
	default:
		return plan_media(image, config);
	}
}

int nvdc_image_open(struct nvdc_image *image, const struct nvdc_config *config)
{
	int err = nvdc_backing_open(&image->backing, config->backing);

	if (err)
		return err;
	err = inspect(image, config);
	if (err)
		nvdc_backing_abandon(&image->backing);
	return err;
}

int nvdc_image_format(struct nvdc_image *image)
{
	u64 size = nvdc_image_position(nvdc_image_pages(image));
	int err;

	if (!image->unformatted)
		return 0;
	/* A blank file keeps the space that its owner may have reserved for it. */
	err = nvdc_backing_grow(&image->backing, size);
	if (!err && !image->blank)
		err = nvdc_backing_wipe(&image->backing, size);
	return err ? refuse(err, image,
			    "cannot be formatted (%pe); lower capacity or use other storage",
			    ERR_PTR(err)) :
		     0;
}

int nvdc_image_commit(struct nvdc_image *image)
{
	struct nvdc_backing *backing = &image->backing;

	nvdc_seal(&image->header, NVDC_MEDIA_MAGIC);
	/* A full fsync, since the file may be new. */
	return nvdc_backing_sync(backing)						     ?:
		       nvdc_backing_write(backing, 0, &image->header, sizeof(image->header)) ?:
		       vfs_fsync(backing->file, 0);
}
