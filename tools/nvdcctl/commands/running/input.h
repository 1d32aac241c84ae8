/* SPDX-License-Identifier: MIT */
/* Lets two runs of a program read the same standard input. A terminal is simply read again. */
#ifndef RUNNING_INPUT_H
#define RUNNING_INPUT_H

/* Each gives the descriptor that its run is to read. */
int input_record(void);
int input_replay(void);

#endif /* RUNNING_INPUT_H */
