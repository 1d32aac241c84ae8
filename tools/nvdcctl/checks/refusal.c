// SPDX-License-Identifier: MIT
/* Ties the module's own complaints to the other checks, so that up and doctor say the same. */
#include "check.h"
#include "machine/kernel_log.h"

struct finding check_refused_range(const char *log)
{
	struct finding finding;

	if (!strstr(log, ": memmap_"))
		return does_not_apply();
	finding = check_range();
	if (finding.verdict != VERDICT_PROBLEM)
		finding = check_kernel_image();
	return finding.verdict == VERDICT_PROBLEM ? finding : does_not_apply();
}

/* A refusal for a device's options shows nowhere else. It may be cured by now, so it is no problem. */
struct finding check_refusal(void)
{
	const char *line = system_root ? NULL : kernel_log_last_error();

	if (!line || check_refused_range(line).verdict == VERDICT_PROBLEM)
		return does_not_apply();
	return cannot_tell("%s", line);
}
