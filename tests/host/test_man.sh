# SPDX-License-Identifier: MIT
# The manual covers what the libraries, the tools and sysfs offer, and agrees with the headers.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

MAN=$NVDC_ROOT/man
HEADERS=("$NVDC_ROOT"/include/{dramless,nearpm,gpm,gpm_device,gpm_log}.h)

# Exported symbols, inline functions, and macros that stand for calls. A last underscore marks a private one.
public_names() {
	nm -D --defined-only "$NVDC_BUILD"/lib/lib{dramless,nearpm,gpm}.so |
		sed -n '/@@NEARPM_PRIVATE/d; s/.* \(\w*\)@@.*/\1/p'
	sed -nE 's/^(GPM_FUNCTION|static inline|#define) ([^(]*[ *])?((near|g)pm\w*[a-z])\(.*/\3/p' "${HEADERS[@]}"
}

test_every_public_name_has_a_page() {
	local name page link names installed=$PWD/usr/share/man/man3

	env -C "$NVDC_ROOT" DESTDIR="$PWD" PREFIX=/usr BUILD="$NVDC_BUILD" VERSION=0 packaging/install install
	mapfile -t names < <(public_names | sort -u)
	assert_ge ${#names[@]} 80 "public names"
	for name in "${names[@]}"; do
		page=$installed/$name.3
		[[ -f $page ]] || fail "no page has $name in its NAME"
		read -r link <"$page"
		[[ $link != '.so man3/'* ]] || page=$installed/${link#*/}
		[[ $(sed -n '/^\.SH NAME/,/^\.SH LIBRARY/p' "$page" | grep -cw "$name") == 1 &&
			$(sed -n '/^\.SH SYNOPSIS/,/^\.fi/p' "$page" | grep -cw "$name") == 1 ]] ||
			fail "${page##*/} lacks $name in its NAME or its SYNOPSIS"
	done
	for page in "$installed"/*.3; do
		name=${page##*/}
		[[ " ${names[*]} " == *" ${name%.3} "* ]] || fail "$name is about no public name"
	done
}

test_synopses_match_the_headers() {
	sed -n '/^\.SH SYNOPSIS/,/^\.fi/{ /#define/d; s/"//g; s/^\.BI\? //p; }' "$MAN"/*.3 >synopses.c
	assert_ge "$(grep -c ');$' synopses.c)" 80 prototypes
	cc -Werror -I"$NVDC_ROOT/include" -fsyntax-only synopses.c
}

test_tools_pages_have_every_option() {
	local tool option options

	for tool in nearpm-explore nearpm-bench gpm-bench; do
		options=$("$NVDC_BUILD/bin/$tool" --help | grep -oE -- '--[a-z]+')
		for option in $options; do
			grep -qF -- "${option//-/\\-}" "$MAN/$tool.1" || fail "$tool.1 lacks $option"
		done
	done
}

test_device_page_has_every_counter() {
	local counted documented

	counted=$(cc -E -P -include "$NVDC_ROOT/kernel/model/base/counters.h" -D'X(name)=name' - \
		<<<'NVDC_COUNTERS(X) reset NVDC_HISTOGRAMS(X) wear' | grep -o '\w\+' | sort)
	documented=$(sed -n '/^| File in .stats/,/^## /p' "$NVDC_ROOT/docs/device.md" |
		grep -o '^| `[^|]*' | grep -o '\w\+' | sort)
	assert_eq "$documented" "$counted" "the files in stats/ and histograms/"
}

run_tests
