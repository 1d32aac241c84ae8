# SPDX-License-Identifier: MIT
# Every published figure. Run it on an idle machine.

.PHONY: bench bench-accelerator bench-applications bench-device bench-explorer bench-libraries

BENCH_VM = NVDC_BUILD=$(BUILD) tools/vm/nvdc-vm --no-load --share $(BUILD)/bench

define prepare_bench
	$(Q)tools/setup/install-packages build bench $(1)
	+$(Q)$(MAKE) -s $(JOBS) all
	$(Q)mkdir -p $(BUILD)/bench
endef

define draw_bench
	$(Q)tools/plot/tables $(BUILD)/bench/*.dat
	@echo; echo "JSON and plots are in $(BUILD)/bench"
endef

# One after the other, even with -j.
bench:
	+$(Q)$(MAKE) bench-libraries
	+$(Q)$(MAKE) bench-accelerator
	+$(Q)$(MAKE) bench-offload
	+$(Q)$(MAKE) bench-explorer
	+$(Q)$(MAKE) bench-device
	+$(Q)$(MAKE) bench-applications

bench-libraries:
	$(call prepare_bench,opencl)
	+$(Q)$(MAKE) -s $(JOBS) pmemobj-maps
	$(Q)$(BUILD)/bin/nearpm-bench --out $(BUILD)/bench
	$(Q)$(BUILD)/bin/gpm-bench --out $(BUILD)/bench
	$(draw_bench)

bench-explorer:
	$(call prepare_bench)
	+$(Q)$(MAKE) -s $(JOBS) mutation-programs
	$(Q)$(BUILD)/tests/explore/mutation-bench --out $(BUILD)/bench speed
	$(Q)$(BUILD)/tests/explore/mutation-bench --out $(BUILD)/bench --seed 201 mutants
	$(draw_bench)

bench-accelerator:
	$(call prepare_bench)
	$(Q)$(BUILD)/bin/nvdc-bench accelerator --out $(BUILD)/bench
	$(draw_bench)

bench-device:
	$(call prepare_bench,vm demo)
	$(Q)$(BUILD)/bin/nvdc-bench --out $(BUILD)/bench simulator pram
	$(Q)for mode in --icount --cpus=2; do \
		$(BENCH_VM) $$mode -- $(BUILD)/bin/nvdc-bench --out $(abspath $(BUILD))/bench live </dev/null || exit; \
	done
	$(draw_bench)

# Only in icount: on the host's clock the emulated CPU is too slow for the device's delays to show.
bench-applications:
	$(call prepare_bench,vm demo applications)
	$(Q)$(BENCH_VM) --icount -- $(BUILD)/bin/nvdc-bench --out $(abspath $(BUILD))/bench applications </dev/null
	$(draw_bench)
