// SPDX-License-Identifier: MIT
/* See kernel_log.h. */
#include <fcntl.h>
#include <syslog.h>
#include <unistd.h>

#include "base/system.h"
#include "kernel_log.h"

static int kmsg = -1;

void kernel_log_mark(void)
{
	if (kmsg < 0)
		kmsg = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (kmsg < 0 || lseek(kmsg, 0, SEEK_END) < 0)
		warn("cannot follow the kernel's log, so look at dmesg afterwards");
}

struct kernel_news kernel_log_show(void)
{
	struct kernel_news news = { 0 };
	const int error = errno;
	char record[8192];
	ssize_t length;

	/* EPIPE: some records were overwritten, and the next read goes on after them. */
	while ((length = read(kmsg, record, sizeof(record) - 1)) > 0 ||
	       (length && errno == EPIPE)) {
		char *text;
		int priority;

		record[max_t(ssize_t, length, 0)] = '\0';
		*strchrnul(record, '\n') = '\0';
		priority = atoi(record);
		text = strchr(record, ';');
		if (!text || priority > LOG_WARNING || !strstr(text, "nvdc") ||
		    strstr(text, "taints kernel") || strstr(text, "tainting kernel"))
			continue;
		fprintf(stderr, "%s\n", text + 1);
		news.has_errors |= priority <= LOG_ERR;
		news.asks_for_repair |= strstr(text, "before mounting") != NULL;
	}
	errno = error;
	return news;
}
