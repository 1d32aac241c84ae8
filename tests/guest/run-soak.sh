#!/bin/bash
# SPDX-License-Identifier: MIT
# The guest's part of `tests/soak run`: real programs with heaps many times the cache, on XFS, and
# then a heap that outgrows the RAM that holds the media.
#
# usage: run-soak.sh [PROGRAM]...
# shellcheck disable=SC2317 # the programs are called by name
set -u -o pipefail

# shellcheck source=tests/harness/programs.sh
. "$NVDC_ROOT/tests/harness/programs.sh"

placed() {
	nvdcctl run --json --output report -- "$@"
}

program_threads() {
	placed "$NVDC_BUILD/tests/guest/malloc-user" 8 calls threads forks spawns closes
}

program_fill() {
	placed "$NVDC_BUILD/tests/guest/malloc-user" 64 fills
}

nvdcctl up --volatile --module "$NVDC_KO" --cache-size 2M --capacity 4G --profile none >/dev/null &&
	cd /tmp || exit
status=0
(($#)) || set -- threads sqlite3 perl python3 sort redis fill
for name; do
	if "program_$name" && jq -e '.evictions > 2000' report >/dev/null; then
		echo "$name is right: $(jq -c . report)"
	else
		echo "$name FAILED: $(<report)"
		status=1
	fi
done
exit $status
