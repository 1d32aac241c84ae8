/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The module's tracepoints. nvdcctl sim reads the text of nvdc_access and nvdc_trim.
 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM nvdc

#if !defined(NVDC_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define NVDC_TRACE_H

#include <linux/tracepoint.h>

/* clang-format off */

TRACE_EVENT(nvdc_access,
	TP_PROTO(u64 page, bool writes),
	TP_ARGS(page, writes),
	TP_STRUCT__entry(__field(u64, page) __field(bool, writes)),
	TP_fast_assign(__entry->page = page; __entry->writes = writes;),
	TP_printk("page=%llu write=%d", __entry->page, __entry->writes)
);

TRACE_EVENT(nvdc_trim,
	TP_PROTO(u64 page, u64 count),
	TP_ARGS(page, count),
	TP_STRUCT__entry(__field(u64, page) __field(u64, count)),
	TP_fast_assign(__entry->page = page; __entry->count = count;),
	TP_printk("page=%llu count=%llu", __entry->page, __entry->count)
);

TRACE_EVENT(nvdc_miss,
	TP_PROTO(u64 page, u64 ns),
	TP_ARGS(page, ns),
	TP_STRUCT__entry(__field(u64, page) __field(u64, ns)),
	TP_fast_assign(__entry->page = page; __entry->ns = ns;),
	TP_printk("page=%llu ns=%llu", __entry->page, __entry->ns)
);

DECLARE_EVENT_CLASS(nvdc_page_in_slot,
	TP_PROTO(u64 page, u32 slot),
	TP_ARGS(page, slot),
	TP_STRUCT__entry(__field(u64, page) __field(u32, slot)),
	TP_fast_assign(__entry->page = page; __entry->slot = slot;),
	TP_printk("page=%llu slot=%u", __entry->page, __entry->slot)
);

DEFINE_EVENT(nvdc_page_in_slot, nvdc_cachefill, TP_PROTO(u64 page, u32 slot), TP_ARGS(page, slot));
DEFINE_EVENT(nvdc_page_in_slot, nvdc_writeback, TP_PROTO(u64 page, u32 slot), TP_ARGS(page, slot));
DEFINE_EVENT(nvdc_page_in_slot, nvdc_evict, TP_PROTO(u64 page, u32 slot), TP_ARGS(page, slot));

#endif /* NVDC_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH nvdc/base
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
