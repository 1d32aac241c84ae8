// SPDX-License-Identifier: MIT
/* See settings.h. */
#include "settings.h"

struct settings settings = { "/dev/shm", .seed = 1, .percent = 100 };
