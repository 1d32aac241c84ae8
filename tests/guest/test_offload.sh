#!/bin/bash
# SPDX-License-Identifier: MIT
# libdramless on /dev/nvdc0 itself, and on a DAX mount of it.
# vm: --cpus 1
# last kernel only
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

offload() {
	"$NVDC_BUILD/tests/guest/dramless-run" "$NVDC_ROOT/tests/lib/samples/dramless-v1.bin" "$1"
}

# result_of BYTES: what the sample makes of that many zeros.
result_of() {
	printf '7 agents'
	head -c $(($1 - 8)) /dev/zero | tr '\0' '\1'
}

test_result_is_on_the_device_and_on_dax() {
	load_nvdc profile=none cache_size=2M capacity=4M
	offload /dev/nvdc0
	dd if=/dev/nvdc0 iflag=direct bs=1M status=none | cmp - <(result_of $((4 << 20)))

	unload_nvdc
	load_nvdc profile=none cache_size=2M capacity=512M
	make_fs xfs
	truncate -s 100001 "$MNT/data"
	offload "$MNT/data"
	{ offload /dev/nvdc0 2>&1 || true; } | grep 'is mounted'
	check_fs xfs
	mount_fs
	cmp "$MNT/data" <(result_of 100001)
}

run_tests
