// A litmus test as read: variables, each thread's instructions, and a question about final states.
#ifndef PICKLOCK_COMMANDS_LITMUS_TEST_H
#define PICKLOCK_COMMANDS_LITMUS_TEST_H

#include "base/interner.h"
#include "base/text.h"
#include "commands/litmus/instruction_set.h"

// Each variable is one word, far enough from the next to share no cache line or prefetched pair. A
// native run maps them at the same addresses, so a pointer has one value in model and hardware.
enum { FIRST_VARIABLE_ADDRESS = 0x5a5a0000, VARIABLE_SPACING = 128, MAX_VARIABLES = 256 };

typedef struct DataType {
    uint8_t size; // zero if it was not declared
    bool is_unsigned;
} DataType;

typedef struct Location {
    const char *name;
    DataType type;
    uint64_t initial;
    bool is_address_taken;
} Location;

typedef enum ArgumentKind {
    ARGUMENT_NONE,
    ARGUMENT_CONSTANT,
    ARGUMENT_REGISTER,
    ARGUMENT_MEMORY
} ArgumentKind;

// An instruction's operand. Memory is at `value`, plus the register if there is one.
typedef struct Argument {
    ArgumentKind kind;
    Register named;
    uint64_t value;
} Argument;

// At most one argument is memory, and an exchange has it as the target.
typedef struct Instruction {
    const Mnemonic *mnemonic;
    Argument target;
    Argument source;
    uint8_t size;
    bool is_locked;
    uint32_t line;
} Instruction;

typedef struct LitmusThread {
    ARRAY(Instruction) code;
    uint64_t registers[REGISTER_COUNT]; // at the start
    DataType types[REGISTER_COUNT];
} LitmusThread;

// A register or a variable whose final value matters.
typedef struct Place {
    Register named; // of no size for a variable
    uint32_t owner; // the register's thread, or the variable's number
} Place;

typedef enum Connective {
    CONNECTIVE_EQUALS,
    CONNECTIVE_TRUE,
    CONNECTIVE_NOT,
    CONNECTIVE_AND,
    CONNECTIVE_OR,
} Connective;

typedef struct Clause {
    Connective connective;
    uint32_t place; // with `value`, for CONNECTIVE_EQUALS
    uint64_t value;
} Clause;

enum { MAX_NESTING = 100 };

// In postfix order. An empty one is true.
typedef ARRAY(Clause) Proposition;

typedef enum Quantifier { QUANTIFIER_FORALL, QUANTIFIER_EXISTS, QUANTIFIER_NOT_EXISTS } Quantifier;

// Its names are interned.
typedef struct LitmusTest {
    const char *path;
    const char *name;
    bool is_intel; // X86, with 32-bit addresses; else X86_64 in AT&T syntax
    ARRAY(Location) variables;
    ARRAY(LitmusThread) threads;

    ARRAY(Place) places;   // a final state has a value for each
    ARRAY(uint32_t) shown; // those that an outcome lists, in herd's order: all but the filter's own
    Proposition filter;
    Quantifier quantifier;
    Proposition condition;
    Text condition_text; // in brackets
} LitmusTest;

void litmus_test_release(LitmusTest *test);

static inline uint64_t variable_address(size_t number) {
    return FIRST_VARIABLE_ADDRESS + number * VARIABLE_SPACING;
}

// The variable that holds all these bytes, or NULL.
const Location *litmus_variable_at(const LitmusTest *test, uint64_t address, uint32_t size);

// Whether the value is a signed or an unsigned number of that size.
bool value_fits(uint64_t value, uint32_t size);
int64_t value_as_signed(uint64_t value, uint32_t size);

// Appends the number, or the name of the variable that it points to; true for a name.
bool litmus_spell_value(Text *text, const LitmusTest *test, DataType type, uint64_t value);

DataType place_type(const LitmusTest *test, Place place);
void place_spell(Text *text, const LitmusTest *test, Place place);

// `values` has one for each of the test's places.
bool proposition_holds(const Proposition *proposition, const uint64_t *values);

#endif
