/* SPDX-License-Identifier: MIT */
/* Puts the kept system's changes into the data, in place: all of them, or none. */
#ifndef DRAMLESS_SERVER_RESULT_H
#define DRAMLESS_SERVER_RESULT_H

#include <stdbool.h>

/* @changes is a file of struct change, which this uses up. */
int result_write(int changes, bool is_file);

#endif /* DRAMLESS_SERVER_RESULT_H */
