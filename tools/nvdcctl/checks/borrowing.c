// SPDX-License-Identifier: MIT
/* Checks that the running kernel can lend RAM. Only a try shows whether its blocks can be freed. */
#include <unistd.h>

#include "base/option.h"
#include "check.h"
#include "machine/device.h"
#include "machine/lender.h"
#include "machine/memory.h"

#define RESERVE "reserve a range with nvdcctl plan SIZE"

struct finding check_lender(void)
{
	const u64 block = lender_block_size(), available = lender_available();
	const char *config = kernel_config();

	if (config ? !strstr(config, "CONFIG_MEMORY_HOTREMOVE=y") : !block)
		return problem("boot your distribution's generic kernel, or " RESERVE,
			       "Linux %s cannot lend RAM, since it has no CONFIG_MEMORY_HOTREMOVE",
			       kernel_release());
	if (access(rooted(LENDER_BLOCKS), W_OK) && errno == EROFS)
		return problem("run this outside the container, or mount -o remount,rw /sys",
			       "/sys is read-only, so RAM cannot be borrowed");
	if (!block || !available)
		return cannot_tell(LENDER_BLOCKS " or /proc/meminfo cannot be read");
	if (!lender_spare())
		return problem("free some memory, or " RESERVE,
			       "only %juM is available, which is too little to spare a block of %s",
			       (uintmax_t)(available / MIB), size_text(block).text);
	return all_is_well(
		"the kernel lends RAM in blocks of %s, and can spare %juM; the default cache is %s",
		size_text(block).text, (uintmax_t)(lender_spare() / MIB),
		size_text(lender_default_cache(NULL)).text);
}

struct finding check_borrowing(void)
{
	struct boot_line running;
	struct finding finding;

	boot_line_running(&running);
	boot_line_drop_small(&running);
	if (running.reserved.count)
		return does_not_apply();
	finding = check_lender();
	/* It would only keep a further device from coming up. */
	if (finding.verdict == VERDICT_PROBLEM && *devices_up())
		finding.verdict = VERDICT_UNKNOWN;
	return finding;
}
