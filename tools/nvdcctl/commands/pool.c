// SPDX-License-Identifier: MIT
/* nvdcctl pool: what a libnearpm pool or heap would hold once it had been opened. */
#include <nearpm.h>

#include "command.h"
#include "nearpm/preview.h"
#include "report.h"

struct findings {
	int id;
	bool is_heap;
	size_t data_size;
	struct nearpm_pool_info pool;
	struct nearpm_heap_info heap;
};

static bool examine(const char *path, struct findings *found)
{
	found->pool.struct_size = sizeof(found->pool);
	found->heap.struct_size = sizeof(found->heap);
	found->id = nearpm_private_pool_preview(path, &found->is_heap);
	return found->id > 0 && nearpm_pool_data(found->id, &found->data_size) &&
	       !nearpm_pool_get_info(found->id, &found->pool) &&
	       (!found->is_heap || !nearpm_heap_get_info(found->id, &found->heap));
}

static void put_contents(json_object *result, const struct findings *found)
{
	put_text(result, "kind", found->is_heap ? "heap" : "pool");
	put_count(result, "id", found->id);
	put_size(result, "data_size", found->is_heap ? found->heap.total_bytes : found->data_size);
	if (found->is_heap) {
		put_size(result, "used", found->heap.used_bytes);
		put_count(result, "objects", found->heap.objects);
	}
	put_count(result, "logs", found->pool.log_count);
	put_size(result, "log_size", found->pool.log_size);
	put_count(result, "shadow_pages", found->pool.shadow_pages);
}

static int run(char **operands)
{
	const char *action = operands[0], *path = operands[1];
	const bool checks = !strcmp(action, "check");
	struct findings found = { 0 };
	json_object *result;
	bool passed;

	if (!checks && strcmp(action, "info"))
		errx(EXIT_USAGE, "'%s' is neither info nor check", action);
	passed = examine(path, &found);
	if (!passed && !(checks && report_is_json))
		errx(1, "%s", nearpm_errormsg());

	result = json_object_new_object();
	put_text(result, "file", path);
	if (checks)
		put_bool(result, "passed", passed);
	else
		put_contents(result, &found);
	if (passed) {
		put_count(result, "to_roll_back", found.pool.rolled_back);
		put_count(result, "to_replay", found.pool.replayed);
	} else {
		put_text(result, "problem", nearpm_errormsg());
	}
	report(result);
	return !passed;
}

const struct command pool_command = {
	"pool",
	"info|check FILE",
	2,
	2,
	"show or check a libnearpm pool or heap, without changing it",
	"Both recover a copy in memory, and count the transactions that the next open will roll back\n"
	"or replay. The header, the logs and a heap's allocator are checked; your own data has no\n"
	"checksum. A pool that is open is refused.\n\n"
	"Examples:\n"
	"  nvdcctl pool info /mnt/nvdc/bank\n"
	"  nvdcctl pool check /mnt/nvdc/bank --json\n",
	NULL,
	.run = run,
};
