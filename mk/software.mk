# SPDX-License-Identifier: MIT
# Programs that are linked with PMDK's libpmemobj: its examples, from their unmodified sources,
# and ours that test and time libnearpm-pmemobj.so against it.

PMDK_EXAMPLES ?= /usr/share/doc/libpmemobj-dev/examples
PMDK_BUILD := $(BUILD)/tests/pmemobj
MAP_FOLDERS := $(addprefix $(PMDK_EXAMPLES)/,map hashmap list_map tree_map)
PMDK_INCLUDES := -Itests/guest/software $(addprefix -isystem ,$(PMDK_EXAMPLES) $(MAP_FOLDERS))

pmdk_objects = $(patsubst $(PMDK_EXAMPLES)/%.c,$(BUILD)/obj/pmdk/%.o,$(1))
MAP_OBJECTS := $(call pmdk_objects,$(filter-out %/mapcli.c, \
	$(wildcard $(addsuffix /*map*.c,$(MAP_FOLDERS)))))

# Not the games, the server and the file system, which need other libraries and a person; nor
# manpage and setjmp, whose pools have a fixed path.
PMDK_PROGRAMS := $(addprefix $(PMDK_BUILD)/,btree buffons_needle_problem lists pi libart/arttree \
	linkedlist/fifo map/data_store map/mapcli queue/queue slab_allocator/main \
	$(if $(wildcard /usr/include/libpmemblk.h),pmemblk/obj_pmemblk) \
	$(if $(wildcard /usr/include/libpmemlog.h), \
		pmemlog/obj_pmemlog $(addprefix pmemlog/obj_pmemlog_,macros minimal simple)) \
	$(foreach store,string_store string_store_tx string_store_tx_type,$(store)/reader $(store)/writer))

# A system that leaves out /usr/share/doc has no sources, and the tests say so.
.PHONY: pmemobj-maps
pmemobj-maps: $(if $(MAP_OBJECTS),$(PMDK_BUILD)/pmemobj-maps)
guest-suites: pmemobj-maps $(PMDK_BUILD)/pmemobj-calls $(if $(MAP_OBJECTS),$(PMDK_PROGRAMS))

define link_with_pmdk
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(CC) -pthread -o $@ $^ -Wl,--as-needed -lpmemobj -lpmem -lm $(LDLIBS)
endef

$(BUILD)/obj/pmdk/%.o: $(PMDK_EXAMPLES)/%.c tests/guest/software/ex_common.h
	$(call say,CC)
	@mkdir -p $(@D)
	$(Q)$(CC) $(PMDK_OPTIMISE) -w $(PMDK_INCLUDES) -c -o $@ $<

# Only the maps are timed, and the rest compile faster without.
$(MAP_OBJECTS): PMDK_OPTIMISE := -O2

$(PMDK_PROGRAMS): $(PMDK_BUILD)/%: $(BUILD)/obj/pmdk/%.o
	$(link_with_pmdk)

$(PMDK_BUILD)/map/data_store $(PMDK_BUILD)/map/mapcli: $(MAP_OBJECTS)
$(PMDK_BUILD)/libart/arttree: $(BUILD)/obj/pmdk/libart/art.o
# Its header defines a table.
$(PMDK_BUILD)/libart/arttree: LDLIBS += -Wl,--allow-multiple-definition
$(PMDK_BUILD)/slab_allocator/main: $(BUILD)/obj/pmdk/slab_allocator/slab_allocator.o

$(BUILD)/obj/tests/pmemobj/maps.o: NVDC_CPPFLAGS += $(PMDK_INCLUDES)
$(PMDK_BUILD)/pmemobj-maps: $(BUILD)/obj/tests/pmemobj/maps.o $(MAP_OBJECTS)
	$(link_with_pmdk)

$(PMDK_BUILD)/pmemobj-calls: $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard tests/pmemobj/calls/*.c))
	$(link_with_pmdk)
