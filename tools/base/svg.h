/* SPDX-License-Identifier: MIT */
/* The pieces of a bar chart in SVG, which needs no other program. */
#ifndef BASE_SVG_H
#define BASE_SVG_H

#include <stdio.h>

/* The title is the last part of @path, which may hold any bytes, and then @heading. */
void svg_begin(FILE *file, int width, int height, const char *path, const char *heading);
void svg_box(FILE *file, double x, int y, double width, int height, const char *colour);
/* @text is the tool's own, with nothing that XML would take for markup. */
void svg_text(FILE *file, double x, int y, const char *text);
/* An entry of a legend. */
void svg_key(FILE *file, double x, int y, const char *colour, const char *name);
void svg_end(FILE *file);

#endif /* BASE_SVG_H */
