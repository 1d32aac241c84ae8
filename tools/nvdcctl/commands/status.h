/* SPDX-License-Identifier: MIT */
/* What nvdcctl status prints, with which other commands end too. */
#ifndef NVDCCTL_STATUS_H
#define NVDCCTL_STATUS_H

#include <stdbool.h>

void report_device(bool with_statistics);

#endif /* NVDCCTL_STATUS_H */
