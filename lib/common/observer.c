// SPDX-License-Identifier: MIT
/* See observer.h. */
#include "observer.h"

#pragma weak nearpm_observer_1

const struct pm_observer *pm_observer;
bool pm_observer_wants_ids;

void nearpm_private_observe(const struct pm_observer *observer)
{
	pm_observer = observer;
	pm_observer_wants_ids = observer;
}

__attribute__((constructor(101))) static void find_observer(void)
{
	nearpm_private_observe(&nearpm_observer_1);
}
