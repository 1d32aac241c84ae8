# SPDX-License-Identifier: MIT
# The program of the guest's differential test.

DIFFERENTIAL := $(BUILD)/tests/guest/differential

all: $(DIFFERENTIAL)

$(DIFFERENTIAL): $(call objects,$(wildcard tests/guest/progs/differential/*.c))
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK)
