// SPDX-License-Identifier: MIT
/* See plot.h. */
#include <math.h>

#include "plot.h"

#define WIDTH 760
#define LEFT 170
#define BAR_WIDTH 510
#define TOP 66
#define ROW 38
#define LEGEND (TOP + PAPER_SYSTEMS * ROW + 8)
#define LONGEST_NAME 40

static const char *const system_names[PAPER_SYSTEMS] = {
	"CPU alone",
	"one device",
	"two devices, polled",
	"two devices, delayed",
};

static const struct {
	const char *name;
	const char *colour;
} layers[1 + COST_PARTS] = {
	{ "own work", "#bbbbbb" },
	[1 + COST_COPY] = { "copy or post", "#4477aa" },
	[1 + COST_COMMIT] = { "commit", "#66ccee" },
	[1 + COST_STALL] = { "stall", "#ee6677" },
	[1 + COST_FLUSH] = { "flush", "#ccbb44" },
};

/* A name may hold any bytes, and XML may not. */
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

static void begin(FILE *file, const char *program, const char *heading)
{
	fprintf(file,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" font-family=\"sans-serif\" font-size=\"13\">\n"
		"<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n"
		"<text x=\"16\" y=\"26\" font-size=\"16\">",
		WIDTH, LEGEND + 28);
	put_name(file, program);
	fprintf(file, ": %s</text>\n", heading);
}

static void draw_box(FILE *file, double x, int y, double width, int height, size_t layer)
{
	fprintf(file, "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"%s\"/>\n", x,
		y, width, height, layers[layer].colour);
}

static void draw_text(FILE *file, double x, int y, const char *text)
{
	fprintf(file, "<text x=\"%.1f\" y=\"%d\">%s</text>\n", x, y, text);
}

void plot_forecasts(FILE *file, const char *program, const struct forecast forecasts[PAPER_SYSTEMS])
{
	const double share = forecasts[SYSTEM_CPU].share;
	double longest = 1;
	char text[128];

	begin(file, program, "modelled time and speed-up on NearPM");
	snprintf(text, sizeof(text),
		 "The CPU alone takes %.4g ms, %.0f%% of it in crash consistency.",
		 forecasts[SYSTEM_CPU].total / 1e6, 100 * round_share(share, 2));
	draw_text(file, 16, 48, text);
	for (int i = 0; i < PAPER_SYSTEMS; i++)
		longest = fmax(longest, forecasts[i].total);
	for (int i = 0, y = TOP; i < PAPER_SYSTEMS; i++, y += ROW) {
		double x = LEFT;

		draw_text(file, 16, y + 18, system_names[i]);
		for (size_t layer = 0; layer < ARRAY_SIZE(layers); layer++) {
			const double ns = layer ? forecasts[i].parts[layer - 1] : forecasts[i].own;

			draw_box(file, x, y, BAR_WIDTH * ns / longest, ROW - 12, layer);
			x += BAR_WIDTH * ns / longest;
		}
		snprintf(text, sizeof(text), "%.2fx",
			 round_speedup(forecasts[i].speedup, share, 2));
		draw_text(file, x + 8, y + 18, text);
	}
	for (size_t layer = 0; layer < ARRAY_SIZE(layers); layer++) {
		draw_box(file, LEFT + 115 * layer, LEGEND, 12, 12, layer);
		draw_text(file, LEFT + 115 * layer + 17, LEGEND + 11, layers[layer].name);
	}
	fputs("</svg>\n", file);
}

void plot_nothing(FILE *file, const char *program)
{
	begin(file, program, "there is no prediction; the report says why");
	fputs("</svg>\n", file);
}
