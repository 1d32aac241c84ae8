/* SPDX-License-Identifier: MIT */
/* The values of command-line options. A bad one ends the tool with status 2, naming the option. */
#ifndef BASE_OPTION_H
#define BASE_OPTION_H

#include <stdint.h>

#define EXIT_USAGE 2

uint64_t option_number(const char *option, const char *text, uint64_t least, uint64_t most);
/* Takes K, M, G or T. Here @option comes with its dashes, since it may be an operand. */
uint64_t option_size(const char *option, const char *text, uint64_t least, uint64_t most,
		     uint64_t unit);

struct size_text {
	char text[24];
};

/* Exact, in the largest unit that divides it, so that it can be typed again. */
struct size_text size_text(uint64_t bytes);

#endif /* BASE_OPTION_H */
