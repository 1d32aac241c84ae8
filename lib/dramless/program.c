// SPDX-License-Identifier: MIT
/* See program.h. The assembler is told where to look for the file. */
#include "program.h"

__asm__(".pushsection .rodata\n"
	".globl server_program, server_program_size\n"
	".hidden server_program, server_program_size\n"
	"server_program:\n"
	"	.incbin \"dramless-server.bin\"\n"
	"1:	.balign 4\n"
	"server_program_size:\n"
	"	.long 1b - server_program\n"
	".popsection");
