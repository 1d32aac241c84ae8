# SPDX-License-Identifier: MIT
# The crash explorer's benchmark, and the programs from which it removes flushes.

MUTATION := $(BUILD)/tests/explore/mutation
mutation_objects = $(call objects,$(patsubst %,tests/explore/mutation/%.c,$(1)))

# inside_*.c include the other two.
MUTATED_MAPS := $(patsubst $(BUILD)/obj/pmdk/%,$(BUILD)/obj/mutated/%, \
	$(filter-out %/rbtree_map.o %/hashmap_atomic.o,$(MAP_OBJECTS)))

.PHONY: mutation-programs
mutation-programs: $(addprefix $(MUTATION)-,bench index loop nearpm $(if $(MAP_OBJECTS),maps))
guest-suites: mutation-programs

$(BUILD)/obj/mutated/%.o: $(PMDK_EXAMPLES)/%.c $(addprefix tests/explore/mutation/,pmdk_sites.h site.h)
	$(call say,CC)
	@mkdir -p $(@D)
	$(Q)$(CC) -O1 -g -w $(PMDK_INCLUDES) -include $(word 2,$^) -c -o $@ $<

$(call mutation_objects,inside_hashmap): NVDC_CFLAGS += -Wno-unused-parameter
$(call mutation_objects,maps inside_hashmap inside_rbtree): NVDC_CPPFLAGS += $(PMDK_INCLUDES)
$(MUTATION)-maps: $(call mutation_objects,driver site maps inside_hashmap inside_rbtree) \
	$(MUTATED_MAPS)
	$(link_with_pmdk)

$(MUTATION)-index: $(call mutation_objects,driver site index)
$(MUTATION)-loop: $(call mutation_objects,loop)
$(MUTATION)-nearpm: $(call mutation_objects,driver site nearpm) $(BUILD)/lib/libnearpm.a
$(MUTATION)-nearpm: LDLIBS += $(NEARPM_LIBS)
$(MUTATION)-bench: $(call mutation_objects,bench mutants run speed) $(TOOL_ARCHIVE) \
	$(call objects,$(wildcard tools/bench/harness/*.c))
$(addprefix $(MUTATION)-,bench index loop nearpm):
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -lm $(LDLIBS)
