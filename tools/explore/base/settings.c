// SPDX-License-Identifier: MIT
/* The defaults. */
#include "settings.h"

struct settings settings = { .images = 1000, .seed = 1, .seconds = 60 };
