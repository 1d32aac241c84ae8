# SPDX-License-Identifier: MIT
# nvdc-bench's accelerator suite, which compiles the kernels in examples/polybench as it runs.

POLYBENCH_DEFINES := -DNVDC_POLYBENCH='"$(shell \
	realpath -m --relative-to=$(BUILD)/bin examples/polybench)"'

$(foreach kind,objects sanitized_objects,$(call $(kind),tools/bench/accelerator/suite.c)): \
	NVDC_CPPFLAGS += $(POLYBENCH_DEFINES)

$(BUILD)/bin/nvdc-bench: $(LIBDRAMLESS)
