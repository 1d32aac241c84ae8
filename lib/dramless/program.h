/* SPDX-License-Identifier: MIT */
/* The server's executable. Inside the library, it is found even by a static program. */
#ifndef DRAMLESS_PROGRAM_H
#define DRAMLESS_PROGRAM_H

extern const char server_program[];
extern const unsigned int server_program_size;

#endif /* DRAMLESS_PROGRAM_H */
