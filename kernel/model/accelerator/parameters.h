/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The one table of parameters behind all the systems. "Table" and "section" are those of
 * "DRAM-less: Hardware Acceleration of Data Processing with New Memory". None is fitted.
 */
#ifndef NVDC_MODEL_ACCELERATOR_PARAMETERS_H
#define NVDC_MODEL_ACCELERATOR_PARAMETERS_H

#include "model/base/complaint.h"

/* X(name, default, minimum, maximum, unit, meaning, source), with NULL for an assumed one. */
/* clang-format off */
#define NVDC_ACCEL_PARAMETERS(X) \
	X(block_cycles, 2, 1, 1000000, "cycles", "a basic block, without its accesses", NULL) \
	X(access_cycles, 1, 0, 1000000, "cycles", "an access that hits L1", NULL) \
	X(l2_cycles, 10, 0, 1000000, "cycles", "what an L1 miss adds", NULL) \
	X(server_cycles, 30, 0, 1000000, "cycles", "what an L2 miss adds, to reach the server", NULL) \
	X(l1_kib, 64, 1, 16384, "KiB", "each agent's L1 cache, a power of two", "section VI") \
	X(l2_kib, 512, 2, 65536, "KiB", "each core's L2 cache, a power of two", "section VI") \
	X(prefetch_rows, 4, 0, 32, "rows", "what the server reads ahead of a sequence", "section III-B, Table II") \
	X(boot_ns, 5000, 0, 1000000000, "ns", "putting an agent to sleep and waking it", NULL) \
	X(pram_read_ns, 80, 0, 10000000, "ns", "sensing a row (tRCD)", "Table II") \
	X(pram_burst_ns, 40, 0, 10000000, "ns", "a row on the bus (BL16)", "Table II") \
	X(pram_write_ns, 10000, 0, 10000000, "ns", "programming an erased row", "Table I") \
	X(pram_erase_ns, 8000, 0, 10000000, "ns", "what an overwrite adds", "Table I") \
	X(pram_channels, 2, 1, 32, "channels", "channels of 16 packages", "Table II") \
	X(pram_partitions, 16, 1, 64, "partitions", "partitions in a package", "Table II") \
	X(pram_row_buffers, 4, 1, 8, "buffers", "row buffers in a package", "Table II") \
	X(pram_interleave, 1, 0, 1, "flag", "1 overlaps the work of partitions", "section V-A") \
	X(pram_selective_erase, 1, 0, 1, "flag", "1 erases rows ahead of their overwrite", "section V-A") \
	X(pram_erase_free, 0, 0, 1, "flag", "1 erases ahead even when a channel has no idle time", NULL) \
	X(nor_read_ns, 290, 0, 10000000, "ns", "reading 8 words of 16 bits", "Omneo P8P datasheet; Table I says us") \
	X(nor_write_ns, 120000, 0, 10000000, "ns", "programming up to 64 bytes", "Table I") \
	X(nor_channels, 2, 1, 32, "channels", "channels of NOR-interface PRAM", NULL) \
	X(nor_packages, 16, 1, 32, "packages", "packages that work in step on a channel", NULL) \
	X(slc_read_ns, 25000, 0, 100000000, "ns", "reading an SLC page", "Table I") \
	X(slc_write_ns, 300000, 0, 100000000, "ns", "programming an SLC page", "Table I") \
	X(slc_erase_ns, 2000000, 0, 100000000, "ns", "erasing an SLC block", "Table I") \
	X(mlc_read_ns, 50000, 0, 100000000, "ns", "reading an MLC page, also in the SSD", "Table I") \
	X(mlc_write_ns, 800000, 0, 100000000, "ns", "programming an MLC page", "Table I") \
	X(mlc_erase_ns, 3500000, 0, 100000000, "ns", "erasing an MLC block", "Table I") \
	X(tlc_read_ns, 80000, 0, 100000000, "ns", "reading a TLC page", "Table I") \
	X(tlc_write_ns, 1250000, 0, 100000000, "ns", "programming a TLC page", "Table I") \
	X(tlc_erase_ns, 2274000, 0, 100000000, "ns", "erasing a TLC block", "Table I") \
	X(flash_channels, 8, 1, 32, "channels", "channels of flash", NULL) \
	X(flash_dies, 4, 1, 64, "dies", "dies on a channel", NULL) \
	X(flash_mb_s, 400, 1, 1000000, "MB/s", "a flash channel", NULL) \
	X(flash_free_mib, 4096, 0, 65536, "MiB", "erased flash beside the data", NULL) \
	X(page_kib, 16, 1, 256, "KiB", "a page of flash and of the DRAM buffer, a power of two", "section VI-A") \
	X(dram_mib, 1024, 1, 65536, "MiB", "the accelerator's DRAM", "section VI") \
	X(dram_ns, 50, 0, 10000000, "ns", "latency of that DRAM", NULL) \
	X(dram_mb_s, 12800, 1, 1000000, "MB/s", "its bandwidth (DDR3-1600, 64 bits)", NULL) \
	X(firmware_cores, 3, 1, 16, "cores", "cores that run firmware", "section VI") \
	X(firmware_mhz, 500, 1, 100000, "MHz", "their clock", "section VI") \
	X(firmware_cycles, 1000, 0, 1000000, "cycles", "firmware's work on a row or a page", NULL) \
	X(pcie_ns, 1000, 0, 10000000, "ns", "starting a transfer or an interrupt", NULL) \
	X(pcie_mb_s, 3200, 1, 1000000, "MB/s", "a PCIe link (3.0, four lanes)", NULL) \
	X(host_request_kib, 1024, 1, 16384, "KiB", "the most that the host moves at once", NULL) \
	X(host_request_ns, 10000, 0, 1000000000, "ns", "a call into a driver, with its interrupt", NULL) \
	X(host_stack_ns, 1000, 0, 10000000, "ns", "file system and page cache, for each 4 KiB", NULL) \
	X(host_copies, 2, 0, 16, "copies", "copies in the host's memory", NULL) \
	X(host_copy_mb_s, 5000, 1, 1000000, "MB/s", "such a copy", NULL) \
	X(core_busy_mw, 1000, 0, 1000000, "mW", "the server, or an agent that computes", NULL) \
	X(core_idle_mw, 400, 0, 1000000, "mW", "an agent that waits", NULL) \
	X(controller_mw, 1000, 0, 1000000, "mW", "the media's controller, in every system", NULL) \
	X(firmware_mw, 300, 0, 1000000, "mW", "each firmware core", NULL) \
	X(dram_mw, 400, 0, 1000000, "mW", "refresh and standby of a GiB of DRAM", NULL) \
	X(host_mw, 50000, 0, 1000000, "mW", "the host, while it runs software or waits for I/O", NULL) \
	X(dram_pj_byte, 160, 0, 1000000, "pJ/B", "reading or writing DRAM", NULL) \
	X(pcie_pj_byte, 160, 0, 1000000, "pJ/B", "crossing a PCIe link", NULL) \
	X(pram_read_pj_byte, 100, 0, 1000000, "pJ/B", "reading PRAM of either kind", NULL) \
	X(pram_write_pj_byte, 1000, 0, 1000000, "pJ/B", "programming or erasing it", NULL) \
	X(flash_die_mw, 80, 0, 1000000, "mW", "a die that reads, programs or erases", NULL)
/* clang-format on */

struct nvdc_accel_parameters {
#define X(name, ...) u64 name;
	NVDC_ACCEL_PARAMETERS(X)
#undef X
};

#define NVDC_ACCEL_PARAMETER_COUNT (sizeof(struct nvdc_accel_parameters) / sizeof(u64))

struct nvdc_accel_parameter {
	const char *name;
	const char *unit;
	const char *meaning;
	const char *source; /* "assumed" if it is */
	bool assumed;
	u64 minimum;
	u64 maximum;
	size_t offset;
};

extern const struct nvdc_accel_parameter nvdc_accel_parameter_table[NVDC_ACCEL_PARAMETER_COUNT];
extern const struct nvdc_accel_parameters nvdc_accel_defaults;

u64 nvdc_accel_parameter_get(const struct nvdc_accel_parameters *parameters,
			     const struct nvdc_accel_parameter *parameter);
/* @name is in any letter case. Gives 0, or -EINVAL with a complaint and nothing changed. */
int nvdc_accel_parameter_set(struct nvdc_accel_parameters *parameters, const char *name,
			     const char *text, struct nvdc_complaint *why);
/* Checks every value, and how they fit together. nvdc_accel_size() does so too. */
int nvdc_accel_parameters_check(const struct nvdc_accel_parameters *parameters,
				struct nvdc_complaint *why);

#endif /* NVDC_MODEL_ACCELERATOR_PARAMETERS_H */
