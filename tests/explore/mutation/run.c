// SPDX-License-Identifier: MIT
/* See run.h. */
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "run.h"

static char *scratch;

static void tidy_up(void)
{
	remove_folder(scratch);
}

void runs_prepare(void)
{
	scratch = text_of("%s/mutation.XXXXXX", getenv("TMPDIR") ?: "/dev/shm");
	if (!mkdtemp(scratch))
		die("cannot make %s: %m; set TMPDIR", scratch);
	atexit(tidy_up);
	setenv("TMPDIR", scratch, 1);
	setenv("NVDC_DIR", scratch, 1);
	setenv("PMEM_IS_PMEM_FORCE", "1", 1);
	/* Page faults on libpmemobj's locks are otherwise a third of a check. */
	setenv("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x1000000", 0);
	setenv("PATH",
	       text_of("%s:%s:%s", beside_program("."), beside_program("../../bin"),
		       getenv("PATH") ?: "/usr/bin:/bin"),
	       1);
}

bool have_maps(void)
{
	return !access(beside_program("mutation-maps"), X_OK);
}

static const char *program_of(const char *subject)
{
	if (!strcmp(subject, "index"))
		return "mutation-index";
	return strstr(subject, "libnearpm") ? "mutation-nearpm" : "mutation-maps";
}

struct run run_of(const char *subject, const char *site, unsigned int pool_mib)
{
	const char *command = text_of("exec %s %s", program_of(subject), subject);

	return (struct run){ text_of("%s setup %u", command, pool_mib),
			     text_of("%s work %s", command, site), text_of("%s check", command),
			     "" };
}

static double cpu_seconds(void)
{
	struct rusage usage;

	getrusage(RUSAGE_CHILDREN, &usage);
	return usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
	       (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

struct outcome explore(struct run run)
{
	const char *script =
		"nearpm-explore --setup \"$1\" --workload \"$2\" --check \"$3\" $4 2>&1; "
		"printf %s $?";
	const char *const command[] = { "/bin/sh",    "-c",	 script,      "sh", run.setup,
					run.workload, run.check, run.options, NULL };
	double cpu_before = cpu_seconds();
	u64 start = now_ns();
	struct outcome outcome;
	const char *status;
	char *report;

	if (!run_program(command, &report))
		die("cannot run nearpm-explore");
	status = strrchr(report, '\n') ?: "";
	outcome = (struct outcome){ !strcmp(status, "\n1"), (now_ns() - start) / 1e9,
				    cpu_seconds() - cpu_before };
	if (!outcome.found && strcmp(status, "\n0"))
		die("the explorer could not tell, for '%s':\n%s", run.workload, report);
	remake_folder(scratch);
	return outcome;
}

char *sites_of(const char *subject)
{
	const char *const command[] = {
		"/bin/sh", "-c", "$0 $1 setup 8 && $0 $1 sites", program_of(subject), subject, NULL
	};
	char *sites;

	if (!run_program(command, &sites))
		die("the workload of %s failed", subject);
	remake_folder(scratch);
	return sites;
}
