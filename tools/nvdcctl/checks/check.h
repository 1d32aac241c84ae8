/* SPDX-License-Identifier: MIT */
/* The checks of nvdcctl doctor. None changes anything. */
#ifndef NVDCCTL_CHECK_H
#define NVDCCTL_CHECK_H

#include "machine/root.h"

enum verdict {
	VERDICT_OK,
	VERDICT_PROBLEM,
	VERDICT_UNKNOWN,
};

struct finding {
	enum verdict verdict;
	const char *text;
	const char *cure;
};

#define all_is_well(...) ((struct finding){ VERDICT_OK, text_of(__VA_ARGS__), NULL })
#define cannot_tell(...) ((struct finding){ VERDICT_UNKNOWN, text_of(__VA_ARGS__), NULL })
#define problem(cure, ...) ((struct finding){ VERDICT_PROBLEM, text_of(__VA_ARGS__), cure })

/* boot.c */
struct finding check_boot_line(void);
struct finding check_loader(void);
struct finding check_range(void);
struct finding check_kernel_image(void);

/* software.c */
struct finding check_module(void);
struct finding check_signature(void);
struct finding check_fs_dax(void);
struct finding check_mount(void);
struct finding check_fio(void);

#endif /* NVDCCTL_CHECK_H */
