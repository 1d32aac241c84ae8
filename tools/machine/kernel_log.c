// SPDX-License-Identifier: MIT
/* See kernel_log.h. */
#include <fcntl.h>
#include <syslog.h>
#include <unistd.h>

#include "base/system.h"
#include "kernel_log.h"

#define PREFIX "nvdc: "

struct record {
	char bytes[8192];
	int priority;
	const char *text;
};

static int kmsg = -1;
static const char *own_prefix = "";

static int open_log(void)
{
	return open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

static bool starts_with(const char *text, const char *start)
{
	return !strncmp(text, start, strlen(start));
}

/* The next one that mentions nvdc. */
static bool next_record(int fd, struct record *record)
{
	ssize_t length;

	/* EPIPE: some records were overwritten, and the next read goes on after them. */
	while ((length = read(fd, record->bytes, sizeof(record->bytes) - 1)) > 0 ||
	       (length && errno == EPIPE)) {
		record->bytes[max_t(ssize_t, length, 0)] = '\0';
		*strchrnul(record->bytes, '\n') = '\0';
		record->priority = atoi(record->bytes);
		record->text = strchr(record->bytes, ';');
		if (record->text++ && strstr(record->text, "nvdc") &&
		    !strstr(record->text, "taints kernel") &&
		    !strstr(record->text, "tainting kernel"))
			return true;
	}
	return false;
}

void kernel_log_mark(const char *device)
{
	own_prefix = text_of(PREFIX "%s: ", device);
	if (kmsg < 0)
		kmsg = open_log();
	if (kmsg < 0 || lseek(kmsg, 0, SEEK_END) < 0)
		warn("cannot follow the kernel's log, so look at dmesg afterwards");
}

static bool is_about_another(const char *text)
{
	int length = 0;

	sscanf(text, PREFIX "nvdc%*3[0-9]:%n", &length);
	return length && !starts_with(text, own_prefix);
}

struct kernel_news kernel_log_read(void)
{
	struct kernel_news news = { .text = "" };
	const int error = errno;
	struct record record;

	while (next_record(kmsg, &record)) {
		if (record.priority > LOG_WARNING || is_about_another(record.text))
			continue;
		news.text = text_of("%s%s\n", news.text, record.text);
		news.has_errors |= record.priority <= LOG_ERR;
		news.asks_for_repair |= strstr(record.text, "before mounting") != NULL;
	}
	errno = error;
	return news;
}

struct kernel_news kernel_log_show(void)
{
	const struct kernel_news news = kernel_log_read();
	const int error = errno;

	fputs(news.text, stderr);
	errno = error;
	return news;
}

const char *kernel_log_last_error(void)
{
	const int fd = open_log();
	const char *last = NULL;
	struct record record;

	if (fd < 0)
		return NULL;
	while (next_record(fd, &record))
		if (starts_with(record.text, PREFIX))
			last = record.priority <= LOG_ERR ? text_of("%s", record.text) : NULL;
	close(fd);
	return last;
}
