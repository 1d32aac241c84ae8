# SPDX-License-Identifier: MIT
# nvdc.ko. Kbuild writes objects beside their sources, so each kernel release
# gets a tree of links to the sources and is built there.

KDIR ?= /lib/modules/$(shell uname -r)/build

KERNEL_RELEASE_HEADER := $(wildcard $(KDIR)/include/generated/utsrelease.h)
KERNEL_RELEASE := $(if $(KERNEL_RELEASE_HEADER),$(shell cut -d'"' -f2 $(KERNEL_RELEASE_HEADER)))
MODULE_DIR := $(BUILD)/$(KERNEL_RELEASE)
MODULE_SOURCES := Kbuild $(filter-out kernel/model/accelerator/%, \
	$(sort $(shell find $(wildcard kernel include) -name '*.[ch]')))

# BTF would need pahole and the kernel's vmlinux. Debug information, which KCFLAGS=-g brings
# back, makes the module twenty times as large and each load in the VM slow.
KBUILD_ARGS = -C $(KDIR) M=$(abspath $(MODULE_DIR)) CONFIG_DEBUG_INFO= CONFIG_DEBUG_INFO_BTF_MODULES=
# A kernel that tools/vm/fetch-kernel took from a newer Debian brings its own compiler.
KBUILD_TOOLCHAIN = $(addprefix tools/vm/with-toolchain ,$(wildcard $(KDIR)/toolchain))

.PHONY: module

ifeq ($(KERNEL_RELEASE),)
module:
	$(error No kernel headers in $(KDIR). Install them (Debian: linux-headers-$$(uname -r)), \
		name others with KDIR=, or use `make vm`, which needs none)
else ifneq ($(words $(abspath $(MODULE_DIR))),1)
module:
	$(error The kernel cannot build in "$(abspath $(MODULE_DIR))": the path has a space. \
		Move the checkout, or set BUILD= to another folder)
else
module: $(MODULE_DIR)/nvdc.ko
	@:

# Changes when a source file comes or goes, or when the checkout or the headers move.
$(MODULE_DIR)/inputs: FORCE
	$(call record,$(CURDIR) $(abspath $(KDIR)) $(MODULE_SOURCES))

$(MODULE_DIR)/nvdc.ko: $(MODULE_SOURCES) $(MODULE_DIR)/inputs $(wildcard $(KDIR)/Module.symvers)
	$(Q)find $(@D) -type l -delete
	$(Q)mkdir -p $(addprefix $(@D)/,$(sort $(dir $(MODULE_SOURCES))))
	$(Q)for file in $(MODULE_SOURCES); do ln -s "$$PWD/$$file" $(@D)/$$file; done
	$(Q)$(KBUILD_TOOLCHAIN) $(MAKE) $(KBUILD_ARGS) modules
	$(Q)touch $@
endif
