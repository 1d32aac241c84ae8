// SPDX-License-Identifier: MIT
/* See proc.h. */
#include <stdlib.h>
#include <string.h>

#include "proc.h"

bool proc_open(struct proc_file *file, const char *path)
{
	file->fd = sys(open, path, O_RDONLY | O_CLOEXEC);
	file->next = file->end = 0;
	return file->fd >= 0;
}

char *proc_line(struct proc_file *file)
{
	for (size_t length = 0;;) {
		char byte;

		if (file->next == file->end) {
			const long got = sys(read, file->fd, file->buffer, sizeof(file->buffer));

			if (got <= 0)
				return NULL;
			file->next = 0;
			file->end = got;
		}
		byte = file->buffer[file->next++];
		if (byte == '\n') {
			file->line[length] = '\0';
			return file->line;
		}
		if (length < sizeof(file->line) - 1)
			file->line[length++] = byte;
	}
}

void proc_close(struct proc_file *file)
{
	sys(close, file->fd);
}

long proc_bytes(const char *path, const char *key)
{
	struct proc_file file;
	const char *line;

	if (!proc_open(&file, path))
		return -1;
	while ((line = proc_line(&file)) && strncmp(line, key, strlen(key)))
		;
	proc_close(&file);
	return line ? strtol(line + strlen(key), NULL, 10) * 1024 : -1;
}
