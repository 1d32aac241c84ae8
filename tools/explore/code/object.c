// SPDX-License-Identifier: MIT
/* Gives the sweep what an ELF file says about its code: sections, symbols and unwind tables. */
#include <dwarf.h>
#include <fcntl.h>
#include <unistd.h>

#include "explore/base/contents.h"
#include "object.h"

static struct object *objects;

static const Elf64_Phdr *segments_of(Elf *elf, size_t *count)
{
	const Elf64_Phdr *segments = elf64_getphdr(elf);

	if (!segments || elf_getphdrnum(elf, count))
		*count = 0;
	return segments;
}

static bool is_code(const Elf64_Phdr *segment)
{
	return segment->p_type == PT_LOAD && segment->p_flags & PF_X;
}

/* NULL unless the file has all @size bytes. */
static const u8 *bytes_at(Elf *elf, u64 address, u64 size)
{
	size_t count, file_size;
	const Elf64_Phdr *segment = segments_of(elf, &count);
	const char *file = elf_rawfile(elf, &file_size);

	for (; count--; segment++) {
		u64 at = address - segment->p_vaddr;

		if (segment->p_type == PT_LOAD && at < segment->p_filesz &&
		    size <= segment->p_filesz - at && segment->p_offset <= file_size &&
		    segment->p_filesz <= file_size - segment->p_offset)
			return (const u8 *)file + segment->p_offset + at;
	}
	return NULL;
}

static s64 word_at(Elf *elf, u64 address)
{
	const u8 *bytes = bytes_at(elf, address, sizeof(int32_t));
	int32_t word = 0;

	if (bytes)
		memcpy(&word, bytes, sizeof(word));
	return word;
}

/* The table in .eh_frame_hdr has each function's start and entry, in the one form that linkers use. */
static void add_functions(struct sweep *sweep, Elf *elf, const Elf64_Phdr *header)
{
	static const u8 usual[] = { 1, DW_EH_PE_pcrel | DW_EH_PE_sdata4, DW_EH_PE_udata4,
				    DW_EH_PE_datarel | DW_EH_PE_sdata4 };
	const u8 *form = bytes_at(elf, header->p_vaddr, sizeof(usual));
	u64 base = header->p_vaddr;

	if (!form || memcmp(form, usual, sizeof(usual)))
		return;
	for (u64 row = base + 12; row + 8 <= base + header->p_filesz; row += 8) {
		u64 start = base + word_at(elf, row), entry = base + word_at(elf, row + 4);

		if (entry + 8 + word_at(elf, entry + 8) == start)
			sweep_add_function(sweep, start, (u32)word_at(elf, entry + 12));
	}
}

static void add_symbols(struct sweep *sweep, Elf_Scn *section)
{
	const Elf_Data *data = elf_getdata(section, NULL);
	const Elf64_Sym *symbol = data ? data->d_buf : NULL;

	for (size_t count = symbol ? data->d_size / sizeof(*symbol) : 0; count--; symbol++)
		if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_shndx != SHN_UNDEF)
			sweep_add_entry(sweep, symbol->st_value);
}

static void add_sections(struct sweep *sweep, Elf *elf)
{
	Elf_Scn *section = elf_nextscn(elf, NULL);

	if (!section)
		sweep_add_section(sweep, sweep->start, sweep->size);
	for (; section; section = elf_nextscn(elf, section)) {
		const Elf64_Shdr *header = elf64_getshdr(section);

		if (header && header->sh_flags & SHF_EXECINSTR)
			sweep_add_section(sweep, header->sh_addr, header->sh_size);
		if (header && (header->sh_type == SHT_SYMTAB || header->sh_type == SHT_DYNSYM))
			add_symbols(sweep, section);
	}
}

static int by_address(const void *a, const void *b)
{
	return COMPARE(((const struct site *)a)->address, ((const struct site *)b)->address);
}

static void find_sites(struct object *object)
{
	size_t count;
	const Elf64_Phdr *segments = segments_of(object->elf, &count);

	for (const Elf64_Phdr *code = segments; code < segments + count; code++) {
		const u8 *bytes = bytes_at(object->elf, code->p_vaddr, code->p_filesz);
		struct sweep sweep;

		if (!is_code(code) || !bytes)
			continue;
		sweep_begin(&sweep, bytes, code->p_vaddr, code->p_filesz, &object->sites);
		add_sections(&sweep, object->elf);
		sweep_add_entry(&sweep, elf64_getehdr(object->elf)->e_entry);
		for (const Elf64_Phdr *other = segments; other < segments + count; other++) {
			if (other->p_type == PT_GNU_EH_FRAME)
				add_functions(&sweep, object->elf, other);
			if (other->p_type == PT_LOAD && other->p_flags & PF_W) {
				sweep.variables = other->p_vaddr;
				sweep.variable_bytes = other->p_memsz;
			}
		}
		sweep_finish(&sweep);
	}
	list_sort(object->sites, by_address);
	for_each_in(site, object->sites)
		object->flushes |=
			site->effect == EFFECT_FLUSH || site->effect == EFFECT_ORDERED_FLUSH;
}

static Elf *read_elf(const char *path)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	const Elf64_Ehdr *header;
	Elf *elf;

	if (fd < 0)
		return NULL;
	elf_version(EV_CURRENT);
	elf = elf_begin(fd, ELF_C_READ_MMAP, NULL);
	header = elf64_getehdr(elf);
	if (!header || header->e_machine != EM_X86_64 || elf_cntl(elf, ELF_C_FDREAD)) {
		elf_end(elf);
		elf = NULL;
	}
	close(fd);
	return elf;
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino &&
	       !memcmp(&a->st_ctim, &b->st_ctim, sizeof(a->st_ctim));
}

struct object *object_open(const char *path)
{
	struct object *object;
	struct stat status;
	Elf *elf;

	if (stat(path, &status) || !S_ISREG(status.st_mode))
		return NULL;
	for (object = objects; object; object = object->next)
		if (is_same_file(&object->status, &status))
			return object;
	elf = read_elf(path);
	if (!elf)
		return NULL;
	object = allocated(malloc(sizeof(*object)));
	*object = (struct object){ objects, text_of("%s", path), status, elf,
				   .frames = dwarf_getcfi_elf(elf) };
	find_sites(object);
	return objects = object;
}

bool object_address_of(const struct object *object, u64 offset, u64 *address)
{
	size_t count;
	const Elf64_Phdr *segment = segments_of(object->elf, &count);

	for (; count--; segment++) {
		if (is_code(segment) && offset + PAGE > segment->p_offset &&
		    offset < segment->p_offset + segment->p_filesz) {
			*address = segment->p_vaddr - segment->p_offset + offset;
			return true;
		}
	}
	return false;
}

const struct site *object_site_from(const struct object *object, u64 address)
{
	size_t low = 0, high = object->sites.count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (object->sites.items[middle].address < address)
			low = middle + 1;
		else
			high = middle;
	}
	return object->sites.items + low;
}
