# SPDX-License-Identifier: GPL-2.0
# nvdc.ko: the block driver, the NearPM device and the model, in one module.

nvdc-tested := 6.1 6.12 7.3
nvdc-series := $(VERSION).$(PATCHLEVEL)

# Ahead of the compiler, which would repeat it for each file. Only the pass that
# compiles sets need-builtin, so cleaning works on any kernel and a note comes once.
ifdef need-builtin
ifneq ($(filter 3.% 4.% 5.% 6.0,$(nvdc-series)),)
$(error nvdc needs Linux 6.1 or later, and these headers are for $(nvdc-series))
else ifeq ($(filter $(nvdc-tested),$(nvdc-series)),)
$(info nvdc: Linux $(nvdc-series) is untested; the tested series are $(nvdc-tested))
endif
endif

nvdc-sources := $(sort $(wildcard $(src)/kernel/*/*.c $(src)/kernel/*/*/*.c))
# Only libdramless models the accelerator.
nvdc-sources := $(filter-out $(src)/kernel/model/accelerator/%,$(nvdc-sources))

obj-m := nvdc.o
nvdc-y := $(patsubst $(src)/%.c,%.o,$(nvdc-sources))
ccflags-y := -I$(src)/kernel -I$(src)/include
