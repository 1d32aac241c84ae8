/* SPDX-License-Identifier: MIT */
/* A private view of the data, whose pages are copied when they are stored to. */
#ifndef DRAMLESS_AGENTS_VIEW_H
#define DRAMLESS_AGENTS_VIEW_H

void view_open(int data_fd);
/* After each kernel: finds a store that no hook saw in the rest of the data's last page. */
void view_check_end(void);
/* Gives the outcome its digest, and writes each change to @changes_fd unless that is -1. */
void view_collect(int data_fd, int changes_fd);

#endif /* DRAMLESS_AGENTS_VIEW_H */
