// SPDX-License-Identifier: GPL-2.0
/*
 * Posts commands and serves them. A command gets its times from the model when
 * it is posted; the thread then moves the page and posts the status at those
 * times, or later if the host is slow, but never earlier.
 */
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/mm.h>
#include <linux/sched/mm.h>
#include <linux/sched/stat.h>
#include <linux/vmalloc.h>

#include "nvdc/base/log.h"
#include "nvdc/base/trace.h"
#include "nvdc/controller/controller.h"

/* The model forgets this many trimmed pages for each time that it holds the lock. */
#define TRIM_BATCH 4096
/* A timer wakes the thread this long before it is due, since waking takes time too. */
#define SPIN_NS (30 * NSEC_PER_USEC)
/* A lone caller is woken this long before its status is due, and polls the clock for the rest. */
#define POLL_NS (20 * NSEC_PER_USEC)

static bool is_made_to_fail(const struct nvdc_controller *controller,
			    const struct nvdc_command *command)
{
	if (command->opcode == NVDC_CACHEFILL)
		return nvdc_ranges_overlap(&controller->fail_reads, command->page, 1);
	if (command->opcode == NVDC_FLUSH)
		return false;
	return nvdc_ranges_overlap(&controller->fail_writes, command->page,
				   command->opcode == NVDC_TRIM ? command->slot : 1);
}

static void *slot_of(const struct nvdc_controller *controller, const struct nvdc_command *command)
{
	return nvdc_piece_slot(controller->pieces, command->slot);
}

static int call_media(struct nvdc_controller *controller, const struct nvdc_command *command,
		      bool redundant)
{
	struct nvdc_media *media = controller->media;

	redundant &= command->opcode == NVDC_WRITEBACK;
	if (!redundant && is_made_to_fail(controller, command))
		return -EIO;

	switch (command->opcode) {
	case NVDC_CACHEFILL:
		nvdc_stat_inc(controller->stats, cachefills);
		trace_nvdc_cachefill(controller->stats, command->page, command->slot);
		return media->ops->read(media, command->page, slot_of(controller, command));
	case NVDC_WRITEBACK:
		nvdc_stat_inc(controller->stats, writebacks);
		trace_nvdc_writeback(controller->stats, command->page, command->slot);
		return redundant ? 0 :
				   media->ops->write(media, command->page,
						     slot_of(controller, command));
	case NVDC_TRIM:
		nvdc_stat_inc(controller->stats, trims);
		return media->ops->trim(media, command->page, command->slot);
	case NVDC_FLUSH:
		return media->ops->flush(media);
	}
	return -EINVAL;
}

/* A merged writeback is half of a command, and is not counted as one. */
static int execute(struct nvdc_controller *controller, const struct nvdc_command *command,
		   bool redundant, bool merged)
{
	static const char *const verbs[1 << NVDC_OPCODE_BITS] = {
		[NVDC_CACHEFILL] = "read",
		[NVDC_WRITEBACK] = "write",
		[NVDC_TRIM] = "trim",
		[NVDC_FLUSH] = "flush",
	};
	int err;

	mutex_lock(&controller->media_lock);
	if (nvdc_power_is_off(controller->power)) {
		mutex_unlock(&controller->media_lock);
		return -EIO;
	}
	err = call_media(controller, command, redundant);
	if (!merged) {
		nvdc_power_count_command(controller->power);
		nvdc_stat_inc(controller->stats, commands);
	}
	mutex_unlock(&controller->media_lock);

	if (err) {
		nvdc_stat_inc(controller->stats, media_errors);
		pr_err_ratelimited("%smedia %s failed at page %llu: %pe\n", controller->speaker,
				   verbs[command->opcode], command->page, ERR_PTR(err));
	}
	return err;
}

static u64 lane_due_ns(const struct nvdc_lane *lane)
{
	u64 due_ns = lane->moved ? lane->plan.done_ns : lane->plan.move_ns;

	if (lane->moved && !lane->merged_to_move && lane->request->polls)
		return due_ns - min_t(u64, due_ns, POLL_NS);
	return lane->merged_to_move ? min(due_ns, lane->plan.merged_move_ns) : due_ns;
}

static void post(struct nvdc_controller *controller, unsigned int number,
		 struct nvdc_request *request)
{
	struct nvdc_lane_words *words = &controller->area[number];
	struct nvdc_lane *lane = &controller->lanes[number];
	bool phase = !nvdc_word_phase(words->status), merges = request->merged.opcode;

	*lane = (struct nvdc_lane){
		.request = request,
		.merged_to_move = merges,
		.plan = nvdc_schedule_plan(&controller->schedule, number, &request->command,
					   merges ? request->merged.page : NVDC_NO_PAGE,
					   request->done_ns),
	};
	words->merged = merges ? nvdc_command_encode(&request->merged, phase) : 0;
	words->command = nvdc_command_encode(&request->command, phase);

	if (!request->background && lane->plan.done_ns > controller->idle_from_ns)
		WRITE_ONCE(controller->idle_from_ns, lane->plan.done_ns);
	controller->lanes_used = max(controller->lanes_used, number + 1);
	if (lane_due_ns(lane) < controller->next_due_ns)
		WRITE_ONCE(controller->posted, true);
}

/* Moves queued requests into free lanes. */
static void post_queued(struct nvdc_controller *controller)
{
	unsigned int i;

	lockdep_assert_held(&controller->lock);
	for (i = 0; i < controller->schedule.timing.cp_depth && !list_empty(&controller->queue);
	     i++) {
		struct nvdc_request *request;

		if (controller->lanes[i].request)
			continue;
		request = list_first_entry(&controller->queue, struct nvdc_request, queued);
		list_del_init(&request->queued);
		post(controller, i, request);
	}
}

static bool withdraw(struct nvdc_controller *controller, struct nvdc_request *request)
{
	bool queued;

	spin_lock(&controller->lock);
	queued = !list_empty(&request->queued);
	list_del_init(&request->queued);
	spin_unlock(&controller->lock);
	return queued;
}

/* With no time to keep, a trip through the thread would be all that a miss costs. */
static bool run_at_once(struct nvdc_controller *controller, struct nvdc_request *request)
{
	if (!nvdc_power_is_off(controller->power) &&
	    (nvdc_timing_has_delays(&controller->schedule.timing) || !controller->media->in_memory))
		return false;
	if (request->merged.opcode)
		request->merged_error =
			execute(controller, &request->merged, request->redundant, true);
	request->error = execute(controller, &request->command, request->redundant, false);
	return true;
}

static void enqueue(struct nvdc_controller *controller, struct nvdc_request *request)
{
	if (!request->done_ns)
		request->done_ns = ktime_get_ns();

	spin_lock(&controller->lock);
	list_add_tail(&request->queued, &controller->queue);
	post_queued(controller);
	spin_unlock(&controller->lock);
	if (READ_ONCE(controller->posted))
		wake_up_process(controller->thread);
}

void nvdc_controller_submit(struct nvdc_controller *controller, struct nvdc_request *request,
			    void (*end)(struct nvdc_request *request))
{
	request->end = end;
	if (run_at_once(controller, request))
		end(request);
	else
		enqueue(controller, request);
}

/* Call once the request has ended. */
static void check_pace(struct nvdc_controller *controller, const struct nvdc_request *request)
{
	u64 modelled_ns = request->done_ns - request->posted_ns,
	    late_ns = ktime_get_ns() - request->done_ns, cure;

	if (!modelled_ns)
		return;
	nvdc_stat_add(controller->stats, modelled_ns, modelled_ns);
	nvdc_stat_add(controller->stats, late_ns, late_ns);
	nvdc_histogram_add(controller->stats, command_ns, modelled_ns + late_ns);
	nvdc_histogram_add(controller->stats, late_permille, late_ns * 1000 / modelled_ns);

	spin_lock(&controller->lock);
	cure = nvdc_pace_note(&controller->pace, modelled_ns, late_ns,
			      controller->schedule.timing.time_scale);
	spin_unlock(&controller->lock);
	if (cure)
		pr_warn("%sthis host cannot keep up: commands end more than %d%% late; time_scale=%llu would cure that\n",
			controller->speaker, NVDC_LATE_PERCENT, cure);
}

static void wake_caller(struct nvdc_request *request)
{
	complete(request->done);
}

static void run_in_thread(struct nvdc_controller *controller, struct nvdc_request *request)
{
	DECLARE_COMPLETION_ONSTACK(done);

	request->done = &done;
	request->end = wake_caller;
	enqueue(controller, request);

	if (!request->killable || wait_for_completion_killable(&done)) {
		if (request->killable && withdraw(controller, request))
			request->error = request->merged_error = -EINTR;
		else
			wait_for_completion_io(&done);
	}
	request->done = NULL;

	if (request->polls) {
		while (ktime_get_ns() < request->done_ns)
			cpu_relax();
		check_pace(controller, request);
	}
}

static void trim_model(struct nvdc_controller *controller, u64 page, u64 count)
{
	while (count && nvdc_controller_setting(controller, media) != NVDC_MEDIUM_FIXED) {
		u64 batch = min_t(u64, count, TRIM_BATCH);

		spin_lock(&controller->lock);
		nvdc_medium_trim(controller->schedule.medium, page, batch);
		spin_unlock(&controller->lock);
		page += batch;
		count -= batch;
		cond_resched();
	}
}

int nvdc_controller_run(struct nvdc_controller *controller, struct nvdc_request *request)
{
	if (!run_at_once(controller, request))
		run_in_thread(controller, request);

	if (request->error && nvdc_power_is_off(controller->power))
		return nvdc_power_refuse(controller->power);
	if (!request->error && request->command.opcode == NVDC_TRIM)
		trim_model(controller, request->command.page, request->command.slot);
	return request->error;
}

/* The lane with a command pending that is due first, or NULL. */
static struct nvdc_lane *next_lane(struct nvdc_controller *controller)
{
	struct nvdc_lane *next = NULL;
	unsigned int i, pending = 0;

	spin_lock(&controller->lock);
	WRITE_ONCE(controller->posted, false);
	for (i = 0; i < controller->lanes_used; i++) {
		const struct nvdc_lane_words *words = &controller->area[i];
		struct nvdc_lane *lane = &controller->lanes[i];

		if (nvdc_word_phase(words->command) == nvdc_word_phase(words->status))
			continue;
		if (!pending++ || lane_due_ns(lane) < lane_due_ns(next))
			next = lane;
	}
	controller->pending = pending;
	/* With other work to do, the thread would keep the CPU that the caller polls on. */
	if (next)
		next->request->polls = pending == 1 && list_empty(&controller->queue) &&
				       next->request->end == wake_caller;
	controller->next_due_ns = next ? lane_due_ns(next) : U64_MAX;
	spin_unlock(&controller->lock);
	return next;
}

/* Sleeps until @wake, or for good if it is NULL, unless there is news. */
static void doze(struct nvdc_controller *controller, ktime_t *wake)
{
	set_current_state(TASK_IDLE);
	if (!READ_ONCE(controller->posted) && (wake || !kthread_should_stop()))
		schedule_hrtimeout(wake, HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
}

/* Returns false if a command has arrived that is due sooner. */
static bool wait_until(struct nvdc_controller *controller, u64 due_ns)
{
	u64 now;

	while ((now = ktime_get_ns()) < due_ns) {
		ktime_t wake = due_ns - SPIN_NS;

		if (READ_ONCE(controller->posted))
			return false;
		/* With several commands in flight, others have work to do for the next ones. */
		if (controller->pending > 1 && !single_task_running())
			wake = due_ns;
		if (ktime_before(now, wake))
			doze(controller, &wake);
		else
			cond_resched();
	}
	return true;
}

static void post_status(struct nvdc_controller *controller, struct nvdc_lane *lane)
{
	struct nvdc_lane_words *words = &controller->area[lane - controller->lanes];
	struct nvdc_request *request = lane->request;

	spin_lock(&controller->lock);
	words->status = nvdc_status_encode(lane->error, lane->merged_error,
					   nvdc_word_phase(words->command));
	request->error = nvdc_status_error(words->status);
	request->merged_error = nvdc_status_merged_error(words->status);
	request->done_ns = lane->plan.done_ns;
	request->posted_ns = lane->plan.posted_ns;

	lane->request = NULL;
	post_queued(controller);
	spin_unlock(&controller->lock);

	if (!request->polls)
		check_pace(controller, request);
	request->end(request);
}

/* Takes the step that is due. */
static void serve(struct nvdc_controller *controller, struct nvdc_lane *lane)
{
	const struct nvdc_lane_words *words = &controller->area[lane - controller->lanes];
	struct nvdc_command command;

	if (lane->merged_to_move && lane_due_ns(lane) == lane->plan.merged_move_ns) {
		command = nvdc_command_decode(words->merged);
		lane->merged_error = execute(controller, &command, lane->request->redundant, true);
		lane->merged_to_move = false;
	} else if (!lane->moved) {
		command = nvdc_command_decode(words->command);
		lane->error = execute(controller, &command, lane->request->redundant, false);
		lane->moved = true;
	} else {
		post_status(controller, lane);
	}
}

static int controller_thread(void *data)
{
	struct nvdc_controller *controller = data;
	/* Reclaim and dirty throttling both wait for writes, and those may be waiting for us. */
	unsigned int noio = memalloc_noio_save();

	current->flags |= PF_LOCAL_THROTTLE;
	set_user_nice(current, MIN_NICE);

	for (;;) {
		bool stopping = kthread_should_stop();
		struct nvdc_lane *lane = next_lane(controller);

		if (!lane && stopping)
			break;
		if (!lane)
			doze(controller, NULL);
		else if (wait_until(controller, lane_due_ns(lane)))
			serve(controller, lane);
		cond_resched();
	}

	memalloc_noio_restore(noio);
	return 0;
}

struct nvdc_timing nvdc_controller_timing(struct nvdc_controller *controller)
{
	struct nvdc_timing timing;

	spin_lock(&controller->lock);
	timing = controller->schedule.timing;
	spin_unlock(&controller->lock);
	return timing;
}

static struct nvdc_medium *new_medium(const struct nvdc_timing *timing, u64 pages)
{
	struct nvdc_medium *medium = NULL;
	struct nvdc_complaint why;
	size_t size = nvdc_medium_size(timing, pages, &why);

	if (!size)
		return ERR_PTR(nvdc_refuse(-EINVAL, "%s", why.text));
	/* vmalloc would sooner call in the OOM killer than fail. */
	if (size >> PAGE_SHIFT < si_mem_available() / 2 + 16)
		medium = vzalloc(size);
	if (!medium)
		return ERR_PTR(nvdc_refuse(
			-ENOMEM,
			"media=%s needs %zuM of RAM for this capacity; lower capacity, or use media=fixed",
			nvdc_timing_show(timing, NVDC_SETTING_media).text, size >> 20));
	nvdc_medium_init(medium, timing, pages);
	return medium;
}

int nvdc_controller_retime(struct nvdc_controller *controller, const struct nvdc_timing *timing)
{
	struct nvdc_medium *old = controller->schedule.medium, *medium = old;

	if (!old || !nvdc_medium_fits(old, timing))
		medium = new_medium(timing, controller->media->pages);
	if (IS_ERR(medium))
		return PTR_ERR(medium);

	spin_lock(&controller->lock);
	nvdc_schedule_retime(&controller->schedule, timing, medium);
	controller->pace = (struct nvdc_pace){ 0 };
	post_queued(controller);
	spin_unlock(&controller->lock);

	if (controller->thread)
		wake_up_process(controller->thread);
	if (medium != old)
		vfree(old);
	return 0;
}

static void free_controller(struct nvdc_controller *controller)
{
	lockdep_unregister_key(&controller->media_key);
	vfree(controller->schedule.medium);
}

int nvdc_controller_start(struct nvdc_controller *controller, const struct nvdc_config *config,
			  const struct nvdc_region *region, struct nvdc_media *media,
			  struct nvdc_power *power, struct nvdc_stats *stats)
{
	int err;

	controller->area = nvdc_region_page(region, NVDC_COMMAND_PAGE);
	controller->pieces = region->pieces;
	controller->speaker = config->speaker;
	controller->media = media;
	controller->power = power;
	controller->stats = stats;
	clear_page(controller->area);
	spin_lock_init(&controller->lock);
	INIT_LIST_HEAD(&controller->queue);
	controller->next_due_ns = U64_MAX;

	err = nvdc_controller_retime(controller, &config->timing);
	if (err)
		return err;
	lockdep_register_key(&controller->media_key);
	__mutex_init(&controller->media_lock, "media_lock", &controller->media_key);
	controller->thread =
		nvdc_region_run(region, controller_thread, controller, config->name, "");
	if (IS_ERR(controller->thread))
		free_controller(controller);
	return PTR_ERR_OR_ZERO(controller->thread);
}

void nvdc_controller_stop(struct nvdc_controller *controller)
{
	kthread_stop(controller->thread);
	free_controller(controller);
}
