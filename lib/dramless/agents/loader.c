// SPDX-License-Identifier: MIT
/* See loader.h. */
#include <elf.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/error.h"
#include "harmless.h"
#include "hooks.h"
#include "libc.h"
#include "loader.h"

#ifndef SHT_RELR
#define SHT_RELR 19
#endif

struct code code;

static const char *file;
static u64 file_size, loaded_size;
static const Elf64_Phdr *segments;
static const Elf64_Shdr *sections;
static size_t segment_count, section_count;
static const Elf64_Sym *symbols;
static size_t symbol_count;
static const char *strings;
static u64 strings_size;

static int malformed(void)
{
	return pm_fail(-ENOEXEC, "the kernels' code is not a shared object for x86-64");
}

/* NULL if the file does not hold those bytes. */
static const void *in_file(u64 offset, u64 size)
{
	return offset <= file_size && size <= file_size - offset ? file + offset : NULL;
}

static bool is_loaded(u64 address, u64 size)
{
	return span_holds((struct span){ 0, loaded_size }, address, size);
}

static const char *name_of(const Elf64_Sym *symbol)
{
	return symbol->st_name < strings_size ? strings + symbol->st_name : "";
}

static int read_symbols(void)
{
	for (const Elf64_Shdr *section = sections; section < sections + section_count; section++) {
		if (section->sh_type != SHT_DYNSYM || section->sh_link >= section_count)
			continue;
		symbols = in_file(section->sh_offset, section->sh_size);
		symbol_count = section->sh_size / sizeof(*symbols);
		strings_size = sections[section->sh_link].sh_size;
		strings = in_file(sections[section->sh_link].sh_offset, strings_size);
	}
	return symbols && strings && strings_size && !strings[strings_size - 1] ? 0 : malformed();
}

static int read_headers(int fd)
{
	const Elf64_Ehdr *header;

	file_size = lseek(fd, 0, SEEK_END);
	file = mmap(NULL, file_size, PROT_READ, MAP_PRIVATE, fd, 0);
	header = file == MAP_FAILED ? NULL : in_file(0, sizeof(*header));
	if (!header || memcmp(header->e_ident, ELFMAG, SELFMAG) || header->e_type != ET_DYN ||
	    header->e_ident[EI_CLASS] != ELFCLASS64 || header->e_machine != EM_X86_64)
		return malformed();
	segment_count = header->e_phnum;
	section_count = header->e_shnum;
	segments = in_file(header->e_phoff, segment_count * sizeof(*segments));
	sections = in_file(header->e_shoff, section_count * sizeof(*sections));
	return segments && sections ? read_symbols() : malformed();
}

static int copy_segments(void)
{
	const Elf64_Phdr *segment, *end = segments + segment_count;

	for (segment = segments; segment < end; segment++) {
		if (segment->p_type == PT_TLS)
			return pm_fail(
				-ENOTSUP,
				"a kernel cannot have thread-local variables; use an array with an element for each agent");
		if (segment->p_type != PT_LOAD || !segment->p_memsz)
			continue;
		if (!span_holds((struct span){ 0, CODE_MOST_BYTES }, segment->p_vaddr,
				segment->p_memsz))
			return pm_fail(-EFBIG, "the kernels' variables take more than %lu GiB",
				       CODE_MOST_BYTES >> 30);
		if (segment->p_filesz > segment->p_memsz ||
		    !in_file(segment->p_offset, segment->p_filesz))
			return malformed();
		loaded_size = max_t(u64, loaded_size, segment->p_vaddr + segment->p_memsz);
	}
	if (!map_zeros(CODE_BASE, loaded_size))
		return pm_fail_system(-errno, "cannot load the kernels");
	for (segment = segments; segment < end; segment++)
		if (segment->p_type == PT_LOAD && segment->p_memsz)
			memcpy((char *)CODE_BASE + segment->p_vaddr, file + segment->p_offset,
			       segment->p_filesz);
	return 0;
}

static int protect_segments(void)
{
	for (const Elf64_Phdr *segment = segments; segment < segments + segment_count; segment++) {
		const u64 lead = segment->p_vaddr % PAGE_BYTES;

		if (segment->p_type != PT_LOAD || !segment->p_memsz || segment->p_flags & PF_W)
			continue;
		if (segment->p_flags & PF_X)
			code.instruction_bytes += segment->p_filesz;
		if (mprotect((char *)CODE_BASE + segment->p_vaddr - lead, lead + segment->p_memsz,
			     PROT_READ | (segment->p_flags & PF_X ? PROT_EXEC : 0)))
			return pm_fail_system(-errno, "cannot make the kernels executable");
	}
	return 0;
}

static void *find_import(const struct import *import, const char *name)
{
	while (import->name && strcmp(import->name, name))
		import++;
	return import->address;
}

/* One that libc has is refused only when it is used, so the file may also hold a main(). */
static int resolve(size_t index, u64 *address)
{
	const Elf64_Sym *symbol = &symbols[index];
	const char *name = name_of(symbol);

	if (symbol->st_shndx != SHN_UNDEF) {
		*address = CODE_BASE + symbol->st_value;
		return 0;
	}
	*address = (u64)(find_import(hook_imports, name)	 ?:
				 find_import(libc_imports, name) ?:
								   libc_harmless(name));
	if (*address || ELF64_ST_BIND(symbol->st_info) == STB_WEAK)
		return 0;
	if (!libc_has(name) && strncmp(name, "__", 2))
		return pm_fail(-ENOEXEC, "the kernels use %s, which is not defined", name);
	*address = REFUSED_BASE + index * PAGE_BYTES;
	return 0;
}

const char *refused_import(u64 address)
{
	const u64 index = (address - REFUSED_BASE) / PAGE_BYTES;

	return index < symbol_count ? name_of(&symbols[index]) : NULL;
}

static int relocate(const Elf64_Rela *relocation)
{
	const size_t index = ELF64_R_SYM(relocation->r_info);
	u64 value = CODE_BASE;
	int err = 0;

	if (index >= symbol_count || !is_loaded(relocation->r_offset, sizeof(value)))
		return malformed();
	switch (ELF64_R_TYPE(relocation->r_info)) {
	case R_X86_64_NONE:
		return 0;
	case R_X86_64_RELATIVE:
		break;
	case R_X86_64_64:
	case R_X86_64_GLOB_DAT:
	case R_X86_64_JUMP_SLOT:
		err = resolve(index, &value);
		break;
	default:
		return pm_fail(-ENOTSUP,
			       "a kernel cannot use indirect functions or thread-local variables");
	}
	value += relocation->r_addend;
	memcpy((char *)CODE_BASE + relocation->r_offset, &value, sizeof(value));
	return err;
}

static int relocate_all(const Elf64_Shdr *section)
{
	const Elf64_Rela *relocations = in_file(section->sh_offset, section->sh_size);
	int err = relocations ? 0 : malformed();

	for (size_t i = 0; !err && i < section->sh_size / sizeof(*relocations); i++)
		err = relocate(&relocations[i]);
	return err;
}

static int add_base(u64 address)
{
	Elf64_Rela relocation = { address, ELF64_R_INFO(0, R_X86_64_RELATIVE), 0 };

	if (!is_loaded(address, sizeof(relocation.r_addend)))
		return malformed();
	memcpy(&relocation.r_addend, (char *)CODE_BASE + address, sizeof(relocation.r_addend));
	return relocate(&relocation);
}

/* An even entry is an address. An odd one has a bit for each of the 63 words that come next. */
static int relocate_packed(const Elf64_Shdr *section)
{
	const u64 *entries = in_file(section->sh_offset, section->sh_size);
	int err = entries ? 0 : malformed();

	for (u64 i = 0, next = 0; !err && i < section->sh_size / sizeof(*entries); i++) {
		if (!(entries[i] & 1)) {
			err = add_base(entries[i]);
			next = entries[i] + sizeof(u64);
			continue;
		}
		for (int bit = 1; !err && bit < 64; bit++, next += sizeof(u64))
			err = entries[i] >> bit & 1 ? add_base(next) : 0;
	}
	return err;
}

/* The variables follow the linker's tables, which are the only writable arrays of entries. */
static void take_writable(const Elf64_Shdr *section)
{
	const u64 start = CODE_BASE + section->sh_addr;

	if (section->sh_type == SHT_INIT_ARRAY) {
		code.constructors = (void *)start;
		code.constructor_count = section->sh_size / sizeof(*code.constructors);
	}
	if (section->sh_entsize) {
		state.variables = (struct span){ 0 };
		return;
	}
	state.variables.start = state.variables.start ?: start;
	state.variables.size = start + section->sh_size - state.variables.start;
}

static int take_sections(void)
{
	int err = 0;

	for (const Elf64_Shdr *section = sections; !err && section < sections + section_count;
	     section++) {
		if (section->sh_type == SHT_RELA)
			err = relocate_all(section);
		else if (section->sh_type == SHT_RELR)
			err = relocate_packed(section);
		else if (section->sh_flags & SHF_WRITE &&
			 is_loaded(section->sh_addr, section->sh_size))
			take_writable(section);
	}
	return err;
}

static bool is_function(const Elf64_Sym *symbol)
{
	return symbol->st_shndx != SHN_UNDEF && ELF64_ST_TYPE(symbol->st_info) == STT_FUNC;
}

static int no_such_kernel(const char *name)
{
	char others[512] = "";
	size_t used = 0;

	for (size_t i = 0; i < symbol_count && used < sizeof(others); i++)
		if (is_function(&symbols[i]))
			used += snprintf(others + used, sizeof(others) - used, "%s%s",
					 used ? ", " : "", name_of(&symbols[i]));
	return pm_fail(
		-ENOENT,
		"there is no kernel %s; the functions that are not static or hidden are: %s%s",
		name, used ? others : "none", used < sizeof(others) ? "" : "...");
}

static int find_kernel(const char *name, kernel_function **kernel)
{
	for (const Elf64_Sym *symbol = symbols; symbol < symbols + symbol_count; symbol++) {
		if (symbol->st_shndx == SHN_UNDEF || strcmp(name_of(symbol), name))
			continue;
		if (ELF64_ST_TYPE(symbol->st_info) == STT_GNU_IFUNC)
			return pm_fail(
				-ENOTSUP,
				"kernel %s cannot be an indirect function, as target_clones makes it",
				name);
		if (!is_function(symbol))
			return pm_fail(-ENOENT, "there is no kernel %s: that is a variable", name);
		if (!is_loaded(symbol->st_value, 1))
			return malformed();
		*kernel = (kernel_function *)(CODE_BASE + symbol->st_value);
		return 0;
	}
	return no_such_kernel(name);
}

int load_code(int fd, char *const *names)
{
	int err = read_headers(fd) ?: copy_segments() ?: take_sections() ?: protect_segments();
	size_t count = 0;

	while (names[count])
		count++;
	code.kernels = calloc(count + 1, sizeof(*code.kernels));
	if (!code.kernels)
		return pm_fail(-ENOMEM, "no memory to load the kernels");
	for (size_t i = 0; !err && i < count; i++)
		err = find_kernel(names[i], &code.kernels[i]);
	return err;
}
