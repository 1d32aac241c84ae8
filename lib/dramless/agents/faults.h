/* SPDX-License-Identifier: MIT */
/* Turns a kernel's crash into a message that says what it did. */
#ifndef DRAMLESS_AGENTS_FAULTS_H
#define DRAMLESS_AGENTS_FAULTS_H

#include <signal.h>

void faults_catch(void);
/* After that: unblocks @number, and has @handler take it off the agents' stacks. */
void handle_signal(int number, void (*handler)(int number, siginfo_t *info, void *context));

#endif /* DRAMLESS_AGENTS_FAULTS_H */
