# SPDX-License-Identifier: MIT
# Every guest test on every kernel that the README lists. Not in CI.

.PHONY: test-kernels

# Unless the user named some.
ifeq ($(origin KERNELS),file)
test-kernels: KERNELS += backports
endif
test-kernels: export EVERY_KERNEL := 1
test-kernels:
	$(call run_tests,vm demo software opencl kernels,all guest-suites vm-kernels,guest)
	$(Q)NVDC_BUILD=$(BUILD) tools/vm/nvdc-vm --kernel 6.12-rt --no-load -- tests/guest/realtime.sh </dev/null
