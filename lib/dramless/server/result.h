/* SPDX-License-Identifier: MIT */
/* Puts the kept system's changes into the data, in place: all of them, or none. */
#ifndef DRAMLESS_SERVER_RESULT_H
#define DRAMLESS_SERVER_RESULT_H

/* @changes is a file of struct change, which this uses up. */
int result_write(int changes);

#endif /* DRAMLESS_SERVER_RESULT_H */
