// SPDX-License-Identifier: MIT
/* See grub.h. The files are only read, never run, so every variable in them counts as empty. */
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

#include "grub.h"
#include "root.h"

/* @text is what follows a $. */
static size_t variable_length(const char *text)
{
	size_t length = 0;

	if (*text == '{')
		return strcspn(text, "}") + (strchr(text, '}') != NULL);
	if (isdigit((unsigned char)*text))
		return 1;
	while (isalnum((unsigned char)text[length]) || text[length] == '_')
		length++;
	return length;
}

/* One round of quotes, backslashes and variables, which the shell and GRUB treat alike. */
static void expand(char *text)
{
	char *to = text, quote = '\0';

	for (const char *from = text; *from; from++) {
		if (*from == quote)
			quote = '\0';
		else if (quote == '\'')
			*to++ = *from;
		else if (!quote && strchr("'\"", *from))
			quote = *from;
		else if (!quote && *from == '#' && to > text && isspace((unsigned char)to[-1]))
			break;
		else if (*from == '\\' && from[1] && (!quote || strchr("$\"\\`", from[1])))
			*to++ = *++from;
		else if (*from == '$' && variable_length(from + 1))
			from += variable_length(from + 1);
		else
			*to++ = *from;
	}
	*to = '\0';
}

static const char *read_files(struct boot_line *line, const char *pattern, const char *keyword,
			      int rounds)
{
	const char *found = NULL;

	*line = (struct boot_line){ 0 };
	for (char **path = rooted_matches(pattern); *path; path++) {
		for (char *rest = file_text(*path), *text; (text = strsep(&rest, "\r\n"));) {
			text += strspn(text, " \t");
			if (!strncmp(text, "export ", strlen("export ")))
				text += strlen("export ");
			if (strncmp(text, keyword, strlen(keyword)) || !strstr(text, "memmap="))
				continue;
			text += strcspn(text, "= \t") + 1;
			for (int round = 0; round < rounds; round++)
				expand(text);
			boot_line_read(line, text);
			found = *path;
			/* A menu repeats the line for each kernel. */
			if (rounds == 1)
				break;
		}
	}
	return found;
}

const char *grub_read_settings(struct boot_line *line)
{
	return read_files(line, "/etc/default/{grub,grub.d/*.cfg}", "GRUB_CMDLINE_LINUX", 2);
}

const char *grub_read_menu(struct boot_line *line)
{
	return read_files(line, "/boot/{grub,grub2}/grub.cfg", "linux", 1);
}

char *grub_setting(struct range range)
{
	return text_of("GRUB_CMDLINE_LINUX=\"$GRUB_CMDLINE_LINUX memmap=%s\"",
		       range_text(range, "\\\\\\$"));
}

void grub_write(struct range range)
{
	char *path = rooted(GRUB_OWN_FILE), *draft = text_of("%s.new", path);
	FILE *file;

	mkdir(dirname(rooted(GRUB_OWN_FILE)), 0755);
	file = fopen(draft, "we");
	if (!file)
		err(1, "cannot write %s%s", path, geteuid() ? " without sudo" : "");
	fprintf(file,
		"# RAM for nvdc. To give it back: remove this file, run update-grub, and reboot.\n%s\n",
		grub_setting(range));
	if (fflush(file) | fsync(fileno(file)) | fclose(file) || rename(draft, path)) {
		warn("cannot write %s", path);
		unlink(draft);
		exit(1);
	}
}
