# SPDX-License-Identifier: MIT
# Static libraries, installation, Debian packages, and the check of the libraries' ABI.

PREFIX ?= /usr/local
STATIC_LIBRARIES := $(BUILD)/lib/libnearpm.a $(BUILD)/lib/libgpm.a $(BUILD)/lib/libdramless.a
INSTALLED := $(LIBNEARPM) $(LIBGPM) $(LIBDRAMLESS) $(STATIC_LIBRARIES) $(RECORDER) $(HEAP_PRELOAD) \
	$(addprefix $(BUILD)/bin/,nvdcctl nearpm-explore nearpm-bench gpm-bench)

.PHONY: install installed-files uninstall deb test-install lint-abi abi-baseline

all installed-files: $(INSTALLED)

$(BUILD)/lib/libnearpm.a: $(call objects,$(NEARPM_SOURCES))
$(BUILD)/lib/libgpm.a: $(call objects,$(GPM_SOURCES))
$(BUILD)/lib/libdramless.a: $(call objects,$(DRAMLESS_SOURCES)) $(DRAMLESS_ARCHIVE)

# One object that shows only what the shared library does, so no inner name meets a program's.
$(STATIC_LIBRARIES): $(BUILD)/lib/lib%.a: $(BUILD)/lib/lib%.so.1
	$(call say,AR)
	$(Q)nm -D --defined-only $< | sed 's/.* //; s/@.*//' >$(BUILD)/obj/$*.names
	$(Q)$(LD) -r -o $(BUILD)/obj/$*.o $(filter %.o %.a,$^)
	$(Q)objcopy --keep-global-symbols=$(BUILD)/obj/$*.names $(BUILD)/obj/$*.o
	$(Q)rm -f $@ && $(AR) qcs $@ $(BUILD)/obj/$*.o

# Through the environment, so that a path stays text.
install uninstall: export PREFIX := $(PREFIX)
install uninstall: export LIBDIR := $(LIBDIR)
install uninstall: export DESTDIR := $(DESTDIR)
install: installed-files
install uninstall:
	$(Q)BUILD=$(BUILD) VERSION=$(VERSION) packaging/install $@

# From a copy, since dpkg-buildpackage writes in its tree and beside it.
deb:
	$(Q)tools/setup/install-packages build opencl deb
	$(Q)rm -rf $(BUILD)/deb && mkdir -p $(BUILD)/deb/nvdc
	$(Q)cp -a Makefile Kbuild dkms.conf README.md debian docs examples include kernel lib man mk \
		packaging tools $(BUILD)/deb/nvdc
	$(Q)cd $(BUILD)/deb/nvdc && MAKEFLAGS= DEB_BUILD_OPTIONS="noautodbgsym $$DEB_BUILD_OPTIONS" \
		dpkg-buildpackage --build=binary --no-sign
	$(Q)lintian --fail-on error $(BUILD)/deb/*.changes
	@echo "The packages are in $(BUILD)/deb"

test-install: deb
	$(Q)tools/setup/install-packages vm demo install
	$(Q)NVDC_BUILD=$(BUILD) tests/install/run

ABIDW := abidw --headers-dir include --drop-private-types --no-corpus-path --no-comp-dir-path \
	--no-show-locs --no-elf-needed --exported-interfaces-only --suppressions tests/abi/private

$(BUILD)/abi/%.xml: $(BUILD)/lib/%.so.1 tests/abi/private
	@mkdir -p $(@D)
	$(Q)$(ABIDW) --out-file $@ $<

ABI_FILES := $(patsubst %,$(BUILD)/abi/lib%.xml,nearpm gpm dramless)

# Additions pass. After a release, abi-baseline is only for recording those.
lint-abi: $(ABI_FILES)
	$(Q)for abi in $(^F); do abidiff --no-added-syms tests/abi/$$abi $(BUILD)/abi/$$abi || exit; done

abi-baseline: $(ABI_FILES)
	$(Q)cp $^ tests/abi
