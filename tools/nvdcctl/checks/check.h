/* SPDX-License-Identifier: MIT */
/* The checks of nvdcctl doctor, with which up explains a refusal too. None changes anything. */
#ifndef NVDCCTL_CHECK_H
#define NVDCCTL_CHECK_H

#include "machine/root.h"

enum verdict {
	VERDICT_OK,
	VERDICT_PROBLEM,
	VERDICT_UNKNOWN,
	VERDICT_NONE, /* the check does not apply */
};

struct finding {
	enum verdict verdict;
	const char *text;
	const char *cure;
};

#define all_is_well(...) ((struct finding){ VERDICT_OK, text_of(__VA_ARGS__), NULL })
#define cannot_tell(...) ((struct finding){ VERDICT_UNKNOWN, text_of(__VA_ARGS__), NULL })
#define does_not_apply() ((struct finding){ .verdict = VERDICT_NONE })
#define problem(cure, ...) ((struct finding){ VERDICT_PROBLEM, text_of(__VA_ARGS__), cure })

/* boot.c */
struct finding check_boot_line(void);
struct finding check_loader(void);
struct finding check_range(void);
struct finding check_kernel_image(void);
struct finding check_choice(void);

/* borrowing.c */
struct finding check_borrowing(void);
/* The same whether or not a range is reserved. */
struct finding check_lender(void);

/* refusal.c */
struct finding check_refusal(void);
/* The problem that makes the module refuse a range with @log, if any does. */
struct finding check_refused_range(const char *log);

/* survival.c */
struct finding check_survival(void);

/* software.c */
struct finding check_module(void);
struct finding check_signature(void);
struct finding check_fs_dax(void);
struct finding check_configfs(void);
struct finding check_mount(void);
struct finding check_fio(void);

#endif /* NVDCCTL_CHECK_H */
