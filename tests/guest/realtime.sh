#!/bin/bash
# SPDX-License-Identifier: MIT
# For a PREEMPT_RT kernel, which the other tests cannot use.
# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tests/guest/refusals.sh
. "$(dirname "$0")/refusals.sh"

set -e -o pipefail
harness_state=$(mktemp -d)
trap 'cat "$harness_state"/failures 2>/dev/null || true' EXIT
dmesg --clear
refused EOPNOTSUPP 'PREEMPT_RT.*boot one without it'
[[ $(nvdcctl doctor || true) == *'is a PREEMPT_RT kernel'* ]] || fail "doctor does not say why"
echo "PASS  the module refuses $(uname -r), and doctor says why"
