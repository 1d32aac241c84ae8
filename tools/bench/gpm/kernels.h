/* SPDX-License-Identifier: MIT */
/* Kernels that do nothing but log. */
#define BENCH_MAX_WORDS 16

struct bench_job {
	GPM_GLOBAL gpmlog *log;
	gpm_u32 entries; /* from each thread */
	gpm_u32 size;
};

GPM_KERNEL void insert_alone(GPM_GLOBAL void *argument)
{
	const struct bench_job job = *(GPM_GLOBAL struct bench_job *)argument;
	gpm_u32 entry[BENCH_MAX_WORDS] = { gpm_global_thread() };

	for (gpm_u32 i = 0; i < job.entries; i++)
		gpmlog_insert(job.log, entry, job.size, GPMLOG_OWN);
}

GPM_KERNEL void insert_together(GPM_GLOBAL void *argument)
{
	const struct bench_job job = *(GPM_GLOBAL struct bench_job *)argument;
	gpm_u32 entry[BENCH_MAX_WORDS] = { gpm_global_thread() };

	for (gpm_u32 i = 0; i < job.entries; i++)
		gpmlog_insert_block(job.log, entry, job.size);
}
