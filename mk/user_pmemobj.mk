# SPDX-License-Identifier: MIT
# libnearpm-pmemobj, which stands in for libpmemobj.

PMEMOBJ_SHIM := $(BUILD)/lib/libnearpm-pmemobj.so
PMEMOBJ_SOURCES := $(wildcard lib/pmemobj/*.c)
PMEMOBJ_MAP := lib/pmemobj/libpmemobj.map

all installed-files: $(PMEMOBJ_SHIM)

# With the real library's soname, so that the loader looks no further. It has its own libnearpm.
$(PMEMOBJ_SHIM): $(call objects,$(PMEMOBJ_SOURCES) $(NEARPM_SOURCES)) $(PMEMOBJ_MAP) $(BUILD)/obj/sources
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -shared -Wl,-soname,libpmemobj.so.1,--version-script=$(PMEMOBJ_MAP) \
		-Wl,-z,defs,-z,nodelete,-Bsymbolic-functions $(NEARPM_LIBS)

$(filter $(BUILD)/tests/lib/pmemobj/%,$(NATIVE_SUITES)): $(call sanitized_objects,$(PMEMOBJ_SOURCES))
