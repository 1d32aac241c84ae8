# SPDX-License-Identifier: MIT
# Formatting and static analysis, of the tests as much as of the product.

SOURCE_DIRS := $(wildcard .ci debian examples include kernel lib packaging tests tools)
C_FILES = $(sort $(shell find $(SOURCE_DIRS) -name '*.[ch]'))
SHELL_FILES = $(sort $(shell find $(SOURCE_DIRS) -name '*.sh' -o -name '*.bash'; \
	grep -rlE '^#!(/bin/(ba)?|/usr/bin/env ba|/busybox )sh$$' $(SOURCE_DIRS)))
LINTS := lint-format lint-shell lint-cppcheck lint-headers lint-user lint-module lint-man lint-abi \
	lint-layers

# Without --library=posix, which takes a failed or anonymous mmap() for a mistake.
CPPCHECK := cppcheck --quiet --error-exitcode=1 --inline-suppr --std=c11 \
	--enable=warning,performance,portability -Iinclude -Ikernel -Ilib -Itools

KERNEL_LOOPS := for_each_set_bit list_for_each_entry list_for_each_entry_srcu

.PHONY: format lint $(LINTS)

format:
	$(Q)clang-format -i $(C_FILES)

lint:
	$(Q)tools/setup/install-packages build vm test opencl lint
	$(Q)$(MAKE) -s -k $(JOBS) --output-sync=target $(LINTS)

lint-format:
	$(Q)clang-format --dry-run --Werror $(C_FILES)

lint-shell:
	$(Q)shellcheck --external-sources --source-path=SCRIPTDIR $(SHELL_FILES)

# cppcheck cannot parse asm goto(...), so a macro empties it. The kernel is GNU C, in which
# arithmetic on void pointers is defined.
lint-cppcheck:
	$(Q)$(CPPCHECK) -D_GNU_SOURCE $(NVDCCTL_DEFINES) $(POLYBENCH_DEFINES) $(USER_SOURCES)
	$(Q)$(CPPCHECK) -D__KERNEL__ '-DKERNEL_VERSION(a,b,c)=((a)*65536+(b)*256+(c))' \
		'-Dgoto(...)=(0)' --suppress=arithOperationsOnVoidPointer \
		$(foreach loop,$(KERNEL_LOOPS),'-D$(loop)(item,...)=while (more(&(item)))') \
		'-Dhash_for_each_rcu(table,bucket,item,link)=while (more(&(bucket), &(item)))' \
		'-Dlist_for_each_entry_safe(item,spare,head,link)=while (more(&(item), &(spare)))' \
		'-Dxa_for_each(array,index,item)=while (more(&(index), &(item)))' \
		'-Dhash_for_each_safe(table,bucket,spare,item,link)=while (more(&(bucket), &(spare), &(item)))' \
		'-DLINUX_VERSION_CODE=KERNEL_VERSION(6,12,0)' \
		$(addprefix -DCONFIG_,X86_64 FS_DAX TRACEPOINTS FSNOTIFY) \
		$(filter-out $(USER_SOURCES),$(filter %.c,$(C_FILES)))

# Each public header must compile alone, as C and as C++.
lint-headers:
	$(Q)for header in $(wildcard include/*.h); do \
		for compiler in '$(CC) -xc -std=c11' '$(CXX) -xc++'; do \
			$$compiler -Wall -Wextra -Werror -Iinclude -fsyntax-only $$header || exit; \
		done; \
	done

lint-layers: lint-user lint-module
	$(Q)tools/lint/layers $(BUILD)/lint/obj $(BUILD)/lint/[0-9]*/

lint-man:
	$(Q)mandoc -T lint -W warning man/*

# Only here is a warning an error, so that a newer compiler cannot stop a user's build.
lint-user:
	$(Q)$(MAKE) all native-suites BUILD=$(BUILD)/lint WERROR=-Werror

# In a folder of its own, because other flags would make Kbuild rebuild the module.
lint-module:
	$(Q)for series in $(KERNELS); do \
		kernel=$$(tools/vm/fetch-kernel $$series) && \
		$(MAKE) module BUILD=$(BUILD)/lint KDIR="$$kernel/headers" \
			W=1 C=1 CF=-Wsparse-error KCFLAGS=-Werror || exit; \
	done
