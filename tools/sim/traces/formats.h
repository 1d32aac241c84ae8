/* SPDX-License-Identifier: MIT */
/* The formats of trace. */
#ifndef SIM_TRACES_FORMATS_H
#define SIM_TRACES_FORMATS_H

#include "reader.h"

extern const struct trace_format iolog_format, tracepoints_format, blkparse_format;
extern const struct trace_format msr_format, spc_format, alibaba_format, tencent_format;

#endif /* SIM_TRACES_FORMATS_H */
