# SPDX-License-Identifier: MIT
# The headers' macros evaluate each argument once, in C and in C++, without a warning.
# shellcheck shell=bash
. "$(dirname "$0")/../guest/harness.sh"

write_program() {
	cat >macros.c <<'END'
#include <assert.h>
#include <errno.h>
#include <nearpm.h>
#include <nearpm_ring.h>
#include <string.h>

struct pair { long first, second; };
struct __attribute__((packed)) tight { char tag; long values[3]; };
struct table {
	long slots[4];
	struct pair pairs[2][2];
	struct tight tight;
	union { float real; unsigned int bits; } either;
	const char *text;
	volatile short flag;
};

int main(void)
{
	static struct table zeros;
	int heap = nearpm_heap_create("heap", 1 << 20, NULL), o = 0, i = 0, j = 1, v = 7;
	nearpm_oid root = nearpm_root(heap, sizeof(zeros)), oids[] = { root, root, root, 0 };
	struct pair pair = { 1, 2 };

	assert(root && !nearpm_tx_begin(heap));
	assert(!nearpm_tx_store(struct table, oids[o++], slots[i++], v++));
	assert(o == 1 && i == 1 && v == 8);
	nearpm_store(struct table, oids[o++], slots[--i], v++);
	assert(nearpm_load(struct table, oids[o++], slots[i++]) == 8);
	assert(nearpm_tx_store(struct table, oids[o++], slots[i++], v++) == -EXDEV);
	assert(o == 4 && i == 2 && v == 9);

	assert(!nearpm_tx_store(struct table, root, pairs[--i][j--], pair));
	assert(!nearpm_tx_store(struct table, root, tight.values[i++], -1));
	assert(!nearpm_tx_store(struct table, root, either.real, 1.0f));
	assert(nearpm_load(struct table, root, either.bits) == 0x3f800000);
	assert(!nearpm_tx_store(struct table, root, text, "text"));
	assert(!nearpm_tx_store(struct table, root, flag, 1));
	assert(!nearpm_tx_store(struct table, root, slots[2], nearpm_tx_store(struct table, root, slots[3], 5)));
	assert(i == 2 && j == 0 && nearpm_load(struct table, root, pairs[1][1].second) == 2);
	assert(nearpm_load(struct table, root, tight.values[1]) == -1);
	assert(!nearpm_tx_abort() && !memcmp(nearpm_direct(root), &zeros, sizeof(zeros)));

	assert(NEARPM_TURN_POSTED(j++) == 1 && NEARPM_TURN_DONE(j++) == 4);
	assert(NEARPM_RING_BYTES(j++) == 192 && j == 3);
	return 0;
}
END
}

test_arguments_are_evaluated_once() {
	local compiler

	write_program
	for compiler in 'cc -xc -std=c11' 'c++ -xc++ -std=c++11' 'c++ -xc++ -std=c++20 -fsanitize=undefined'; do
		$compiler -O2 -Wall -Wextra -Werror -fno-sanitize-recover=all -I"$NVDC_ROOT/include" macros.c \
			-L"$NVDC_BUILD/lib" -lnearpm -o macros
		rm -f heap
		LD_LIBRARY_PATH=$NVDC_BUILD/lib NEARPM_DEVICE=cpu ./macros
	done
}

run_tests
