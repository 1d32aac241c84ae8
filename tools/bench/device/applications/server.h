/* SPDX-License-Identifier: MIT */
/* A program that runs beside the tool and answers it. It never outlives the tool. */
#ifndef BENCH_SERVER_H
#define BENCH_SERVER_H

#include <stdio.h>
#include <sys/types.h>

struct server {
	const char *name;
	pid_t pid;
	FILE *requests, *replies;
	char *line;
	size_t room;
};

/* Talks to it through the Unix socket that it makes at @path; or if that is NULL, its stdio. */
void server_start(struct server *server, const char *const *arguments, const char *path);
/* Sends the requests so far, and gives the next line of the reply. Good until the next call. */
const char *server_line(struct server *server);
void server_stop(struct server *server);

#endif /* BENCH_SERVER_H */
