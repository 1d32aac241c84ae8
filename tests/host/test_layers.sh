# SPDX-License-Identifier: MIT
# tools/lint/layers, on a made-up tree of three layers.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

make_tree() {
	mkdir -p docs examples/{gpm,polybench} kernel/low lib/middle tools/top
	cat >docs/architecture.md <<'END'
| `tools/top/` | | `lib/middle/` |
| `lib/middle/` | | `kernel/low/` |
| `kernel/low/` | | |
END
	touch tools/top/top.h kernel/low/low.h
	echo '#include "low/low.h"' >tools/top/top.c
	define tools/top/top.c top middle
	define lib/middle/middle.c middle low
	define kernel/low/low.c low getpid
}

# define FILE FUNCTION CALLEE
define() {
	echo "int $3(void); int $2(void) { return $3(); }" >>"$1"
}

check_layers() {
	local source

	for source in */*/*.c; do
		cc -Ikernel -Itools -c "$source" -o "${source%c}o"
	done
	"$NVDC_ROOT/tools/lint/layers" .
}

assert_refused() {
	! check_layers >output || fail "the tree passed"
	assert_eq "$(<output)" "layers: $1"
}

test_downward_uses_pass() {
	make_tree
	check_layers
}

test_upward_include_fails() {
	make_tree
	echo '#include "top/top.h"' >>lib/middle/middle.c
	assert_refused 'lib/middle/middle.c may not use tools/top/top.h'
}

test_upward_call_fails() {
	make_tree
	define kernel/low/up.c up top
	assert_refused 'kernel/low/up.c may not use tools/top/top.c'
}

test_circle_fails() {
	make_tree
	define lib/middle/ping.c ping pong
	define lib/middle/pong.c pong ping
	assert_refused 'those files call one another in a circle'
}

test_folder_without_row_fails() {
	make_tree
	mkdir lib/stray
	define lib/stray/stray.c stray getpid
	assert_refused 'lib/stray/ has no row in docs/architecture.md'
}

run_tests
