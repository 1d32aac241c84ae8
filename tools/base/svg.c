// SPDX-License-Identifier: MIT
/* See svg.h. */
#include <string.h>

#include "svg.h"

#define LONGEST_NAME 40

static void put_name(FILE *file, const char *path)
{
	const char *name = basename(path);

	for (int i = 0; i < LONGEST_NAME && name[i]; i++) {
		if (strchr("<>&", name[i]))
			fprintf(file, "&#%d;", name[i]);
		else
			fputc(name[i] >= ' ' && name[i] <= '~' ? name[i] : '?', file);
	}
}

void svg_begin(FILE *file, int width, int height, const char *path, const char *heading)
{
	fprintf(file,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" font-family=\"sans-serif\" font-size=\"13\">\n"
		"<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n"
		"<text x=\"16\" y=\"26\" font-size=\"16\">",
		width, height);
	put_name(file, path);
	fprintf(file, ": %s</text>\n", heading);
}

void svg_box(FILE *file, double x, int y, double width, int height, const char *colour)
{
	fprintf(file, "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"%s\"/>\n", x,
		y, width, height, colour);
}

void svg_text(FILE *file, double x, int y, const char *text)
{
	fprintf(file, "<text x=\"%.1f\" y=\"%d\">%s</text>\n", x, y, text);
}

void svg_key(FILE *file, double x, int y, const char *colour, const char *name)
{
	svg_box(file, x, y, 12, 12, colour);
	svg_text(file, x + 17, y + 11, name);
}

void svg_end(FILE *file)
{
	fputs("</svg>\n", file);
}
