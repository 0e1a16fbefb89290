#include "frontend/instrument/syntax_x86_64.h"

const char *const x86_register_names[GENERAL_REGISTERS][5] = {
    {"%rbx", "%ebx", "%bx", "%bl", "%bh"}, {"%r12", "%r12d", "%r12w", "%r12b"},
    {"%r13", "%r13d", "%r13w", "%r13b"},   {"%r14", "%r14d", "%r14w", "%r14b"},
    {"%r15", "%r15d", "%r15w", "%r15b"},   {"%rax", "%eax", "%ax", "%al", "%ah"},
    {"%rcx", "%ecx", "%cx", "%cl", "%ch"}, {"%rdx", "%edx", "%dx", "%dl", "%dh"},
    {"%rsi", "%esi", "%si", "%sil"},       {"%rdi", "%edi", "%di", "%dil"},
    {"%rbp", "%ebp", "%bp", "%bpl"},       {"%rsp", "%esp", "%sp", "%spl"},
    {"%r8", "%r8d", "%r8w", "%r8b"},       {"%r9", "%r9d", "%r9w", "%r9b"},
    {"%r10", "%r10d", "%r10w", "%r10b"},   {"%r11", "%r11d", "%r11w", "%r11b"}};

bool x86_split(const char *line, Split *split) {
    const size_t length = strcspn(line, " \t#");
    if (length >= MAX_MNEMONIC) return false;
    *split = (Split){0};
    memcpy(split->mnemonic, line, length);
    const char *at = line + length;
    while (*(at += strspn(at, " \t,")) != '\0' && *at != '#') {
        if (split->count == MAX_OPERANDS) return false;
        const char *end = at;
        for (int depth = 0; *end != '\0' && (depth > 0 || strchr(", \t#", *end) == NULL); end++)
            depth += (*end == '(') - (*end == ')');
        split->operands[split->count++] = (Span){at, (size_t)(end - at)};
        at = end;
    }
    return true;
}

uint32_t x86_suffix_size(char suffix) {
    return suffix == 'b' ? 1 : suffix == 'w' ? 2 : suffix == 'l' ? 4 : suffix == 'q' ? 8 : 0;
}

bool x86_has_stem(const Split *split, const char *words) {
    const size_t length = strlen(split->mnemonic);
    return mnemonic_is(split, words) ||
           (length > 0 && x86_suffix_size(split->mnemonic[length - 1]) != 0 &&
            is_among(split->mnemonic, length - 1, words));
}

Register x86_register(Span operand) {
    static const uint32_t sizes[] = {8, 4, 2, 1, 1};
    for (uint32_t number = 0; operand.start[0] == '%' && number < GENERAL_REGISTERS; number++) {
        const char *const *names = x86_register_names[number];
        for (size_t width = 0; width < COUNT_OF(sizes) && names[width] != NULL; width++)
            if (span_is(operand, names[width]))
                return (Register){number, sizes[width], width + 1 == COUNT_OF(sizes)};
    }
    return (Register){0};
}
