# SPDX-License-Identifier: MIT
# Checks that a load fails with one errno and one log line, and leaves nothing behind.
# shellcheck shell=bash

RANGE=("memmap_start=$NVDC_MEMMAP_START" "memmap_size=$NVDC_MEMMAP_SIZE")

# What insmod prints for each errno.
declare -A INSMOD_SAYS=(
	[EINVAL]='Invalid parameters'
	[ERANGE]='Numerical result out of range'
	[EBUSY]='Device or resource busy'
	[ENXIO]='No such device or address'
	[ENOMEM]='Cannot allocate memory'
	[EACCES]='Permission denied'
	[EISDIR]='Is a directory'
	[ENOSPC]='No space left on device'
	[EUCLEAN]='Structure needs cleaning'
	[ECANCELED]='Operation canceled'
	[EPROTONOSUPPORT]='Protocol not supported'
	[EMEDIUMTYPE]='Wrong medium type'
	[EOPNOTSUPP]='Operation not supported'
)

# assert_one_line REGEX: all that nvdc has logged since the last call.
assert_one_line() {
	local line lines=()

	while read -r line; do
		[[ $line != nvdc:* || $line == *taint* ]] || lines+=("$line")
	done <<<"$(dmesg --read-clear --notime)"
	[[ ${#lines[@]} == 1 && ${lines[0]} =~ $1 ]] ||
		fail "expected one line like '$1', got ${#lines[@]}: ${lines[*]}"
}

# refused_alone ERRNO REGEX PARAMETER...
refused_alone() {
	local said

	! said=$(insmod "$NVDC_KO" "${@:3}" 2>&1) || fail "loaded with: ${*:3}"
	assert_eq "${said##*: }" "${INSMOD_SAYS[$1]}" "error for ${*:3}"
	assert_one_line "$2"
	[[ ! -e /sys/module/nvdc && ! -e $DEV && ! -e /sys/block/nvdc0 && ! -e /dev/nearpm0 ]] ||
		fail "a device is left after: ${*:3}"
	[[ $(</proc/iomem) != *nvdc* ]] || fail "the range is still claimed after: ${*:3}"
}

# refused ERRNO REGEX PARAMETER...: on the VM's range, unless a parameter names another.
refused() {
	refused_alone "$1" "$2" "${RANGE[@]}" "${@:3}"
}
