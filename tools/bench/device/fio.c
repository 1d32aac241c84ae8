// SPDX-License-Identifier: MIT
/* See fio.h. */
#include "fio.h"
#include "vm.h"

#define RESULTS "/tmp/fio.json"

static double result_at(json_object *job, const char *path)
{
	json_object *value;

	if (json_pointer_get(job, path, &value))
		errx(1, "fio's results have no %s", path);
	return json_object_get_double(value);
}

double fio_bandwidth(json_object *job)
{
	return (result_at(job, "/read/bw_bytes") + result_at(job, "/write/bw_bytes")) / 1e6;
}

double fio_bandwidth_by_latency(json_object *job)
{
	return 1e3 * result_at(job, "/write/io_bytes") /
	       (result_at(job, "/write/total_ios") * result_at(job, "/write/lat_ns/mean"));
}

void run_fio(const char *options, double (*speed_of)(json_object *job), double *speeds,
	     size_t count)
{
	json_object *results, *jobs;

	shell("fio --output-format=json --output=" RESULTS
	      " --eta=never --thread --group_reporting --stonewall %s >/dev/null",
	      options);
	results = json_object_from_file(RESULTS);
	if (!json_object_object_get_ex(results, "jobs", &jobs) ||
	    json_object_array_length(jobs) != count)
		errx(1, "cannot read fio's results: %s",
		     json_util_get_last_err() ?: "jobs are missing");
	for (size_t i = 0; i < count; i++)
		speeds[i] = speed_of(json_object_array_get_idx(jobs, i));
	json_object_put(results);
	putchar('.');
	fflush(stdout);
}
