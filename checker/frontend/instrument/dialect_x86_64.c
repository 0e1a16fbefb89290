// x86-64 in AT&T syntax, as GCC and Clang write it without optimisation.
#include "frontend/instrument/syntax_x86_64.h"

#include <stdlib.h>

const CompilerFlags dialect_flags = {
    .common = (const char *const[]){"-mno-red-zone", "-mno-tls-direct-seg-refs", "-masm=att",
                                    "-fcf-protection=none", "-mno-avx", NULL},
    .gcc = (const char *const[]){"-mstringop-strategy=libcall", "-maccumulate-outgoing-args",
                                 "-mno-push-args", NULL},
};

const char dialect_overrides[] = "x86_64";
const char dialect_comment[] = "#";
const char dialect_branch_if_at_most[] = "jbe";
const char dialect_branch_if_below[] = "jb";

const uint32_t dialect_nop_size = 1;
const uint32_t dialect_preserved_registers = (1U << PRESERVED_REGISTERS) - 1;

// What a mnemonic does with a memory operand that comes last. Any other is read.
typedef struct Form {
    GuardEvent as_last; // zero if it only computes the address
    uint32_t size;      // zero if a suffix or a register tells
} Form;

static const struct {
    Form form;
    const char *mnemonics;
} forms[] = {
    {{GUARD_WRITE, 4}, "movss movd"},
    {{GUARD_WRITE, 8}, "movsd movlps movhps movlpd movhpd"},
    {{GUARD_WRITE, 16}, "movaps movups movapd movupd movdqa movdqu"},
    {{GUARD_READ, 4}, "cvtss2sd cvttss2si cvttss2sil cvttss2siq cvtsi2ssl cvtsi2sdl"},
    {{GUARD_READ, 8}, "cvtsd2ss cvttsd2si cvttsd2sil cvttsd2siq cvtsi2ssq cvtsi2sdq"},
    {{GUARD_READ, 16}, "pxor pand pandn por paddd paddq psubd psubq pshufd punpckldq punpcklqdq"},
    {{GUARD_MODIFY, 8}, "cmpxchg8b"},
    {{GUARD_MODIFY, 16}, "cmpxchg16b"},
    {{GUARD_WRITE, 0}, "mov movabs"},
    {{GUARD_MODIFY, 0},
     "add sub and or xor adc sbb inc dec neg not shl sal shr sar rol ror shld shrd bswap xchg xadd "
     "cmpxchg bts btr btc"},
    {{GUARD_READ, 0}, "cmp test mul imul div idiv bsf bsr popcnt lzcnt tzcnt push bt"},
    {{0, 0}, "lea nop"},
};

// Each takes an ending that says whether it works on one number or on a vector, and of what size.
static const char floating_stems[] = "add sub mul div min max sqrt comi ucomi and andn or xor "
                                     "cmpeq cmpneq cmplt cmple cmpnlt cmpnle unpckh unpckl shuf";

static bool is_condition(const char *name) {
    return is_among(
        name, strlen(name),
        "a ae b be c e g ge l le na nae nb nbe nc ne ng nge nl nle no np ns nz o p s z");
}

static bool find_form(const Split *split, Form *form) {
    const char *name = split->mnemonic;
    const size_t length = strlen(name);
    const uint32_t suffix = length > 0 ? x86_suffix_size(name[length - 1]) : 0;
    for (size_t row = 0; row < COUNT_OF(forms); row++) {
        *form = forms[row].form;
        if (mnemonic_is(split, forms[row].mnemonics)) return true;
        if (form->size == 0 && x86_has_stem(split, forms[row].mnemonics)) {
            form->size = suffix;
            return true;
        }
    }
    *form = (Form){GUARD_READ, 0};
    if (length > 2 && is_among(name + length - 2, 2, "ss sd ps pd") &&
        is_among(name, length - 2, floating_stems))
        form->size = name[length - 2] == 'p' ? MAX_ACCESS_SIZE : name[length - 1] == 's' ? 4 : 8;
    else if (length == 6 && is_among(name, 4, "movs movz") && suffix != 0)
        form->size = x86_suffix_size(name[4]);
    else if (string_starts_with(name, "set") && is_condition(name + 3))
        *form = (Form){GUARD_WRITE, 1};
    else if (string_starts_with(name, "prefetch"))
        *form = (Form){0};
    else
        return string_starts_with(name, "cmov"); // whose register tells the size
    const bool only_computes_address = form->as_last == 0;
    return only_computes_address || form->size != 0;
}

// Where the mnemonic has no suffix, a register tells the size; but the count of a shift does not.
static uint32_t size_by_register(const Split *split) {
    const uint32_t last = x86_register(split->operands[split->count - 1]).size;
    const bool shifts = is_among(split->mnemonic, 3, "shl sal shr sar rol ror");
    return last != 0 || shifts ? last : x86_register(split->operands[0]).size;
}

static uint32_t preserved_bit(Register named) {
    return named.size != 0 ? 1U << named.number & dialect_preserved_registers : 0;
}

// A write to 32 bits of a register replaces all of it.
static void note_registers(const Split *split, Instruction *instruction) {
    const bool replaces = is_among(split->mnemonic, 3, "mov lea pop");
    for (size_t index = 0; index < split->count; index++) {
        const Span operand = split->operands[index];
        instruction->uses_vectors |= span_has(operand, "%xmm");
        if (replaces && index + 1 == split->count && x86_register(operand).size >= 4) {
            instruction->registers_overwritten |= preserved_bit(x86_register(operand));
            continue;
        }
        for (const char *at = operand.start; at < operand.start + operand.length; at++)
            instruction->registers_read |=
                preserved_bit(x86_register((Span){at, strcspn(at, ",) \t#")}));
    }
}

// Whether an address in the frame may get into another register, or be indexed.
static bool takes_frame_address(const Split *split, bool accesses) {
    if (split->count == 0) return false;
    const Span last = split->operands[split->count - 1];
    if (span_is_among(last, "%rbp %rsp")) return false;
    for (size_t index = 0; index < split->count; index++) {
        const Span operand = split->operands[index];
        if ((span_has(operand, "%rbp") || span_has(operand, "%rsp")) &&
            (!accesses || !x86_is_memory(operand) || span_has(operand, ",")))
            return true;
    }
    return false;
}

static void decode_access(const char *line, const Split *split, size_t index, Form form,
                          Instruction *instruction) {
    const Span operand = split->operands[index];
    const bool is_last = index + 1 == split->count;
    instruction->operand = operand;
    instruction->access =
        is_last || string_starts_with(split->mnemonic, "xchg") ? form.as_last : GUARD_READ;
    instruction->size = form.size != 0 ? form.size : size_by_register(split);
    instruction->kind = instruction->size == 0 || span_has(operand, ":") ? INSTRUCTION_UNSUPPORTED
                                                                         : INSTRUCTION_ACCESS;
    char *end = NULL;
    const long offset = strtol(operand.start, &end, 10);
    instruction->is_local = offset < 0 && string_starts_with(end, "(%rbp)");
    instruction->frame_offset = (int32_t)offset;
    instruction->is_compared_with_constant =
        split->operands[0].start[0] == '$' &&
        mnemonic_is(split, "cmpb cmpw cmpl cmpq testb testw testl testq");
    instruction->is_spill = strstr(line, " Spill") != NULL || strstr(line, " Reload") != NULL;
}

static bool decode_transfer(const Split *split, Instruction *instruction) {
    const bool is_computed = split->count == 1 && split->operands[0].start[0] == '*';
    if (mnemonic_is(split, "ret retq"))
        instruction->kind = INSTRUCTION_RETURN;
    else if (mnemonic_is(split, "call callq"))
        instruction->kind = INSTRUCTION_CALL;
    else if (mnemonic_is(split, "jmp jmpq"))
        instruction->kind = is_computed ? INSTRUCTION_COMPUTED_JUMP : INSTRUCTION_JUMP;
    else if ((split->mnemonic[0] == 'j' && is_condition(split->mnemonic + 1)) ||
             mnemonic_is(split, "jrcxz"))
        instruction->kind = INSTRUCTION_BRANCH;
    else
        return false;
    if (split->count == 1 && !is_computed) {
        const char *start = split->operands[0].start;
        instruction->target = (Span){start, strcspn(start, "@ \t#")};
    }
    return true;
}

static bool touches_no_memory(const Split *split) {
    for (size_t index = 0; index < split->count; index++)
        if (x86_is_memory(split->operands[index])) return false;
    // Of the SSE instructions only maskmovdqu has a memory operand that is not spelled.
    if (split->count > 1 && span_has(split->operands[split->count - 2], "%xmm"))
        return strstr(split->mnemonic, "maskmov") == NULL;
    return mnemonic_is(split,
                       "leave popq cltq cltd cqto cwtl cbtw cwtd pause lfence sfence endbr64 "
                       "xchgq xchgl btq btl btsq btrq btcq cvtsi2sd cvtsi2ss clc stc cmc lahf sahf "
                       "pop cdq cqo cdqe");
}

Instruction x86_decode(const char *line) {
    Instruction instruction = {.kind = INSTRUCTION_UNSUPPORTED};
    // With this prefix these two mean pause and tzcnt. Any other prefix is unsupported.
    if (string_starts_with(line, "rep nop") || string_starts_with(line, "rep bsf")) line += 4;
    Split split;
    if (!x86_split(line, &split)) return instruction;
    if (mnemonic_is(&split, "syscall")) return instruction_served_by("picklock_syscall");
    if (mnemonic_is(&split, "rdtsc")) return instruction_served_by("picklock_rdtsc");
    if (mnemonic_is(&split, "rdtscp")) return instruction_served_by("picklock_rdtscp");
    note_registers(&split, &instruction);
    Form form = {0};
    if (decode_transfer(&split, &instruction)) return instruction;
    if (mnemonic_is(&split, "mfence")) {
        instruction.kind = INSTRUCTION_FENCE;
    } else if (mnemonic_is(&split, "ud2 ud1l")) {
        instruction.kind = INSTRUCTION_TRAP;
    } else if (touches_no_memory(&split)) {
        instruction.kind = INSTRUCTION_PLAIN;
    } else if (find_form(&split, &form) && (split.count > 0 || form.as_last == 0)) {
        instruction.kind = INSTRUCTION_PLAIN;
        for (size_t index = 0; index < split.count && form.as_last != 0; index++) {
            const Span operand = split.operands[index];
            if (x86_is_memory(operand) && !span_has(operand, "@GOTPCREL"))
                decode_access(line, &split, index, form, &instruction);
        }
    }
    instruction.may_trap = x86_has_stem(&split, "div idiv");
    instruction.takes_frame_address = takes_frame_address(&split, form.as_last != 0);
    return instruction;
}

// These need more than an address to be guarded, and compilers write them only for atomics, which
// are calls here.
Instruction dialect_decode(const char *line) {
    Instruction instruction = x86_decode(line);
    if (instruction.kind == INSTRUCTION_ACCESS &&
        (string_starts_with(line, "xchg") || string_starts_with(line, "bt")))
        instruction.kind = INSTRUCTION_UNSUPPORTED;
    return instruction;
}

// Any other pointer but a thread-local's would have to be loaded first, so one in a register leads
// to the element, unless it is moved back before its first use, as in `(array + index)[-1]`.
bool dialect_reaches_element(const Statement *from, const Statement *access) {
    for (const Statement *statement = from; statement <= access; statement++) {
        const Instruction *instruction = &statement->instruction;
        const bool subtracts = instruction->kind != INSTRUCTION_NONE && !instruction->is_spill &&
                               strchr(statement->text, '-') != NULL;
        if (strstr(statement->text, "@TPOFF") != NULL ||
            (subtracts && access->instruction.access == GUARD_READ))
            return false;
    }
    return strstr(access->text, "(%rbp)") == NULL && strstr(access->text, "(%rsp)") == NULL &&
           strstr(access->text, "(%rip)") == NULL && strstr(access->text, "(%rbx)") == NULL;
}

// `rep movs` and `rep stos` become loops of single accesses, which change no other register or
// flag.
static bool spell_out_repeat(const char *line, Text *output) {
    if (!string_starts_with(line, "rep")) return false;
    const char *name = line + strlen("rep") + strspn(line + strlen("rep"), "; \t");
    const bool copies = string_starts_with(name, "movs");
    if (!copies && !string_starts_with(name, "stos")) return false;
    const char suffix = name[strlen("movs")];
    const uint32_t size = x86_suffix_size(suffix);
    if (size == 0) return false;
    const char *value = size == 1 ? "%al" : size == 2 ? "%ax" : size == 4 ? "%eax" : "%rax";
    const size_t label = output->count;
    text_format(output, "pushq %%rax\njmp .Lpicklock%zu_test\n.Lpicklock%zu_next:\n", label, label);
    if (copies)
        text_format(output, "mov%c (%%rsi), %s\nleaq %u(%%rsi), %%rsi\n", suffix, value, size);
    text_format(output, "mov%c %s, (%%rdi)\nleaq %u(%%rdi), %%rdi\nleaq -1(%%rcx), %%rcx\n", suffix,
                value, size);
    text_format(output, ".Lpicklock%zu_test:\njrcxz .Lpicklock%zu_end\n", label, label);
    text_format(output, "jmp .Lpicklock%zu_next\n.Lpicklock%zu_end:\npopq %%rax\n", label, label);
    return true;
}

// The compiler looks for thread-locals through the thread pointer. Inline assembly looks for the C
// library's own record of the thread, or just for a number that tells threads apart.
void dialect_simplify(const char *line, bool is_inline, Text *output) {
    if (spell_out_repeat(line, output)) return;
    Split split;
    if (line[0] == '.' || !x86_split(line, &split) || split.count == 0) {
        text_format(output, "%s\n", line);
        return;
    }
    const Span first = split.operands[0];
    const Span target = {first.start + 1, first.length - 1};
    if (span_is_among(first, "%fs:0 %fs:0x0 %fs:0x00") && split.count == 2)
        text_format(output, "%s %s@GOTPCREL(%%rip), %.*s\n", split.mnemonic,
                    is_inline ? "picklock_control_block" : "picklock_thread_pointer",
                    (int)split.operands[1].length, split.operands[1].start);
    else if (first.start[0] == '*' && x86_is_memory(target))
        // The load of the target is an access like any other. %r11 never carries an argument.
        text_format(output, "movq %.*s, %%r11%s\n%s *%%r11\n", (int)target.length, target.start,
                    target.start + target.length, split.mnemonic);
    else
        text_format(output, "%s\n", line);
}

static void emit_stub(const char *stub, uint32_t guard, const Instruction *access, Text *output) {
    text_append(output, "pushq %rdi\n");
    if (access != NULL) {
        text_format(output, "leaq %.*s, %%rdi\n", (int)access->operand.length,
                    access->operand.start);
        if (span_has(access->operand, "%rsp")) text_append(output, "leaq 8(%rdi), %rdi\n");
    }
    text_format(output, "pushq $%u\ncall %s\npopq %%rdi\n", guard, stub);
}

void dialect_emit_guard(uint32_t guard, const Instruction *access, Text *output) {
    emit_stub("picklock_guard", guard, access, output);
}

void dialect_emit_guard_at(uint32_t guard, uint32_t base, int32_t offset, Text *output) {
    char *operand = string_format("%d(%s)", offset, x86_register_names[base][0]);
    dialect_emit_guard(guard, &(Instruction){.operand = span_of(operand)}, output);
    release(operand);
}

void dialect_emit_guard_of_result(uint32_t guard, Text *output) {
    text_append(output, "pushq $0\npushq %rax\n");
    dialect_emit_guard(guard, &(Instruction){.operand = span_of("(%rsp)")}, output);
    text_append(output, "popq %rax\nleaq 8(%rsp), %rsp\n");
}

void dialect_emit_lowering(uint32_t bit, uint32_t distance, Text *output) {
    const char *name = x86_register_names[bit][0];
    text_format(output, "leaq -%u(%s), %s\n", distance, name, name);
}

void dialect_emit_use(uint32_t guard, const Instruction *load, Text *output) {
    emit_stub("picklock_use", guard, load, output);
}

void dialect_emit_use_of_register(uint32_t guard, uint32_t bit, Text *output) {
    if (bit < GENERAL_REGISTERS)
        text_format(output, "pushq %s\n", x86_register_names[bit][0]);
    else
        text_format(output, "pushq $0\nmovq %%xmm%u, (%%rsp)\n", bit - GENERAL_REGISTERS);
    dialect_emit_use(guard, &(Instruction){.operand = span_of("(%rsp)")}, output);
    text_append(output, "leaq 8(%rsp), %rsp\n");
}

void dialect_emit_bare_stub(const char *stub, Text *output) { dialect_emit_call(stub, output); }

void dialect_emit_call(const char *function, Text *output) {
    text_format(output, "call %s\n", function);
}

void dialect_emit_clear_slot(const Instruction *slot, Text *output) {
    const uint32_t size = slot->size;
    for (uint32_t done = 0; done < size; done += WORD_SIZE) {
        const int suffix = size == 1 ? 'b' : size == 2 ? 'w' : size == 4 ? 'l' : 'q';
        text_format(output, "mov%c $0, %d(%%rbp)\n", suffix, slot->frame_offset + (int32_t)done);
    }
}

void dialect_emit_clear_register(uint32_t index, Text *output) {
    text_format(output, "movl $0, %s\n", x86_register_names[index][1]);
}
