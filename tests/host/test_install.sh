# SPDX-License-Identifier: MIT
# make install, into a private folder. `make test-install` tries the real thing in the VM.
# shellcheck shell=bash disable=SC2016,SC2046 # pkg-config prints several words
. "$(dirname "$0")/../guest/harness.sh"

in_source() {
	MAKEFLAGS='' make -s -C "$NVDC_ROOT" BUILD="${NVDC_BUILD#"$NVDC_ROOT/"}" "$@"
}

test_programs_build_and_run_from_the_prefix_alone() {
	local examples=prefix/share/doc/nvdc/examples

	in_source install PREFIX="$PWD/prefix"
	export PKG_CONFIG_PATH=$PWD/prefix/lib/pkgconfig
	cc $examples/redo.c -o shared $(pkg-config --cflags --libs nearpm)
	assert_eq "$(LD_LIBRARY_PATH=prefix/lib ./shared journal)" 'run 1'

	rm prefix/lib/lib{nearpm,gpm,dramless}.so
	cc $examples/dramless/compare.c -o static $(pkg-config --static --cflags --libs dramless)
	./static $examples/dramless/kernels.c | grep hetero
	truncate -s 4096 signal
	prefix/bin/nvdcctl offload $examples/dramless/kernels.c --kernel generate --data signal | grep dram-less
	echo '#include <gpm.h>
void pool_recover(void) {}
int main(void) { return gpmcp_close(gpmcp_create("checkpoints", 4096, 1, 1)); }' >gpm.c
	cc gpm.c -o static $(pkg-config --static --cflags --libs gpm)
	./static
	cc $examples/redo.c -o static $(pkg-config --static --cflags --libs nearpm)
	assert_eq "$(./static journal)" 'run 2'

	LD_LIBRARY_PATH=prefix/lib prefix/bin/nvdcctl explore --images 5 --setup './shared "$NVDC_DIR/journal"' \
		--workload './shared "$NVDC_DIR/journal"' --check './shared "$NVDC_DIR/journal"'
	prefix/bin/nearpm-bench --ops 10 run btree logging
	prefix/bin/nvdcctl predict -- prefix/bin/nearpm-bench --ops 10 run btree libpmemobj 2>&1 | grep two_delayed
	prefix/bin/nvdcctl predict -- ./static journal 2>&1 | grep two_delayed
	prefix/bin/gpm-bench --quick --host bytes
	{ prefix/bin/nvdcctl crash-test --workload true --check true 2>&1 || true; } | grep 'add --here'
	assert_eq "nvdcctl $(pkg-config --modversion nearpm)" "$(prefix/bin/nvdcctl --version)"
	grep -qF "nvdc ($(pkg-config --modversion gpm))" "$NVDC_ROOT/debian/changelog"
}

test_uninstall_takes_only_what_was_installed() {
	local stage="$PWD/a 'stage'; false"

	mkdir -p "$stage/usr/lib/nvdc"
	touch "$stage/usr/lib/nvdc/mine"
	in_source install PREFIX=/usr DESTDIR="$stage"
	assert_eq "$(grep -rlF "$TEST_TMP" "$stage")" '' "files that name DESTDIR"
	assert_eq "$(cd "$stage"/usr/src/nvdc-* && find kernel -type f | sort)" \
		"$(cd "$NVDC_ROOT" && find kernel -type f ! -path '*/accelerator/*' | sort)" \
		"the module's source"
	in_source uninstall PREFIX=/usr DESTDIR="$stage"
	assert_eq "$(find "$stage" ! -type d -printf %f)" mine "what is left"
}

run_tests
