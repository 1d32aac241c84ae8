# SPDX-License-Identifier: MIT
# libdramless, and the server program that it carries.

DRAMLESS_MAP := lib/dramless/libdramless.map
LIBDRAMLESS := $(BUILD)/lib/libdramless.so
DRAMLESS_SERVER := $(BUILD)/obj/dramless/dramless-server

# Each of the two takes from here only what it uses, so neither needs libnearpm.
DRAMLESS_ARCHIVE := $(BUILD)/obj/dramless/shared.a
DRAMLESS_SOURCES := $(wildcard lib/dramless/*.c)

$(DRAMLESS_ARCHIVE): $(call objects,$(wildcard lib/dramless/base/*.c lib/common/*.c) $(MODEL_SOURCES)) \
		$(BUILD)/obj/sources
	$(archive)

$(DRAMLESS_SERVER): $(call objects,$(DRAMLESS_SERVER_SOURCES) lib/gpm/context.c) $(DRAMLESS_ARCHIVE)
	$(call say,LD)
	$(Q)$(LINK) -lm -ldl

$(DRAMLESS_SERVER).bin: $(DRAMLESS_SERVER)
	$(Q)objcopy --strip-debug $< $@

DRAMLESS_CARRIERS := $(foreach kind,objects sanitized_objects,$(call $(kind),lib/dramless/program.c))

$(DRAMLESS_CARRIERS): $(DRAMLESS_SERVER).bin
$(DRAMLESS_CARRIERS): private override CFLAGS += -fno-lto -Wa,-I$(dir $(DRAMLESS_SERVER))

$(BUILD)/lib/libdramless.so.1: $(call objects,$(DRAMLESS_SOURCES)) $(DRAMLESS_ARCHIVE) $(DRAMLESS_MAP)
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -shared -Wl,-soname,$(@F),--version-script=$(DRAMLESS_MAP),-z,defs,-z,nodelete

$(BUILD)/bin/nvdcctl: $(LIBDRAMLESS)

DRAMLESS_EXAMPLE := $(BUILD)/examples/dramless-compare

$(DRAMLESS_EXAMPLE): $(call objects,examples/dramless/compare.c) $(LIBDRAMLESS)
	$(call link_program,..)

all: $(LIBDRAMLESS) $(DRAMLESS_EXAMPLE)

$(BUILD)/tests/guest/dramless-run: $(LIBDRAMLESS)

.PHONY: bench-offload
bench-offload: $(BUILD)/bin/nvdcctl
	$(Q)tools/setup/install-packages demo
	$(Q)for mib in 4 64; do echo "$$mib MiB"; MIB=$$mib NVDC_BUILD=$(BUILD) tests/offload/speed || exit; done
