# SPDX-License-Identifier: MIT
# The tools, and sanitized copies of them for the tests.

TOOLS := $(addprefix $(BUILD)/bin/,nvdcctl nearpm-explore nvdc-bench)
BENCH_LINKS := $(addprefix $(BUILD)/bin/,nearpm-bench gpm-bench)
SANITIZED_TOOLS := $(addprefix $(BUILD)/tests/,nvdcctl nearpm-bench application)
SANITIZED_ARCHIVE := $(BUILD)/obj-sanitized/tools.a

all: $(TOOLS) $(BENCH_LINKS)
native-suites: $(SANITIZED_TOOLS)

$(TOOLS): $(TOOL_ARCHIVE) $(LIBNEARPM)
	$(call link_program,..)

$(SANITIZED_ARCHIVE): $(call sanitized_objects,$(TOOL_SOURCES)) $(BUILD)/obj/sources
	$(archive)

$(SANITIZED_TOOLS): $(SANITIZED_ARCHIVE) $(UNDER_TEST)
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) $(SANITIZE) $(NEARPM_LIBS) -lm $(LDLIBS)

EXPLORER_SOURCES := $(filter-out tools/explore/preload/%,$(call files_below,tools/explore/,*.c))

$(BUILD)/bin/nearpm-explore: $(call objects,$(EXPLORER_SOURCES))
$(BUILD)/bin/nearpm-explore: LDLIBS += -lZydis -ldw -lelf

NVDCCTL_SOURCES := $(call files_below,tools/nvdcctl/,*.c)
NVDCCTL_DEFINES := -DNVDC_VERSION='"$(VERSION)"' -DNVDC_CRASH_TEST='"$(shell \
	realpath -m --relative-to=$(BUILD)/bin tools/crash/nvdc-crash-test)"'
NVDCCTL_OBJECTS := $(call objects,$(NVDCCTL_SOURCES)) $(call sanitized_objects,$(NVDCCTL_SOURCES))

$(NVDCCTL_OBJECTS): NVDC_CPPFLAGS += $(NVDCCTL_DEFINES)
$(NVDCCTL_OBJECTS): dkms.conf
$(BUILD)/bin/nvdcctl: $(call objects,$(NVDCCTL_SOURCES))
$(BUILD)/tests/nvdcctl: $(call sanitized_objects,$(NVDCCTL_SOURCES))
$(BUILD)/bin/nvdcctl $(BUILD)/tests/nvdcctl: LDLIBS += -ljson-c -lkmod -lblkid

BENCH_SOURCES := $(call files_below,tools/bench/,*.c) examples/gpm/kvs_store.c

$(BUILD)/bin/nvdc-bench: $(call objects,$(BENCH_SOURCES)) $(GPM_RUNNER)
$(BUILD)/bin/nvdc-bench: LDLIBS += $(OPENCL)
$(BUILD)/tests/nearpm-bench: \
	$(call sanitized_objects,$(BENCH_SOURCES) examples/gpm/runner.c examples/gpm/no_opencl.c)
$(BUILD)/bin/nvdc-bench $(BUILD)/tests/nearpm-bench: LDLIBS += -ljson-c -lpmemobj

$(BUILD)/tests/application: $(call sanitized_objects,tests/harness/application.c \
	$(wildcard tools/bench/device/applications/*.c))

# It chooses its suite by its name.
$(BENCH_LINKS): $(BUILD)/bin/nvdc-bench
	$(Q)ln -sf $(<F) $@
