/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The module's tracepoints. nvdcctl sim reads the text of nvdc_access and nvdc_trim.
 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM nvdc

#if !defined(NVDC_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define NVDC_TRACE_H

#include <linux/tracepoint.h>

#include "nvdc/base/stats.h"

/* clang-format off */

/* Events of any device but nvdc0 end with its name. */
#define DEVICE_FIELD __array(char, device, NVDC_NAME_SIZE)
#define ASSIGN_DEVICE memcpy(__entry->device, stats->device, NVDC_NAME_SIZE)
#define SHOW_DEVICE __entry->device[0] ? " device=" : "", __entry->device

TRACE_EVENT(nvdc_access,
	TP_PROTO(const struct nvdc_stats *stats, u64 page, bool writes),
	TP_ARGS(stats, page, writes),
	TP_STRUCT__entry(__field(u64, page) __field(bool, writes) DEVICE_FIELD),
	TP_fast_assign(__entry->page = page; __entry->writes = writes; ASSIGN_DEVICE;),
	TP_printk("page=%llu write=%d%s%s", __entry->page, __entry->writes, SHOW_DEVICE)
);

TRACE_EVENT(nvdc_trim,
	TP_PROTO(const struct nvdc_stats *stats, u64 page, u64 count),
	TP_ARGS(stats, page, count),
	TP_STRUCT__entry(__field(u64, page) __field(u64, count) DEVICE_FIELD),
	TP_fast_assign(__entry->page = page; __entry->count = count; ASSIGN_DEVICE;),
	TP_printk("page=%llu count=%llu%s%s", __entry->page, __entry->count, SHOW_DEVICE)
);

TRACE_EVENT(nvdc_miss,
	TP_PROTO(const struct nvdc_stats *stats, u64 page, u64 ns),
	TP_ARGS(stats, page, ns),
	TP_STRUCT__entry(__field(u64, page) __field(u64, ns) DEVICE_FIELD),
	TP_fast_assign(__entry->page = page; __entry->ns = ns; ASSIGN_DEVICE;),
	TP_printk("page=%llu ns=%llu%s%s", __entry->page, __entry->ns, SHOW_DEVICE)
);

DECLARE_EVENT_CLASS(nvdc_page_in_slot,
	TP_PROTO(const struct nvdc_stats *stats, u64 page, u32 slot),
	TP_ARGS(stats, page, slot),
	TP_STRUCT__entry(__field(u64, page) __field(u32, slot) DEVICE_FIELD),
	TP_fast_assign(__entry->page = page; __entry->slot = slot; ASSIGN_DEVICE;),
	TP_printk("page=%llu slot=%u%s%s", __entry->page, __entry->slot, SHOW_DEVICE)
);

DEFINE_EVENT(nvdc_page_in_slot, nvdc_cachefill,
	TP_PROTO(const struct nvdc_stats *stats, u64 page, u32 slot), TP_ARGS(stats, page, slot));
DEFINE_EVENT(nvdc_page_in_slot, nvdc_writeback,
	TP_PROTO(const struct nvdc_stats *stats, u64 page, u32 slot), TP_ARGS(stats, page, slot));
DEFINE_EVENT(nvdc_page_in_slot, nvdc_evict,
	TP_PROTO(const struct nvdc_stats *stats, u64 page, u32 slot), TP_ARGS(stats, page, slot));

#endif /* NVDC_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH nvdc/base
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
