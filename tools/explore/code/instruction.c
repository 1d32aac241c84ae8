// SPDX-License-Identifier: MIT
/* Decodes with Zydis. A sweep uses its minimal mode, since a library may have millions. */
#include <Zydis/Zydis.h>

#include "form.h"
#include "instruction.h"

#define IS(name) ZYDIS_MNEMONIC_##name

static const u8 effects[ZYDIS_MNEMONIC_MAX_VALUE + 1] = {
	[IS(CLWB)] = EFFECT_FLUSH,
	[IS(CLFLUSHOPT)] = EFFECT_FLUSH,
	[IS(CLFLUSH)] = EFFECT_ORDERED_FLUSH,
	[IS(SFENCE)] = EFFECT_SFENCE,
	[IS(MFENCE)] = EFFECT_MFENCE,
	[IS(MOVNTI)] = EFFECT_STREAM,
	[IS(MOVNTQ)] = EFFECT_STREAM,
	[IS(MOVNTDQ)] = EFFECT_STREAM,
	[IS(MOVNTPD)] = EFFECT_STREAM,
	[IS(MOVNTPS)] = EFFECT_STREAM,
	[IS(MOVNTSD)] = EFFECT_STREAM,
	[IS(MOVNTSS)] = EFFECT_STREAM,
	[IS(VMOVNTDQ)] = EFFECT_STREAM,
	[IS(VMOVNTPD)] = EFFECT_STREAM,
	[IS(VMOVNTPS)] = EFFECT_STREAM,
	[IS(MASKMOVQ)] = EFFECT_STREAM,
	[IS(MASKMOVDQU)] = EFFECT_STREAM,
	[IS(VMASKMOVDQU)] = EFFECT_STREAM,
	[IS(MOVDIRI)] = EFFECT_STREAM,
	[IS(MOVDIR64B)] = EFFECT_STREAM,
};

static bool has_prefix(const ZydisDecodedInstruction *decoded, u8 prefix)
{
	for (int i = 0; i < decoded->raw.prefix_count; i++)
		if (decoded->raw.prefixes[i].value == prefix)
			return true;
	return false;
}

static bool has_memory_operand(const ZydisDecodedInstruction *decoded)
{
	return decoded->attributes & ZYDIS_ATTRIB_HAS_MODRM && decoded->raw.modrm.mod != 3;
}

static enum effect effect_of(const ZydisDecodedInstruction *decoded)
{
	if (has_prefix(decoded, 0xf0) ||
	    (decoded->mnemonic == IS(XCHG) && has_memory_operand(decoded)))
		return EFFECT_LOCK;
	return effects[decoded->mnemonic];
}

/* By its one-byte opcode: I/O, far and segment instructions, zeros, and others as rare. */
static bool is_odd(const ZydisDecodedInstruction *decoded)
{
	static const u8 odd[] = { 0x6c, 0x6d, 0x6e, 0x6f, 0x8c, 0x8e, 0x9e, 0xa0, 0xa1, 0xa2, 0xa3,
				  0xc2, 0xc8, 0xca, 0xcb, 0xcd, 0xcf, 0xd7, 0xe0, 0xe1, 0xe4, 0xe5,
				  0xe6, 0xe7, 0xec, 0xed, 0xee, 0xef, 0xf1, 0xf4, 0xfa, 0xfb };

	return decoded->opcode_map == ZYDIS_OPCODE_MAP_DEFAULT &&
	       (memchr(odd, decoded->opcode, sizeof(odd)) ||
		(!decoded->opcode && has_memory_operand(decoded)));
}

static bool is_string_store(const ZydisDecodedInstruction *decoded)
{
	u8 opcode = decoded->opcode & ~1;

	return decoded->opcode_map == ZYDIS_OPCODE_MAP_DEFAULT &&
	       (opcode == 0xa4 || opcode == 0xaa);
}

static ZydisDecoder decoder_for(bool minimal)
{
	ZydisDecoder decoder;

	ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
	ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_MINIMAL, minimal);
	return decoder;
}

static struct field field_at(u8 offset, u8 bits)
{
	return (struct field){ bits ? offset : 0, bits / 8 };
}

/* Gives how many bytes decide the form, or 0 if there is none. */
static size_t decode_form(struct form *form, const u8 *bytes, size_t size)
{
	const ZydisDecoder decoder = decoder_for(true);
	ZydisDecodedInstruction decoded;
	const ZydisDecodedInstructionRaw *raw = &decoded.raw;
	ZydisMnemonic name;

	if (ZYAN_FAILED(ZydisDecoderDecodeInstruction(&decoder, NULL, bytes, size, &decoded)))
		return 0;
	name = decoded.mnemonic;
	*form = (struct form){
		.effect = effect_of(&decoded),
		.length = decoded.length,
		.ends = name == IS(RET) || name == IS(JMP) || name == IS(UD2) || name == IS(HLT),
		.is_padding = name == IS(NOP) || name == IS(INT3),
		.is_odd = is_odd(&decoded),
		.repeats = is_string_store(&decoded) &&
			   (has_prefix(&decoded, 0xf3) || has_prefix(&decoded, 0xf2)),
		.jumps = raw->imm[0].is_relative,
		.is_signed = raw->imm[0].is_signed,
		.uses_rip = !raw->modrm.mod && raw->modrm.rm == 5,
		.immediate = field_at(raw->imm[0].offset, raw->imm[0].size),
		.displacement = field_at(raw->disp.offset, raw->disp.size),
	};
	/* Those have their opcode last. */
	if (decoded.encoding == ZYDIS_INSTRUCTION_ENCODING_3DNOW)
		return decoded.length;
	return form->displacement.at ?: form->immediate.at ?: decoded.length;
}

static bool find_form(struct form *form, const u8 *bytes, size_t size)
{
	size_t deciding;

	if (form_recall(form, bytes, size))
		return form->length <= size;
	deciding = decode_form(form, bytes, size);
	if (deciding)
		form_remember(form, bytes, deciding);
	return deciding;
}

static u64 read_field(const u8 *bytes, struct field field, bool is_signed)
{
	u64 value = 0, sign = is_signed ? 1ull << (8 * field.size - 1) : 0;

	for (int i = field.size; i--;)
		value = value << 8 | bytes[field.at + i];
	return (value ^ sign) - sign;
}

bool instruction_decode(struct instruction *out, const u8 *bytes, size_t size, u64 address)
{
	struct form form;

	if (!find_form(&form, bytes, size))
		return false;
	*out = (struct instruction){ form.effect,     form.length, form.ends,
				     form.is_padding, form.is_odd, .repeats = form.repeats };
	address += form.length;
	if (form.jumps) {
		out->target = address + read_field(bytes, form.immediate, true);
		out->reaches_far = form.immediate.size == 4;
	} else if (form.immediate.size >= 4) {
		out->numbers[0] = read_field(bytes, form.immediate, form.is_signed);
	}
	if (form.displacement.size == 4 && form.uses_rip)
		out->relative = address + read_field(bytes, form.displacement, true);
	else if (form.displacement.size == 4)
		out->numbers[1] = read_field(bytes, form.displacement, true);
	return true;
}

static u64 value_of(ZydisRegister name, const struct user_regs_struct *r)
{
	const u64 values[] = { r->rax, r->rcx, r->rdx, r->rbx, r->rsp, r->rbp, r->rsi, r->rdi,
			       r->r8,  r->r9,  r->r10, r->r11, r->r12, r->r13, r->r14, r->r15 };

	return name == ZYDIS_REGISTER_NONE ? 0 : values[ZydisRegisterGetId(name) & 15];
}

u64 instruction_operand(const u8 *bytes, size_t size, const struct user_regs_struct *regs,
			u64 *operand_size)
{
	ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
	const ZydisDecodedOperand *found = NULL;
	ZydisDecoder decoder = decoder_for(false);
	ZydisDecodedInstruction decoded;
	u64 address;

	*operand_size = 0;
	if (ZYAN_FAILED(ZydisDecoderDecodeFull(&decoder, bytes, size, &decoded, operands)))
		return 0;
	/* movdir64b has two, of which it writes one. */
	for (int i = 0; i < decoded.operand_count; i++)
		if (operands[i].type == ZYDIS_OPERAND_TYPE_MEMORY &&
		    (!found || operands[i].actions & ZYDIS_OPERAND_ACTION_MASK_WRITE))
			found = &operands[i];
	if (!found)
		return 0;

	address = found->mem.disp.value + value_of(found->mem.index, regs) * found->mem.scale;
	if (ZydisRegisterGetClass(found->mem.base) == ZYDIS_REGCLASS_IP)
		address += regs->rip + decoded.length;
	else
		address += value_of(found->mem.base, regs);
	if (decoded.address_width == 32)
		address = (u32)address;
	if (found->mem.segment == ZYDIS_REGISTER_FS)
		address += regs->fs_base;
	if (found->mem.segment == ZYDIS_REGISTER_GS)
		address += regs->gs_base;
	*operand_size = effects[decoded.mnemonic] == EFFECT_STREAM ? found->size / 8 : 1;
	return address;
}

bool bytes_may_flush(const u8 *bytes, size_t size)
{
	/* All three are 0f ae, then an operand in memory with 6 or 7 in its middle bits. */
	for (size_t i = 0; i + 2 < size; i++)
		if (bytes[i] == 0x0f && bytes[i + 1] == 0xae && (bytes[i + 2] & 0x30) == 0x30 &&
		    bytes[i + 2] < 0xc0)
			return true;
	return false;
}
