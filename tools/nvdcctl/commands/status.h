/* SPDX-License-Identifier: MIT */
/* What nvdcctl status prints, with which other commands end too. */
#ifndef NVDCCTL_STATUS_H
#define NVDCCTL_STATUS_H

#include "report.h"

void put_other_devices(json_object *object);
void report_device(bool with_statistics);

#endif /* NVDCCTL_STATUS_H */
