#include "frontend/instrument/unwinding.h"

#include "frontend/instrument/dialect.h"

#include <stdlib.h>

// Of `.uleb128 LABEL-OTHER`.
typedef struct Difference {
    Span label;
    Span other;
} Difference;

static Difference difference_in(const char *line) {
    static const char directive[] = ".uleb128";
    if (!string_starts_with(line, directive)) return (Difference){0};
    line += strlen(directive) + strspn(line + strlen(directive), " \t");
    const size_t length = strcspn(line, "-\n");
    if (line[0] != '.' || line[length] != '-') return (Difference){0};
    return (Difference){{line, length}, {line + length + 1, strcspn(line + length + 1, " \t\n")}};
}

// A row of the table is the start of a range, its length, and its pad or zero. The first and the
// last are counted from the start of the function.
void unwinding_find_ranges(const char *lines, CallRanges *ranges) {
    Difference start = {0};
    Difference length = {0};
    for (const char *line = lines; *line != '\0'; line = string_next_line(line)) {
        const Difference pad = difference_in(line);
        if (pad.label.length > 0 && spans_are_alike(pad.other, start.other) &&
            spans_are_alike(length.other, start.label) &&
            interner_is_new(&ranges->starts, start.label.start, start.label.length))
            ARRAY_PUSH(&ranges->ranges, (CallRange){length.label, pad.label});
        start = length;
        length = pad;
    }
}

void unwinding_release_ranges(CallRanges *ranges) {
    interner_release(&ranges->starts);
    ARRAY_RELEASE(&ranges->ranges);
}

static bool may_throw(const Instruction *instruction) {
    return instruction->kind == INSTRUCTION_CALL && !calls_prefix(instruction, "__tsan_") &&
           !calls_prefix(instruction, "__ubsan_") && !calls_prefix(instruction, "picklock_mark_");
}

void unwinding_add_branches(const CallRanges *ranges, Function *function) {
    if (ranges->ranges.count == 0) return;
    const Statements old = function->statements;
    function->statements = (Statements){0};
    CallRange range = {0};
    for (const Statement *statement = old.items; statement != ARRAY_END(&old); statement++) {
        ARRAY_PUSH(&function->statements, *statement);
        const Span label = {statement->text, strcspn(statement->text, ": \t")};
        if (statement->text[label.length] == ':') {
            const uint32_t number = interner_find(&ranges->starts, label.start, label.length);
            if (spans_are_alike(label, range.end)) range = (CallRange){0};
            if (number != NOT_INTERNED) range = ranges->ranges.items[number];
        }
        if (range.pad.length > 0 && may_throw(&statement->instruction))
            ARRAY_PUSH(&function->statements,
                       (Statement){.text = "nop",
                                   .instruction = {.kind = INSTRUCTION_BRANCH,
                                                   .target = range.pad,
                                                   .unwinds = true},
                                   .site = statement->site,
                                   .target = NO_STATEMENT});
    }
    release(old.items);
}

void unwinding_emit_start(size_t number, Text *output) {
    text_format(output, ".Lpicklock_start_%zu:\n", number);
}

// NULL if the statement is another.
static const char *arguments_of(const Statement *statement, const char *directive) {
    if (!string_starts_with(statement->text, directive)) return NULL;
    const char *rest = statement->text + strlen(directive);
    return rest + strspn(rest, " \t");
}

static const char *second_of(const char *arguments) {
    return arguments + strcspn(arguments, ",") + strspn(arguments + strcspn(arguments, ","), ", ");
}

// Unoptimised code saves registers only in its prologue, so one rule serves the whole function.
void unwinding_emit_rule(const Function *function, size_t number, Text *output) {
    long saved[UNWOUND_REGISTERS] = {0};
    const char *table = "0";
    bool is_plain = true;
    for (const Statement *statement = function->statements.items;
         statement != ARRAY_END(&function->statements); statement++) {
        const char *arguments = arguments_of(statement, ".cfi_offset");
        if (arguments != NULL)
            saved[dialect_unwound_register(arguments) % UNWOUND_REGISTERS] =
                strtol(second_of(arguments), NULL, 10);
        if ((arguments = arguments_of(statement, ".cfi_lsda")) != NULL)
            table = second_of(arguments);
        // All but the size of a call's arguments is an expression, for a frame that is realigned.
        if ((arguments = arguments_of(statement, ".cfi_escape")) != NULL)
            is_plain &= string_starts_with(arguments, "0x2e");
    }
    text_format(output,
                ".Lpicklock_end_%zu:\n.pushsection " FRAME_RULES_SECTION ",\"aw\"\n.p2align 3\n"
                ".quad .Lpicklock_start_%zu, .Lpicklock_end_%zu, %s\n",
                number, number, number, table);
    for (size_t index = 0; index < UNWOUND_REGISTERS; index++)
        text_format(output, "%s%ld", index == 0 ? ".long " : ",", is_plain ? saved[index] : 0);
    text_append(output, "\n.popsection\n");
}
