// SPDX-License-Identifier: MIT
/* See plot.h. */
#include <math.h>

#include "base/svg.h"
#include "base/system.h"
#include "plot.h"

#define LEFT 170
#define BAR_WIDTH 320
#define PANEL_WIDTH (BAR_WIDTH + 90)
#define TOP 66
#define ROW 28
#define KEY_WIDTH 100

enum quantity {
	TIME,
	ENERGY
};

static const char *colour_of(size_t part)
{
	static const char *const colours[] = { "#4477aa", "#66ccee", "#ee6677", "#aa3377",
					       "#ccbb44", "#228833", "#555555", "#bbbbbb" };

	return colours[part % ARRAY_SIZE(colours)];
}

static double total_of(const struct dramless_figures *figures, enum quantity quantity)
{
	return quantity == TIME ? figures->modelled_ms : figures->energy_mj;
}

static void draw_panel(FILE *file, const dramless *accelerator, size_t systems,
		       enum quantity quantity)
{
	const int left = LEFT + quantity * PANEL_WIDTH;
	double longest = 1e-9;

	svg_text(file, left, TOP - 10, quantity == TIME ? "time (ms)" : "energy (mJ)");
	for (size_t i = 0; i < systems; i++)
		longest = fmax(longest, total_of(dramless_get_figures(accelerator, i), quantity));
	for (size_t i = 0, y = TOP; i < systems; i++, y += ROW) {
		const struct dramless_figures *figures = dramless_get_figures(accelerator, i);
		const struct dramless_part *parts =
			quantity == TIME ? figures->time_ms : figures->energy_parts_mj;
		const double total = total_of(figures, quantity);
		double x = left;

		for (size_t part = 0; parts[part].name; part++) {
			const double width = BAR_WIDTH * parts[part].value / longest;

			svg_box(file, x, y, width, ROW - 8, colour_of(part));
			x += width;
		}
		svg_text(file, x + 8, y + 15, text_of(total < 1000 ? "%.4g" : "%.0f", total));
	}
}

void plot_systems(FILE *file, const char *source, const dramless *accelerator)
{
	const struct dramless_part *parts = dramless_get_figures(accelerator, 0)->time_ms;
	size_t systems = 0;
	int legend;

	while (dramless_get_figures(accelerator, systems))
		systems++;
	legend = TOP + systems * ROW + 8;
	svg_begin(file, LEFT + 2 * PANEL_WIDTH, legend + 28, source, "modelled time and energy");
	for (size_t i = 0; i < systems; i++)
		svg_text(file, 16, TOP + i * ROW + 15,
			 dramless_get_figures(accelerator, i)->system);
	draw_panel(file, accelerator, systems, TIME);
	draw_panel(file, accelerator, systems, ENERGY);
	for (size_t part = 0; parts[part].name; part++)
		svg_key(file, LEFT + KEY_WIDTH * part, legend, colour_of(part), parts[part].name);
	svg_end(file);
}
