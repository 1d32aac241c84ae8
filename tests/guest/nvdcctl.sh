# SPDX-License-Identifier: MIT
# What the tests of nvdcctl share.
# shellcheck shell=bash

# shellcheck source=tests/guest/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

# refuses REGEX ARGUMENT...
refuses() {
	! nvdcctl "${@:2}" 2>error || fail "${*:2} succeeded"
	grep -qE -- "$1" error || fail "expected '$1' in: $(<error)"
}
