// SPDX-License-Identifier: MIT
/* nvdcctl doctor: runs each check, and says what it found. */
#include "command.h"
#include "machine/module.h"
#include "nvdcctl/checks/check.h"
#include "report.h"

static const struct {
	const char *name;
	struct finding (*run)(void);
} checks[] = {
	{ "boot_line", check_boot_line }, { "loader", check_loader },
	{ "range", check_range },	  { "kernel_image", check_kernel_image },
	{ "choice", check_choice },	  { "borrowing", check_borrowing },
	{ "module", check_module },	  { "signature", check_signature },
	{ "fs_dax", check_fs_dax },	  { "configfs", check_configfs },
	{ "last_error", check_refusal },  { "mount", check_mount },
	{ "survives", check_survival },	  { "fio", check_fio },
};

static const char *const verdicts[] = {
	[VERDICT_OK] = "ok",
	[VERDICT_PROBLEM] = "problem",
	[VERDICT_UNKNOWN] = "unknown",
};

static int run(char **operands __always_unused)
{
	json_object *rows;
	int status = 0;

	check_root();
	rows = json_object_new_array();
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		const struct finding finding = checks[i].run();
		json_object *row;

		if (finding.verdict == VERDICT_NONE)
			continue;
		row = add_row(rows);
		put_text(row, "check", checks[i].name);
		put_text(row, "verdict", verdicts[finding.verdict]);
		put_text(row, "finding", finding.text);
		if (report_is_json) {
			put_text(row, "cure", finding.cure);
		} else if (finding.cure) {
			row = add_row(rows);
			put_text(row, "check", "");
			put_text(row, "verdict", "cure:");
			put_text(row, "finding", finding.cure);
		}
		status |= finding.verdict == VERDICT_PROBLEM;
	}
	report(rows);
	return status;
}

const struct command doctor_command = {
	"doctor",
	NULL,
	0,
	0,
	"find what keeps the device from working, and name the cure",
	"It changes nothing. Some checks need root, and say so. The status is 1 if there is a problem.\n\n"
	"Example:\n"
	"  sudo nvdcctl doctor\n",
	(const struct flag[]){
		{ "module", "FILE", "examine this nvdc.ko", .text = &module_file },
		{ "root", "DIR", "examine the system whose files are under DIR",
		  .text = &system_root },
		{ .name = NULL },
	},
	.run = run,
};
