/* SPDX-License-Identifier: MIT */
/* Keeps a tool from trusting the state that its parent left it in. */
#ifndef TOOLS_PROCESS_H
#define TOOLS_PROCESS_H

/* First in main(). If output is lost, the tool ends with the status @failure. */
void process_start(int failure);

#endif /* TOOLS_PROCESS_H */
