// What each x86-64 instruction does with the values in its registers.
#include "frontend/instrument/syntax_x86_64.h"

#include <stdlib.h>

// A general register has the bit of its number, and the vector registers follow.
enum { RAX = 1 << 5, RCX = 1 << 6, RDX = 1 << 7, RSI = 1 << 8, RDI = 1 << 9, R8_AND_R9 = 3 << 12 };
enum { VECTOR_ARGUMENTS = 0xff << GENERAL_REGISTERS };

const RegisterRoles dialect_registers = {.arguments =
                                             RDI | RSI | RDX | RCX | R8_AND_R9 | VECTOR_ARGUMENTS,
                                         .result = RAX,
                                         .real_result = 1 << GENERAL_REGISTERS,
                                         .preserved = (1 << PRESERVED_REGISTERS) - 1,
                                         .vectors = UINT64_MAX << GENERAL_REGISTERS};

static uint64_t bit_of(Span operand) {
    if (span_starts_with(operand, "%xmm"))
        return UINT64_C(1) << (GENERAL_REGISTERS + strtoul(operand.start + 4, NULL, 10) % 16);
    const Register named = x86_register(operand);
    return named.size != 0 ? UINT64_C(1) << named.number : 0;
}

static uint64_t index_of(Span operand) {
    const char *comma = memchr(operand.start, ',', operand.length);
    return comma != NULL ? bit_of((Span){comma + 1, strcspn(comma + 1, ",)")}) : 0;
}

static uint64_t base_of(Span operand) {
    const char *bracket = memchr(operand.start, '(', operand.length);
    return bracket != NULL ? bit_of((Span){bracket + 1, strcspn(bracket + 1, ",)")}) : 0;
}

// Zero if the operand is none.
static uint32_t constant_of(Span operand) {
    return operand.start[0] == '$' ? (uint32_t)strtoll(operand.start + 1, NULL, 0) : 0;
}

static bool only_masks(const Split *split) {
    return x86_has_stem(split, "and or not shl sal shr sar") ||
           (x86_has_stem(split, "xor") &&
            !spans_are_alike(split->operands[0], split->operands[1])) ||
           mnemonic_is(split, "pand por pshufd punpckldq punpcklqdq unpcklps unpcklpd unpckhpd "
                              "shufps shufpd movlhps movhlps movhps movhpd");
}

// The register that GCC shifts to the left by way of a sum or an address, or none.
static uint64_t multiplied_by(const Split *split) {
    const Span first = split->operands[0];
    if (x86_has_stem(split, "add"))
        return spans_are_alike(first, split->operands[1]) ? bit_of(first) : 0;
    if (!x86_has_stem(split, "lea")) return 0;
    const bool is_doubled = first.start[0] == '(' && base_of(first) == index_of(first) &&
                            first.start[first.length - 3] != ',';
    return is_doubled || span_starts_with(first, "0(,") ? index_of(first) : 0;
}

static Traffic traffic_without_operands(const Split *split) {
    if (mnemonic_is(split, "cltq cwtl cbtw"))
        return (Traffic){.moved = RAX, .written = RAX, .width = split->mnemonic[1] == 'l' ? 4 : 1};
    return (Traffic){.written = mnemonic_is(split, "cltd cqto cwtd") ? RDX : 0};
}

// Zero if it is not known.
static uint32_t width_of(const Split *split) {
    const size_t length = strlen(split->mnemonic);
    const Span first = split->operands[0];
    if (span_starts_with(first, "%xmm") &&
        (strcmp(split->mnemonic + length - 2, "ss") == 0 || strstr(split->mnemonic, "ss2") != NULL))
        return sizeof(float);
    const uint32_t width = x86_register(first).size;
    return width != 0 ? width : x86_register(split->operands[split->count - 1]).size;
}

static void note_mask_of_test(const Split *split, Traffic *traffic) {
    const Span first = split->operands[0];
    const Span last = split->operands[split->count - 1];
    const bool is_high = x86_register(first).is_high_byte || x86_register(last).is_high_byte;
    const bool tests_bit = x86_has_stem(split, "bt");
    traffic->masks =
        is_high || tests_bit || (x86_has_stem(split, "test") && !spans_are_alike(first, last));
    if (!traffic->masks || is_high || first.start[0] != '$') return;
    const uint32_t constant = constant_of(first);
    traffic->kept_bits = !tests_bit ? constant : constant < 32 ? 1U << constant : 0;
}

// A comparison with a round number does not depend on the lowest bits, and compilers test the
// highest bit-field of a word so. Zero if it depends on all.
static uint32_t bits_compared(const Statement *statement, const Split *split, uint32_t width) {
    const bool is_sign = x86_has_stem(split, "test") && split->operands[0].start[0] != '$';
    if (width == 0 ||
        (!is_sign && (!x86_has_stem(split, "cmp") || split->operands[0].start[0] != '$')))
        return 0;
    Split next;
    do statement++;
    while (statement->instruction.kind == INSTRUCTION_NONE || statement->instruction.is_spill);
    if (!x86_split(statement->text, &next)) return 0;
    const uint32_t constant = constant_of(split->operands[0]);
    const uint32_t sign = 1U << (width < sizeof(int) ? 8 * width - 1 : 31);
    uint32_t step = 1;
    if (mnemonic_is(&next, "jbe ja jle jg setbe seta setle setg") && !is_sign)
        step = constant + 1;
    else if (mnemonic_is(&next, "jb jae jl jge js jns setb setae setl setge sets setns"))
        step = constant;
    step |= sign;
    return (step & 1) != 0 ? 0 : -(step & -step);
}

Traffic dialect_traffic(const Statement *statement) {
    Split split;
    if (!x86_split(statement->text, &split)) return (Traffic){0};
    if (split.count == 0) return traffic_without_operands(&split);
    const Span first = split.operands[0];
    const Span last = split.operands[split.count - 1];
    if (first.start[0] == '*')
        return (Traffic){.used = bit_of((Span){first.start + 1, first.length - 1}),
                         .width = WORD_SIZE};
    const uint64_t indexes = index_of(first) | index_of(last);
    Traffic traffic = {.written = bit_of(last),
                       .used = indexes,
                       .indexes = indexes,
                       .width = width_of(&split),
                       .masks = only_masks(&split)};
    if (multiplied_by(&split) != 0) {
        traffic.moved = multiplied_by(&split);
        traffic.used = 0;
        traffic.masks = true;
    } else if (traffic.masks) {
        traffic.moved = bit_of(first) | bit_of(last);
    } else if (string_starts_with(split.mnemonic, "mov") || x86_has_stem(&split, "push")) {
        traffic.moved = bit_of(first);
        traffic.masks = x86_register(first).is_high_byte;
    } else if (x86_has_stem(&split, "lea")) {
        traffic.used |= base_of(first);
        traffic.indexes = 0;
        traffic.carries = true;
    } else if (!is_among(split.mnemonic, 3, "set cmo pop") &&
               (x86_has_stem(&split, "test add imul") || !spans_are_alike(first, last) ||
                split.count == 1 || strstr(split.mnemonic, "xor") == NULL)) {
        // A conversion, and a product with a constant, only write their last operand.
        const bool replaces =
            split.count == 3 || is_among(split.mnemonic, 3, "cvt sqr bsf bsr tzc lzc");
        traffic.uses_memory = true;
        traffic.carries =
            traffic.written != 0 && (x86_has_stem(&split, "add sub neg inc dec") ||
                                     (x86_has_stem(&split, "imul") && split.count > 1));
        note_mask_of_test(&split, &traffic);
        if (!traffic.masks && !statement->site.is_inline)
            traffic.kept_bits =
                bits_compared(statement, &split,
                              traffic.width != 0 ? traffic.width : statement->instruction.size);
        traffic.used |= bit_of(first) |
                        (replaces ? bit_of(split.operands[split.count > 2]) : bit_of(last)) |
                        (split.count == 1 && x86_has_stem(&split, "mul imul div idiv") ? RAX : 0);
    }
    return traffic;
}
