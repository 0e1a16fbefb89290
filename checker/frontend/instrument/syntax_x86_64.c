#include "frontend/instrument/syntax_x86_64.h"

#if defined(__x86_64__)

#include "base/array.h"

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

Register x86_register(Span operand) {
    static const char *const names[][5] = {
        {"%rax", "%eax", "%ax", "%al", "%ah"}, {"%rbx", "%ebx", "%bx", "%bl", "%bh"},
        {"%rcx", "%ecx", "%cx", "%cl", "%ch"}, {"%rdx", "%edx", "%dx", "%dl", "%dh"},
        {"%rsi", "%esi", "%si", "%sil"},       {"%rdi", "%edi", "%di", "%dil"},
        {"%rbp", "%ebp", "%bp", "%bpl"},       {"%rsp", "%esp", "%sp", "%spl"},
        {"%r8", "%r8d", "%r8w", "%r8b"},       {"%r9", "%r9d", "%r9w", "%r9b"},
        {"%r10", "%r10d", "%r10w", "%r10b"},   {"%r11", "%r11d", "%r11w", "%r11b"},
        {"%r12", "%r12d", "%r12w", "%r12b"},   {"%r13", "%r13d", "%r13w", "%r13b"},
        {"%r14", "%r14d", "%r14w", "%r14b"},   {"%r15", "%r15d", "%r15w", "%r15b"}};
    static const uint32_t sizes[] = {8, 4, 2, 1, 1};
    for (size_t row = 0; operand.start[0] == '%' && row < COUNT_OF(names); row++)
        for (size_t column = 0; column < COUNT_OF(sizes) && names[row][column] != NULL; column++)
            if (span_is(operand, names[row][column]))
                return (Register){names[row][0], sizes[column], column + 1 == COUNT_OF(sizes)};
    return (Register){0};
}

#endif
