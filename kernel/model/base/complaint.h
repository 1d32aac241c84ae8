/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * How the model refuses a setting: with one line that names the cause and the
 * cure, which the caller logs or prints.
 */
#ifndef NVDC_MODEL_COMPLAINT_H
#define NVDC_MODEL_COMPLAINT_H

#include "model/base/shim.h"

struct nvdc_complaint {
	char text[200];
};

/* Writes the line and gives -EINVAL. */
#define nvdc_complain(why, ...) (snprintf((why)->text, sizeof((why)->text), __VA_ARGS__), -EINVAL)

/* Starts the line for an unknown name; nvdc_complaint_offer() adds each known one. */
static inline void nvdc_complain_unknown(struct nvdc_complaint *why, const char *setting,
					 const char *text)
{
	size_t length = strcspn(text, "\r\n");

	snprintf(why->text, sizeof(why->text), "%s=%.*s is unknown; use one of:", setting,
		 length < 40 ? (int)length : 40, text);
}

static inline void nvdc_complaint_offer(struct nvdc_complaint *why, const char *name)
{
	size_t used = strlen(why->text);

	snprintf(why->text + used, sizeof(why->text) - used, " %s", name);
}

#endif /* NVDC_MODEL_COMPLAINT_H */
