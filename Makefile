# SPDX-License-Identifier: MIT
# The entry points; `make help` lists them. The rules are in mk/ and find their
# sources by wildcard. All that they write goes under $(BUILD).

BUILD ?= build
ifeq ($(origin KERNELS),undefined)
KERNELS := $(shell tools/vm/default-kernels)
endif
VM_KERNEL = $(addprefix --kernel=,$(lastword $(KERNELS)))
VERSION := $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' dkms.conf)
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.SECONDEXPANSION:
.SECONDARY:
.PHONY: all clean demo help vm FORCE

Q := $(if $(V),,@)
say = $(if $(findstring s,$(firstword -$(MAKEFLAGS))),,@printf '  %-6s %s\n' $(1) $@)

all:

include $(sort $(wildcard mk/*.mk))

vm:
	$(Q)tools/setup/install-packages build vm
	$(Q)$(MAKE) $(JOBS) all
	$(Q)NVDC_BUILD=$(BUILD) tools/vm/nvdc-vm $(VM_KERNEL)

demo:
	$(Q)tools/setup/install-packages build vm demo
	$(Q)$(MAKE) -s $(JOBS) all
	$(Q)NVDC_BUILD=$(BUILD) tools/vm/nvdc-vm $(VM_KERNEL) --no-load --timeout 900 -- tools/demo/run </dev/null

clean:
	rm -rf $(BUILD)

define HELP
make               the libraries, tools and examples
make module        $(BUILD)/<release>/nvdc.ko for the running kernel, or for KDIR=<headers>
make install       those and the module's source, under PREFIX=/usr/local (also: uninstall)
make deb           Debian packages, in $(BUILD)/deb
make demo          the main job, in a throwaway VM
make vm            a shell in a VM with the device ready
make test          every test; TESTS=<regex of file:test> and KERNELS=6.12 narrow it
make test-native   only the check suites (also: test-host, test-guest)
make test-kernels  the guest tests on Debian's kernels and the newest one in backports
make test-debug    the guest tests on a kernel with KASAN, lockdep and kmemleak
make test-tsan     the check suites under ThreadSanitizer
make test-install  a new user's first hour, in the VM: from the packages and from a clone
make soak          long seeded runs: power cuts, kills and the crash explorer
make fuzz          libFuzzer on the pool, log and command decoders, and the trace readers
make bench         every published figure, as tables, JSON and plots in $(BUILD)/bench
make lint          formatting and static analysis
make format        reformat all C
make clean         remove $(BUILD)/
V=1 shows each command.
endef

help:
	@: $(info $(HELP))
