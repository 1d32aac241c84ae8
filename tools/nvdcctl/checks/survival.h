/* SPDX-License-Identifier: MIT */
/* What is left of a device's data after each kind of failure, as in docs/durability.md. */
#ifndef NVDCCTL_SURVIVAL_H
#define NVDCCTL_SURVIVAL_H

enum event {
	EVENT_PROCESS_CRASH,
	EVENT_POWER_CUT,
	EVENT_UNLOAD,
	EVENT_RESET,
	EVENT_POWER_LOSS,
	EVENT_COUNT,
};

enum survivor {
	SURVIVOR_ALL,
	SURVIVOR_SYNCED,
	SURVIVOR_SOME,
	SURVIVOR_NONE,
	SURVIVOR_COUNT,
};

struct survival {
	enum survivor after[EVENT_COUNT];
};

extern const char *const event_keys[EVENT_COUNT];
extern const char *const survivor_names[SURVIVOR_COUNT];

struct survival survival_of(const char *device);

#endif /* NVDCCTL_SURVIVAL_H */
