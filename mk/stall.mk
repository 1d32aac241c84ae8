# SPDX-License-Identifier: MIT
# stall.ko, with which the guest's tests hold a race open. It is built for KDIR, beside nvdc.ko.

STALL_DIR := $(MODULE_DIR)/stall

.PHONY: stall-module

stall-module: $(STALL_DIR)/stall.ko
	@:

$(STALL_DIR)/stall.ko: tests/guest/stall/stall.c $(wildcard $(KDIR)/Module.symvers)
	@mkdir -p $(@D)
	$(Q)cp $< $(@D) && echo 'obj-m := stall.o' >$(@D)/Kbuild
	$(Q)$(KBUILD_TOOLCHAIN) $(MAKE) $(KBUILD_ARGS) M=$(abspath $(@D)) modules
