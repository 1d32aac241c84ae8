// SPDX-License-Identifier: MIT
/* See plot.h. */
#include <math.h>

#include "base/svg.h"
#include "plot.h"

#define WIDTH 760
#define LEFT 170
#define BAR_WIDTH 510
#define TOP 66
#define ROW 38
#define LEGEND (TOP + PAPER_SYSTEMS * ROW + 8)
#define HEIGHT (LEGEND + 28)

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

void plot_forecasts(FILE *file, const char *program, const struct forecast forecasts[PAPER_SYSTEMS])
{
	const double share = forecasts[SYSTEM_CPU].share;
	double longest = 1;
	char text[128];

	svg_begin(file, WIDTH, HEIGHT, program, "modelled time and speed-up on NearPM");
	snprintf(text, sizeof(text),
		 "The CPU alone takes %.4g ms, %.0f%% of it in crash consistency.",
		 forecasts[SYSTEM_CPU].total / 1e6, 100 * round_share(share, 2));
	svg_text(file, 16, 48, text);
	for (int i = 0; i < PAPER_SYSTEMS; i++)
		longest = fmax(longest, forecasts[i].total);
	for (int i = 0, y = TOP; i < PAPER_SYSTEMS; i++, y += ROW) {
		double x = LEFT;

		svg_text(file, 16, y + 18, system_names[i]);
		for (size_t layer = 0; layer < ARRAY_SIZE(layers); layer++) {
			const double ns = layer ? forecasts[i].parts[layer - 1] : forecasts[i].own;

			svg_box(file, x, y, BAR_WIDTH * ns / longest, ROW - 12,
				layers[layer].colour);
			x += BAR_WIDTH * ns / longest;
		}
		snprintf(text, sizeof(text), "%.2fx",
			 round_speedup(forecasts[i].speedup, share, 2));
		svg_text(file, x + 8, y + 18, text);
	}
	for (size_t layer = 0; layer < ARRAY_SIZE(layers); layer++)
		svg_key(file, LEFT + 115 * layer, LEGEND, layers[layer].colour, layers[layer].name);
	svg_end(file);
}

void plot_nothing(FILE *file, const char *program)
{
	svg_begin(file, WIDTH, HEIGHT, program, "there is no prediction; the report says why");
	svg_end(file);
}
