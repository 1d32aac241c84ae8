# SPDX-License-Identifier: MIT
# User space: libnearpm, the tools, the examples and the test programs.

CFLAGS ?= -O2 -g
NVDC_CPPFLAGS := -D_GNU_SOURCE -Iinclude -Ikernel -Ilib -Itools
NVDC_CFLAGS := -std=gnu11 -Wall -Wextra $(WERROR) -pthread
SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

COMPILE = $(CC) $(NVDC_CPPFLAGS) $(CPPFLAGS) $(NVDC_CFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<
LINK = $(CC) -pthread $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^)

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
sanitized_objects = $(patsubst %.c,$(BUILD)/obj-sanitized/%.o,$(1))

define archive
	$(call say,AR)
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)
endef

# Keeps $(1) in the target, and touches the target only when that changes.
record = @mkdir -p $(@D); echo '$(1)' | cmp -s - $@ || echo '$(1)' >$@

# The files that match $(2), at any depth below the folders $(1).
files_below = $(foreach folder,$(1),$(wildcard $(folder)$(2)) \
	$(call files_below,$(filter %/,$(wildcard $(folder)*/)),$(2)))

USER_SOURCES := $(sort $(wildcard kernel/model/*/*.c examples/*.c examples/*/*.c \
	tests/*.c tests/fuzz/*.c tests/harness/*.c tests/guest/progs/*.c tests/guest/progs/*/*.c) \
	$(call files_below,lib/ tools/ tests/model/ tests/lib/ tests/pmemobj/ tests/explore/,*.c))

$(BUILD)/obj/sources: FORCE
	$(call record,$(USER_SOURCES))

$(BUILD)/obj/%.o: %.c mk/user.mk
	$(call say,CC)
	@mkdir -p $(@D)
	$(Q)$(COMPILE) -fPIC

$(BUILD)/obj-sanitized/%.o: %.c mk/user.mk
	$(call say,CC)
	@mkdir -p $(@D)
	$(Q)$(COMPILE) $(SANITIZE)

-include $(patsubst %.o,%.d,$(call objects,$(USER_SOURCES)) $(call sanitized_objects,$(USER_SOURCES)))

# libnearpm

NEARPM_SOURCES := $(call files_below,lib/nearpm/ lib/common/ kernel/model/nearpm/,*.c) \
	kernel/model/base/parse.c
NEARPM_MAP := lib/nearpm/libnearpm.map
NEARPM_LIBS := -lpmem -lnuma
LIBNEARPM := $(if $(wildcard $(NEARPM_MAP)),$(BUILD)/lib/libnearpm.so)

$(BUILD)/lib/libnearpm.so.1: $(call objects,$(NEARPM_SOURCES)) $(NEARPM_MAP) $(BUILD)/obj/sources
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -shared -Wl,-soname,$(@F),--version-script=$(NEARPM_MAP),-z,defs,-z,nodelete \
		-Wl,-Bsymbolic-functions $(NEARPM_LIBS)

$(BUILD)/lib/%.so: $(BUILD)/lib/%.so.1
	$(Q)ln -sf $(<F) $@

# What nearpm-explore preloads into a workload.

RECORDER := $(BUILD)/lib/nvdc/libnearpm-record.so
RECORDER_OBJECTS := $(call objects,$(wildcard tools/explore/preload/*.c))

$(RECORDER_OBJECTS): NVDC_CFLAGS += -fvisibility=hidden
# It is bound at once, since lazy binding has a locked instruction, which would count as a fence.
$(RECORDER): $(RECORDER_OBJECTS)
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -shared -Wl,-z,now -ldl

# Programs. Each finds the library relative to itself; $(1) is the way up to $(BUILD).

define link_program
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -Wl,--as-needed,--enable-new-dtags,-rpath,'$$ORIGIN/$(1)/lib' \
		-L$(BUILD)/lib $(if $(filter %/libdramless.so,$^),-ldramless) \
		$(if $(LIBNEARPM),$(if $(filter %/libgpm.so,$^),-lgpm) -lnearpm) \
		$(NEARPM_LIBS) -lm $(LDLIBS)
endef

EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/*.c))
GUEST_PROGRAMS := $(patsubst tests/guest/progs/%.c,$(BUILD)/tests/guest/%, \
	$(wildcard tests/guest/progs/*.c))

all: $(LIBNEARPM) $(RECORDER) $(EXAMPLES) $(GUEST_PROGRAMS)
	@:

$(EXAMPLES): $(BUILD)/%: $(BUILD)/obj/%.o $(LIBNEARPM)
	$(call link_program,..)

# What the tools share. Each takes from the archive only what it uses.
MODEL_SOURCES := $(wildcard kernel/model/*/*.c)
TOOL_SOURCES := $(wildcard tools/base/*.c tools/machine/*.c tools/sim/*.c tools/sim/traces/*.c)
TOOL_ARCHIVE := $(BUILD)/obj/tools.a

$(TOOL_ARCHIVE): $(call objects,$(TOOL_SOURCES) $(MODEL_SOURCES)) $(BUILD)/obj/sources
	$(archive)

$(GUEST_PROGRAMS): $(BUILD)/tests/guest/%: $(BUILD)/obj/tests/guest/progs/%.o $(LIBNEARPM)
	$(call link_program,../..)

# Native suites: a test_*.c, the other C files of its folder and those above, and the code under test.

NATIVE_SUITES := $(patsubst %.c,$(BUILD)/%,$(call files_below,tests/model/ tests/lib/,test_*.c))
UNDER_TEST := $(BUILD)/obj-sanitized/under-test.a
suite_helpers = $(if $(filter tests/%,$(1)),$(filter-out $(1)test_%,$(wildcard $(1)*.c)) \
	$(call suite_helpers,$(dir $(1:/=))))

# The library's suites again for the guest, where a sanitizer would be too slow.
GUEST_SUITES := $(addprefix $(BUILD)/tests/guest/lib_,undo mechanisms safety)

$(GUEST_SUITES): LDLIBS += $$(pkg-config --libs check)
$(GUEST_SUITES): $(BUILD)/tests/guest/lib_%: $(call objects,tests/suite.c tests/lib/fixture.c) \
		$(LIBNEARPM) $$(call objects,$$(call files_below,tests/lib/nearpm/,test_$$*.c))
	$(call link_program,../..)

.PHONY: guest-suites native-suites
guest-suites: $(GUEST_SUITES)
	@:

native-suites: $(NATIVE_SUITES)
	@:

DRAMLESS_SERVER_SOURCES := $(wildcard lib/dramless/server/*.c lib/dramless/agents/*.c)

# Without that program, and the preloaded libraries, which would stand in for fork() and others.
LIBRARY_SOURCES := $(filter-out lib/heap-preload/% lib/pmemobj/% lib/predict-preload/% \
	$(DRAMLESS_SERVER_SOURCES),$(filter lib/%,$(USER_SOURCES)))

$(UNDER_TEST): $(call sanitized_objects,$(MODEL_SOURCES) $(LIBRARY_SOURCES)) $(BUILD)/obj/sources
	$(archive)

$(NATIVE_SUITES): $(BUILD)/%: \
		$$(call sanitized_objects,$$*.c $$(call suite_helpers,$$(dir $$*))) $(UNDER_TEST)
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) $(SANITIZE) $$(pkg-config --libs check) $(NEARPM_LIBS) -lm $(LDLIBS)
