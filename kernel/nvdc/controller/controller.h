/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The module's controller: a thread that serves the command area at the
 * times that the model allows.
 */
#ifndef NVDC_CONTROLLER_H
#define NVDC_CONTROLLER_H

#include <linux/completion.h>
#include <linux/mutex.h>
#include <linux/spinlock.h>

#include "model/base/ranges.h"
#include "model/controller/pace.h"
#include "model/controller/schedule.h"
#include "nvdc/base/config.h"
#include "nvdc/base/stats.h"
#include "nvdc/media/media.h"
#include "nvdc/media/power_switch.h"
#include "nvdc/region/region.h"

struct nvdc_request {
	struct nvdc_command command;
	/* A writeback that goes with a cachefill, or zeros. */
	struct nvdc_command merged;
	/* The writeback takes its time, but stores nothing: the media has these bytes already. */
	bool redundant;
	/* A fatal signal takes it out of the queue. Once it is posted, it runs. */
	bool killable;
	/* The device still counts as idle. */
	bool background;
	/*
	 * In: when the miss began or the command that this one follows was done, or 0. Out: when
	 * this one was done. So what the host does in between costs the model nothing.
	 */
	u64 done_ns;
	int error;
	int merged_error;

	/* The controller's own. */
	void (*end)(struct nvdc_request *request);
	struct list_head queued;
	struct completion *done;
	u64 posted_ns;
	bool polls; /* the caller is woken early, and waits until done_ns by itself */
};

struct nvdc_lane {
	struct nvdc_request *request; /* NULL while the lane is free */
	struct nvdc_plan plan;
	bool moved;
	bool merged_to_move;
	int error;
	int merged_error;
};

struct nvdc_controller {
	struct nvdc_lane_words *area;
	void *const *pieces;
	const char *speaker;
	struct task_struct *thread;

	struct nvdc_power *power;
	struct nvdc_stats *stats;

	struct mutex media_lock;
	struct lock_class_key media_key; /* its own, since the media can be on another device */
	struct nvdc_media *media;
	struct nvdc_ranges fail_reads;
	struct nvdc_ranges fail_writes;

	/* Protects the rest. A busy lane belongs to the thread. */
	spinlock_t lock;
	struct nvdc_schedule schedule;
	struct nvdc_pace pace;
	struct list_head queue;
	u64 next_due_ns; /* what the thread waits for */
	bool posted; /* a command that is due before that */
	u64 idle_from_ns; /* the end of all that is posted, background work aside */
	unsigned int lanes_used;
	unsigned int pending; /* commands, when the thread last looked */
	struct nvdc_lane lanes[NVDC_MAX_LANES];
};

int nvdc_controller_start(struct nvdc_controller *controller, const struct nvdc_config *config,
			  const struct nvdc_region *region, struct nvdc_media *media,
			  struct nvdc_power *power, struct nvdc_stats *stats);
/* Lets submitted commands end first. */
void nvdc_controller_stop(struct nvdc_controller *controller);

/* Sleeps until the command is done. The caller has no two commands for one page in flight. */
int nvdc_controller_run(struct nvdc_controller *controller, struct nvdc_request *request);
/* The same without waiting. @end may not sleep, and may run before this returns. */
void nvdc_controller_submit(struct nvdc_controller *controller, struct nvdc_request *request,
			    void (*end)(struct nvdc_request *request));

struct nvdc_timing nvdc_controller_timing(struct nvdc_controller *controller);
/* Commands that are in the command area keep their times. One caller at a time; logs a refusal. */
int nvdc_controller_retime(struct nvdc_controller *controller, const struct nvdc_timing *timing);

/* One setting, with no lock. */
#define nvdc_controller_setting(controller, name) READ_ONCE((controller)->schedule.timing.name)

#endif /* NVDC_CONTROLLER_H */
