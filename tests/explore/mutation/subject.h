/* SPDX-License-Identifier: MIT */
/* A subject is a persistent map that driver.c works on and checks. A failure ends the program. */
#ifndef MUTATION_SUBJECT_H
#define MUTATION_SUBJECT_H

#include <err.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Keys are numbered from 0, and values from 1, so that a value of 0 is an absent key. */
#define KEYS 60
#define VALUES (2 * KEYS)

#define require(condition) ((condition) ? (void)0 : errx(1, "not so: %s", #condition))

struct abilities {
	bool updates, is_destroyed;
};

struct abilities subject_choose(const char *name);
/* A pool with no map in it yet. */
void subject_setup(const char *path, size_t size);
/* Recovers it. */
void subject_open(const char *path);

void subject_create(void);
void subject_destroy(void);
bool subject_exists(void);

void subject_put(unsigned int key, unsigned int value);
void subject_remove(unsigned int key);
unsigned int subject_get(unsigned int key);
/* Checks the structure, and gives the number of keys in it. */
size_t subject_verify(void);

#endif /* MUTATION_SUBJECT_H */
