# SPDX-License-Identifier: MIT
# The model of NearPM, for nvdcctl predict and nearpm-bench, and what the former preloads.

PREDICT_PRELOAD := $(BUILD)/lib/nvdc/libnearpm-predict.so
FORECAST_SOURCES := $(addprefix lib/predict/,forecast.c tally.c)
PREDICT_SOURCES := $(wildcard lib/predict/*.c) lib/nearpm/heap/polb.c

all installed-files: $(PREDICT_PRELOAD) $(BUILD)/lib/nvdc/libnearpm-pmemobj.so

# Where nvdcctl finds it once it is installed.
$(BUILD)/lib/nvdc/libnearpm-pmemobj.so: $(PMEMOBJ_SHIM)
	@mkdir -p $(@D)
	$(Q)ln -sf ../$(<F) $@

$(BUILD)/bin/nvdcctl: $(call objects,$(FORECAST_SOURCES))
$(BUILD)/bin/nvdc-bench: $(call objects,$(PREDICT_SOURCES))

# It needs libpmem itself, to have a next definition of what it stands in for.
$(PREDICT_PRELOAD): $(call objects,$(filter-out %/forecast.c,$(PREDICT_SOURCES))) \
		$(call objects,$(wildcard lib/predict-preload/*.c)) lib/predict-preload/exports.map
	$(call say,LD)
	@mkdir -p $(@D)
	$(Q)$(LINK) -shared -Wl,-z,now,-z,defs,-Bsymbolic-functions,--no-as-needed \
		-Wl,--version-script=lib/predict-preload/exports.map -lpmem
