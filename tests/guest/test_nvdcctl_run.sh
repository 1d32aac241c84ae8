#!/bin/bash
# SPDX-License-Identifier: MIT
# nvdcctl run on the device. tests/soak has heavier programs.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/nvdcctl.sh
. "$(dirname "$0")/nvdcctl.sh"

test_a_users_heap_outgrows_the_cache_forks_and_fills_the_device() {
	local run=(setpriv --reuid 65534 --regid 65534 --clear-groups bin/nvdcctl run --json) free

	# The user may have no way into the checkout.
	mkdir -p bin lib/nvdc
	cp "$NVDC_BUILD"/{bin/nvdcctl,tests/guest/malloc-user} bin
	cp "$NVDC_BUILD"/lib/lib{nearpm,dramless}.so.1 lib
	cp "$NVDC_BUILD/lib/nvdc/libnvdc-heap.so" lib/nvdc
	chmod -R a+rX . ..
	load_nvdc cache_size=2M capacity=32M profile=none
	refuses 'not mounted with DAX' run -- true
	make_fs ext4
	chown 65534 $MNT
	free=$(stat -f -c %a $MNT)

	"${run[@]}" -- bin/malloc-user 8 threads forks fills 2>report || fail "$(<report)"
	jq -e '.device == "nvdc0" and .heap_bytes > 16 * 1048576 and .misses > 8000 and
		.evictions > 8000 and .hits >= 0 and .refused_for_room > 0' report || fail "$(<report)"
	assert_eq "$(stat -f -c %a $MNT)" "$free" "free blocks"
	check_fs ext4
}

run_tests
