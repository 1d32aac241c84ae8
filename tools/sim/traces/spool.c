// SPDX-License-Identifier: MIT
/* See spool.h. */
#include <err.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "spool.h"

static const char *folder(void)
{
	const char *chosen = getenv("TMPDIR");

	if (chosen && *chosen)
		return chosen;
	/* /tmp is often in memory. */
	return access("/var/tmp", W_OK) ? "/tmp" : "/var/tmp";
}

static void __attribute__((noreturn)) fail(void)
{
	errx(1, "cannot set the trace aside in %s: %s; name another folder in TMPDIR", folder(),
	     strerror(errno));
}

FILE *spool_create(void)
{
	char path[PATH_MAX];
	FILE *spool;
	int fd;

	snprintf(path, sizeof(path), "%s/nvdc-trace.XXXXXX", folder());
	fd = mkstemp(path);
	spool = fd < 0 || unlink(path) ? NULL : fdopen(fd, "w+");
	if (!spool)
		fail();
	return spool;
}

void spool_write(FILE *spool, const struct trace_batch *batch)
{
	if (!fwrite(batch, sizeof(*batch), 1, spool))
		fail();
}

void spool_rewind(FILE *spool)
{
	if (fseek(spool, 0, SEEK_SET))
		fail();
}

bool spool_read(FILE *spool, struct trace_batch *batch)
{
	const bool found = fread(batch, sizeof(*batch), 1, spool);

	if (ferror(spool))
		fail();
	return found;
}
