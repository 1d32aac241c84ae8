# SPDX-License-Identifier: MIT
# What nvdcctl run preloads into a program.

HEAP_PRELOAD := $(BUILD)/lib/nvdc/libnvdc-heap.so
HEAP_OBJECTS := $(call objects,$(wildcard lib/heap-preload/*.c))

all: $(HEAP_PRELOAD)

$(HEAP_OBJECTS): NVDC_CFLAGS += -fvisibility=hidden
# Bound at once, since the loader's lock may be held by a thread that the library has stopped.
$(HEAP_PRELOAD): $(HEAP_OBJECTS)
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -shared -Wl,-z,initfirst,-z,now,-z,defs,-Bsymbolic-functions -ljemalloc -ldl
