// AArch64, as GCC and Clang write it without optimisation. The compilers are kept off x18, which
// is left for the code that is added here. frame_aarch64.c finds the locals.
#include "frontend/instrument/syntax_aarch64.h"

#include <ctype.h>
#include <stdlib.h>

#define SPAN(span) (int)(span).length, (span).start

// The reach of a load or store whose offset is not scaled.
enum { MIN_SHORT_OFFSET = -256, MAX_SHORT_OFFSET = 255 };

enum { MAX_VECTORS = 4 }; // in one instruction

const CompilerFlags dialect_flags = {
    .common = (const char *const[]){"-march=armv8-a", "-mcmodel=small", "-ffixed-x18",
                                    "-mno-omit-leaf-frame-pointer", "-mno-outline-atomics",
                                    "-mbranch-protection=none", NULL},
    // Inline assembly is to pass through unread, as it does with GCC; the comments mark spills.
    .clang =
        (const char *const[]){"-fno-integrated-as", "-fverbose-asm", "-Qunused-arguments", NULL},
};

const char dialect_prefixes[] = "rep";
const char dialect_jump[] = "b";
const char dialect_overrides[] = "aarch64";
const char dialect_comment[] = "//";
const char dialect_branch_if_at_most[] = "b.ls";
const char dialect_branch_if_below[] = "b.lo";

const uint32_t dialect_nop_size = 4;
const uint32_t dialect_preserved_registers = (1U << (PRESERVED_INTEGERS + PRESERVED_VECTORS)) - 1;

// These touch no memory, and replace the whole of a first operand that is not named by its lanes.
static const char replacing[] =
    "mov movz movn movi mvni mvn adr adrp add adds adc adcs sub subs sbc sbcs neg negs ngc ngcs "
    "mul mneg madd msub smull umull smulh umulh smaddl umaddl smsubl umsubl smnegl umnegl sdiv "
    "udiv and ands orr orn eor eon bic bics not lsl lsr asr ror extr sxtb sxth sxtw uxtb uxth uxtw "
    "sbfx ubfx sbfiz ubfiz clz cls rbit rev rev16 rev32 rev64 cset csetm csel csinc csinv csneg "
    "cinc cinv cneg fmov fadd fsub fmul fnmul fdiv fneg fabs fabd fsqrt fmadd fmsub fnmadd fnmsub "
    "fmax fmin fmaxnm fminnm fcsel fcvt fcvtzs fcvtzu scvtf ucvtf frinta frinti frintm frintp "
    "frintx frintz cnt addv addp uaddlv dup umov smov ext shl sshr ushr sshll ushll xtn cmeq cmge "
    "cmgt cmhi cmhs cmle cmlt zip1 zip2 uzp1 uzp2";

// These touch no memory either, and depend on every register that they name.
static const char keeping[] =
    "cmp cmn tst ccmp ccmn fcmp fcmpe fccmp fccmpe movk bfi bfxil ins bit bif bsl nop yield";

typedef struct Form {
    const char *mnemonics;
    GuardEvent access;
    uint32_t size; // for each register; zero if the register tells
    uint32_t registers;
} Form;

// Exclusive accesses, releasing stores and barriers are left out: an atomic that did not become a
// call has lost its memory order. Clang leaves an ldar behind the call for an atomic load.
static const Form forms[] = {
    {"ldr ldur ldar", GUARD_READ, 0, 1},
    {"ldrb ldurb ldrsb ldursb ldarb", GUARD_READ, 1, 1},
    {"ldrh ldurh ldrsh ldursh ldarh", GUARD_READ, 2, 1},
    {"ldrsw ldursw", GUARD_READ, 4, 1},
    {"ldp", GUARD_READ, 0, 2},
    {"ldpsw", GUARD_READ, 4, 2},
    {"str stur", GUARD_WRITE, 0, 1},
    {"strb sturb", GUARD_WRITE, 1, 1},
    {"strh sturh", GUARD_WRITE, 2, 1},
    {"stp", GUARD_WRITE, 0, 2},
};

// The first `replaced` operands are results.
static void note_registers(const Split *split, size_t replaced, Instruction *instruction) {
    for (size_t index = 0; index < split->count; index++) {
        const Register named = syntax_register(split->operands[index]);
        if (index < replaced && named.size != 0)
            instruction->registers_overwritten |= syntax_preserved_bit(named.number);
        else
            instruction->registers_read |= syntax_preserved_bit(named.number);
        instruction->uses_vectors |=
            named.number >= REGISTER_FIRST_VECTOR && named.number != REGISTER_NONE;
    }
    const Span inside = split->address.inside;
    for (size_t at = 0; at < inside.length; at += strspn(inside.start + at, ", ")) {
        const Span word = {inside.start + at, strcspn(inside.start + at, ", ]")};
        instruction->registers_read |= syntax_preserved_bit(syntax_register(word).number);
        at += word.length;
    }
}

static void decode_access(const char *line, const Split *split, Instruction *instruction) {
    const Form *form = forms;
    while (form < forms + COUNT_OF(forms) && !mnemonic_is(split, form->mnemonics)) form++;
    if (form == forms + COUNT_OF(forms) || split->count != form->registers) return;
    const uint32_t each = form->size != 0 ? form->size : syntax_register(split->operands[0]).size;
    if (each == 0 || each * form->registers > MAX_ACCESS_SIZE) return;
    note_registers(split, form->access == GUARD_READ ? split->count : 0, instruction);
    instruction->kind =
        span_has(split->address.inside, ":got_lo12:") ? INSTRUCTION_PLAIN : INSTRUCTION_ACCESS;
    instruction->operand = split->address.text;
    instruction->access = form->access;
    instruction->size = each * form->registers;
    instruction->is_spill = strstr(line, " Spill") != NULL || strstr(line, " Reload") != NULL;
}

// GCC writes `bne` and Clang `b.ne`.
static bool branches_on_flags(Span mnemonic) {
    const size_t skipped = string_starts_with(mnemonic.start, "b.") ? 2 : 1;
    return mnemonic.start[0] == 'b' && is_among(mnemonic.start + skipped, mnemonic.length - skipped,
                                                "eq ne cs hs cc lo mi pl vs vc hi ls ge lt gt le");
}

static InstructionKind kind_without_address(const Split *split) {
    if (mnemonic_is(split, replacing) || mnemonic_is(split, keeping)) return INSTRUCTION_PLAIN;
    if (mnemonic_is(split, "brk")) return INSTRUCTION_TRAP;
    if (mnemonic_is(split, "ret")) return INSTRUCTION_RETURN;
    if (split->count == 0) return INSTRUCTION_UNSUPPORTED;
    // __builtin_return_address() strips the address of a signature, and none is signed here.
    if (mnemonic_is(split, "hint") && span_is_among(split->operands[0], "7 #7"))
        return INSTRUCTION_PLAIN;
    if (mnemonic_is(split, "bl blr")) return INSTRUCTION_CALL;
    if (mnemonic_is(split, "b")) return INSTRUCTION_JUMP;
    if (mnemonic_is(split, "br")) return INSTRUCTION_COMPUTED_JUMP;
    return mnemonic_is(split, "cbz cbnz tbz tbnz") || branches_on_flags(split->mnemonic)
               ? INSTRUCTION_BRANCH
               : INSTRUCTION_UNSUPPORTED;
}

Instruction dialect_decode(const char *line) {
    Instruction instruction = {.kind = INSTRUCTION_UNSUPPORTED};
    Split split;
    if (!syntax_split(line, &split)) return instruction;
    if (split.has_address && mnemonic_is(&split, "prfm prfum")) {
        instruction.kind = INSTRUCTION_PLAIN;
    } else if (split.has_address) {
        decode_access(line, &split, &instruction);
    } else {
        instruction.kind = kind_without_address(&split);
        // A function or a label may have the name of a register.
        if (instruction.kind == INSTRUCTION_BRANCH || mnemonic_is(&split, "b bl"))
            instruction.target = split.count > 0 ? split.operands[--split.count] : (Span){0};
        note_registers(&split, mnemonic_is(&split, replacing) ? 1 : 0, &instruction);
    }
    return instruction;
}

// The vector registers that a pair or a range such as `{v0.16b - v3.16b}` moves, and their count.
static size_t list_vectors(const Split *split, uint32_t numbers[MAX_VECTORS]) {
    const Span first = split->operands[0];
    if (mnemonic_is(split, "ldp stp") && split->count == 2 &&
        syntax_register(first).size == MAX_ACCESS_SIZE) {
        numbers[0] = syntax_register(first).number - REGISTER_FIRST_VECTOR;
        numbers[1] = syntax_register(split->operands[1]).number - REGISTER_FIRST_VECTOR;
        return 2;
    }
    if (!mnemonic_is(split, "ld1 st1") || split->count != 1 || first.start[0] != '{') return 0;
    char *end = NULL;
    const unsigned long low = strtoul(first.start + strlen("{v"), &end, 10);
    const unsigned long high =
        string_starts_with(end, ".16b - v") ? strtoul(end + strlen(".16b - v"), &end, 10) : low;
    if (!string_starts_with(end, ".16b}") || high - low >= MAX_VECTORS) return 0;
    for (size_t index = 0; index <= high - low; index++) numbers[index] = (uint32_t)(low + index);
    return high - low + 1;
}

// GCC copies structs through several vector registers at once, which is more than an access holds.
static bool split_vectors(const Split *split, Text *output) {
    const Address *address = &split->address;
    uint32_t numbers[MAX_VECTORS];
    const size_t count = list_vectors(split, numbers);
    if (count == 0 || !address->is_fixed || address->offset < MIN_SHORT_OFFSET ||
        (address->step != 0 && span_is(address->base, "sp")))
        return false;
    for (size_t index = 0; index < count; index++)
        text_format(output, "%.2sr q%u, [%.*s, #%d]\n", split->mnemonic.start, numbers[index],
                    SPAN(address->base), address->offset + (int32_t)index * MAX_ACCESS_SIZE);
    if (address->step != 0)
        text_format(output, "add %.*s, %.*s, #%d\n", SPAN(address->base), SPAN(address->base),
                    address->step);
    return true;
}

// A test of one bit reaches only 32 KiB, and guards make a function much longer.
static bool lengthen_branch(const Split *split, Text *output) {
    if (!mnemonic_is(split, "tbz tbnz") || split->count != 3) return false;
    const size_t label = output->count;
    text_format(output, "%s %.*s, %.*s, .Lpicklock%zu\nb %.*s\n.Lpicklock%zu:\n",
                mnemonic_is(split, "tbz") ? "tbnz" : "tbz", SPAN(split->operands[0]),
                SPAN(split->operands[1]), label, SPAN(split->operands[2]), label);
    return true;
}

static bool replace_thread_pointer(const Split *split, Text *output) {
    const Span source = split->operands[1];
    if (!mnemonic_is(split, "mrs") || !span_is_among(source, "tpidr_el0 TPIDR_EL0")) return false;
    text_format(output,
                "adrp x18, :got:picklock_thread_pointer\n"
                "ldr %.*s, [x18, :got_lo12:picklock_thread_pointer]\n",
                SPAN(split->operands[0]));
    return true;
}

void dialect_simplify(const char *line, bool is_inline, Text *output) {
    Split split;
    if (line[0] != '.' && syntax_split(line, &split) &&
        (split_vectors(&split, output) || lengthen_branch(&split, output) ||
         (!is_inline && replace_thread_pointer(&split, output))))
        return;
    text_format(output, "%s\n", line);
}

// Inline assembly is never run and the model is x86's, so a file may also use x86's words.
// A barrier for only loads or only stores adds nothing under the models, and a wait for an event
// may end at any time.
Instruction dialect_decode_inline(const char *line) {
    if (string_starts_with(line, "svc ")) return instruction_served_by("picklock_syscall");
    const size_t length = strcspn(line, " ");
    const char *option = line + length + (line[length] == ' ');
    InstructionKind kind = INSTRUCTION_UNSUPPORTED;
    if (is_among(line, length, "dmb dsb")) {
        char *lower = duplicate_string(option);
        for (char *at = lower; *at != '\0'; at++) *at = (char)tolower((unsigned char)*at);
        if (is_among(lower, strlen(lower), "sy ish osh #15 #11 #3 15 11 3"))
            kind = INSTRUCTION_FENCE;
        if (is_among(lower, strlen(lower), "ld st ishld ishst oshld oshst nsh nshld nshst"))
            kind = INSTRUCTION_NONE;
        release(lower);
    }
    if (is_among(line, length, "yield isb nop wfe sev sevl sb csdb prfm pause"))
        kind = INSTRUCTION_NONE;
    if (strcmp(line, "rep nop") == 0) kind = INSTRUCTION_NONE;
    if (strcmp(line, "mfence") == 0) kind = INSTRUCTION_FENCE;
    return (Instruction){.kind = kind};
}

const char *dialect_spell_bytes(const char *bytes) {
    (void)bytes;
    return NULL;
}

// No instruction that is taken here has an action.
void dialect_emit_operands(const Instruction *access, Text *output) { (void)access, (void)output; }

static void emit_constant(uint32_t value, Text *output) {
    text_format(output, "movz w18, #%u\n", value & UINT16_MAX);
    if (value > UINT16_MAX) text_format(output, "movk w18, #%u, lsl #16\n", value >> 16);
}

static void emit_address(const Instruction *access, Text *output) {
    Address address;
    if (access == NULL || !syntax_address(access->operand, &address)) {
        text_append(output, "mov x18, xzr\n");
    } else if (address.is_fixed) {
        emit_constant((uint32_t)address.offset, output);
        text_format(output, "add x18, %.*s, w18, sxtw\n", SPAN(address.base));
    } else {
        // An index or a symbol is written in an addition just as in an address.
        text_format(output, "add x18, %.*s\n", SPAN(address.inside));
    }
}

// The stubs pop what is pushed here, and restore the link register.
static void emit_stub(const char *stub, uint32_t guard, const Instruction *access, Text *output) {
    emit_address(access, output);
    text_append(output, "stp x18, x30, [sp, #-32]!\n");
    emit_constant(guard, output);
    text_format(output, "stp x18, xzr, [sp, #16]\nbl %s\n", stub);
}

void dialect_emit_guard(uint32_t guard, const Instruction *access, Text *output) {
    emit_stub("picklock_guard", guard, access, output);
}

void dialect_emit_guard_at(uint32_t guard, uint32_t base, int32_t offset, Text *output) {
    char *operand = string_format("[x%u, #%d]", base, offset);
    dialect_emit_guard(guard, &(Instruction){.operand = span_of(operand)}, output);
    release(operand);
}

void dialect_emit_guard_of_result(uint32_t guard, Text *output) {
    text_append(output, "str x0, [sp, #-16]!\n");
    dialect_emit_guard(guard, &(Instruction){.operand = span_of("[sp]")}, output);
    text_append(output, "ldr x0, [sp], #16\n");
}

void dialect_emit_lowering(uint32_t bit, uint32_t distance, Text *output) {
    if (bit == REGISTER_STACK)
        text_format(output, "sub sp, sp, #%u\n", distance);
    else
        text_format(output, "sub x%u, x%u, #%u\n", bit, bit, distance);
}

void dialect_emit_use(uint32_t guard, const Instruction *load, Text *output) {
    emit_stub("picklock_use", guard, load, output);
}

void dialect_emit_use_of_register(uint32_t guard, uint32_t bit, Text *output) {
    text_format(output, "str %c%u, [sp, #-16]!\n", bit < FIRST_VECTOR_BIT ? 'x' : 'd',
                bit % FIRST_VECTOR_BIT);
    dialect_emit_use(guard, &(Instruction){.operand = span_of("[sp]")}, output);
    text_append(output, "add sp, sp, #16\n");
}

void dialect_emit_bare_stub(const char *stub, Text *output) {
    text_format(output, "stp xzr, x30, [sp, #-16]!\nbl %s\n", stub);
}

// This only ever replaces a call, so the link register is free.
void dialect_emit_call(const char *function, Text *output) {
    text_format(output, "bl %s\n", function);
}

void dialect_emit_clear_slot(const Instruction *slot, Text *output) {
    const uint32_t size = slot->size;
    const char *store = size == 1   ? "strb wzr"
                        : size == 2 ? "strh wzr"
                        : size == 4 ? "str wzr"
                                    : "str xzr";
    for (uint32_t done = 0; done < size; done += WORD_SIZE) {
        const int32_t offset = slot->frame_offset + (int32_t)done;
        if (offset >= MIN_SHORT_OFFSET && offset <= MAX_SHORT_OFFSET) {
            text_format(output, "%s, [x29, #%d]\n", store, offset);
        } else {
            emit_constant((uint32_t)offset, output);
            text_format(output, "%s, [x29, w18, sxtw]\n", store);
        }
    }
}

void dialect_emit_clear_register(uint32_t index, Text *output) {
    if (index < PRESERVED_INTEGERS)
        text_format(output, "mov x%u, xzr\n", REGISTER_FIRST_PRESERVED + index);
    else
        text_format(output, "fmov d%u, xzr\n", FIRST_PRESERVED_VECTOR + index - PRESERVED_INTEGERS);
}
