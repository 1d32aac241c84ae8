# SPDX-License-Identifier: MIT
# The tests. Each target installs the packages that it lacks before it builds.

.PHONY: test test-native test-host test-guest test-debug test-tsan soak fuzz vm-kernels

# Passed as typed: a regular expression may hold a dollar sign.
override TESTS := $(value TESTS)
export TESTS KERNELS

# $(call run_tests,JOBS TO INSTALL FOR,TARGETS TO BUILD,KINDS OF TEST)
define run_tests
	$(Q)tools/setup/install-packages build test $(1)
	+$(Q)$(MAKE) -s $(JOBS) $(2)
	$(Q)NVDC_BUILD=$(BUILD) tests/run $(3)
endef

test:
	$(call run_tests,vm demo software opencl,all native-suites guest-suites vm-kernels,native host guest)

test-native:
	$(call run_tests,,all native-suites,native)

test-host test-guest: test-%:
	$(call run_tests,vm demo software opencl,all native-suites guest-suites vm-kernels,$*)

# The rest do not run in CI.

# KASAN and lockdep make the guest several times slower.
test-debug:
	$(Q)tools/setup/install-packages build test vm demo software opencl kernel
	+$(Q)$(MAKE) -s $(JOBS) all guest-suites
	$(Q)kernel=$$(tools/vm/build-debug-kernel) && $(MAKE) -s vm-kernels KERNELS=$$kernel && \
		KERNELS=$$kernel TEST_TIMEOUT=600 NVDC_BUILD=$(BUILD) tests/run guest

# ThreadSanitizer cannot go with the others, and does not model the fences that it warns about.
# Some tests start threads in a child of fork().
test-tsan:
	+$(Q)TSAN_OPTIONS=die_after_fork=0 $(MAKE) test-native BUILD=$(BUILD)/tsan \
		SANITIZE='-fsanitize=thread -Wno-tsan'

FUZZ_SECONDS ?= 300
FUZZERS := $(patsubst tests/fuzz/%.c,$(BUILD)/fuzz/%,$(wildcard tests/fuzz/*.c))
TRACE_FUZZER := $(BUILD)/fuzz/trace

$(TRACE_FUZZER): $(wildcard tools/sim/traces/*.c) tools/base/lines.c kernel/model/base/parse.c
# Each of the others has a checksum of its own, which mutations can get past.
$(filter-out $(TRACE_FUZZER),$(FUZZERS)): $$(filter-out lib/common/crc32c.c,$$(NEARPM_SOURCES))

$(FUZZERS): $(BUILD)/fuzz/%: tests/fuzz/%.c
	@mkdir -p $@.corpus
	$(Q)clang $(NVDC_CPPFLAGS) -O1 -g -fsanitize=fuzzer $(SANITIZE) -o $@ $^ $(NEARPM_LIBS)

fuzz:
	$(Q)tools/setup/install-packages build fuzz
	+$(Q)$(MAKE) -s $(JOBS) $(FUZZERS)
	$(Q)for fuzzer in $(FUZZERS); do \
		$$fuzzer -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -artifact_prefix=$$fuzzer. \
			$$fuzzer.corpus || exit; \
	done

soak:
	$(Q)tools/setup/install-packages build test vm demo programs opencl
	+$(Q)$(MAKE) -s $(JOBS) all native-suites guest-suites vm-kernels
	$(Q)NVDC_BUILD=$(BUILD) tests/soak

# Ahead of the tests, so that a slow download does not count against their time limits.
vm-kernels:
	$(Q)for kernel in $(KERNELS); do \
		test -d "$$kernel" || kernel=$$(tools/vm/fetch-kernel "$$kernel") || exit; \
		test ! -d "$$kernel/headers" || kernel=$$kernel/headers; \
		$(MAKE) -s module stall-module KDIR="$$kernel" || exit; \
	done
