# SPDX-License-Identifier: MIT
# Programs for the crash explorer's tests, built in the ways that make flushes hard to find.

EXPLORED := $(BUILD)/tests/explore

# $(call explored,NAME,SOURCE,FLAGS)
define explored
guest-suites: $(EXPLORED)/$(1)
$(EXPLORED)/$(1): tests/explore/$(2).c tests/explore/record.h mk/user_explore.mk
	$$(call say,CC)
	@mkdir -p $$(@D)
	$(Q)$(CC) -D_GNU_SOURCE $(NVDC_CFLAGS) -o $$@ $$< $(3)
endef

FINDS_PLUGIN := -Wl,-rpath,'$$$$ORIGIN' -ldl

$(eval $(call explored,ways,ways,-O1 -g $(FINDS_PLUGIN)))
$(eval $(call explored,ways-stripped,ways,-O3 -s -no-pie $(FINDS_PLUGIN)))
$(eval $(call explored,ways-bare,ways,-O2 -s -fno-asynchronous-unwind-tables $(FINDS_PLUGIN)))
$(eval $(call explored,libexplore-plugin.so,plugin,-O2 -s -shared -fPIC))
$(eval $(call explored,habits,habits,-O2))
$(eval $(call explored,pmem2,pmem2,-O2 -lpmem2))
$(eval $(call explored,unseen,unseen,-O2))
$(eval $(call explored,unseen-static,unseen,-O2 -static))
