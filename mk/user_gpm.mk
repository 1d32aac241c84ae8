# SPDX-License-Identifier: MIT
# libgpm, and the programs that run kernels. OPENCL= builds them without OpenCL.

GPM_SOURCES := $(wildcard lib/gpm/*.c)
GPM_MAP := lib/gpm/libgpm.map
LIBGPM := $(BUILD)/lib/libgpm.so

# It takes lib/common from libnearpm, which it finds beside itself.
$(BUILD)/lib/libgpm.so.1: $(call objects,$(GPM_SOURCES)) $(GPM_MAP) $(LIBNEARPM)
	$(call say,LD)
	$(Q)$(LINK) -shared -Wl,-soname,$(@F),--version-script=$(GPM_MAP),-z,defs,-z,nodelete \
		-Wl,--enable-new-dtags,-rpath,'$$ORIGIN' -L$(BUILD)/lib -lnearpm -ldl

# Its way to switch stacks does not suit a shadow stack, so the library must not claim to.
$(call objects,lib/gpm/context.c): override CFLAGS += -fcf-protection=none

OPENCL ?= $(shell pkg-config --libs OpenCL 2>/dev/null)
OPENCL := $(OPENCL)

$(BUILD)/obj/opencl: FORCE
	$(call record,$(OPENCL))

GPM_RUNNER := $(call objects,examples/gpm/runner.c examples/gpm/$(if $(OPENCL),,no_)opencl.c) \
	$(BUILD)/obj/opencl $(LIBGPM)
GPM_EXAMPLES := $(addprefix $(BUILD)/examples/gpm-,kvs stencil prefix bfs)
GPM_WORK := $(BUILD)/tests/guest/gpm-work

$(GPM_EXAMPLES): $(BUILD)/examples/gpm-%: $(BUILD)/obj/examples/gpm/%.o $(TOOL_ARCHIVE)
	$(call link_program,..)

$(GPM_EXAMPLES) $(GPM_WORK): $(GPM_RUNNER) $(TOOL_ARCHIVE)
$(GPM_EXAMPLES) $(GPM_WORK): LDLIBS += $(OPENCL)
$(BUILD)/examples/gpm-kvs: $(call objects,examples/gpm/kvs_store.c)

# What the tests preload to kill a program in the middle of a persist.
GPM_KILLER := $(BUILD)/tests/libkill.so

$(GPM_KILLER): $(call objects,tests/harness/kill.c)
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -shared -ldl -lrt

all: $(LIBGPM) $(GPM_EXAMPLES) $(GPM_KILLER)
