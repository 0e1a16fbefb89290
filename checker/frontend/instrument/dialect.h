// All that instrumentation knows of a processor's assembly language. One file implements this for
// each processor. Whatever it does not recognise is INSTRUCTION_UNSUPPORTED, never harmless.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_DIALECT_H
#define PICKLOCK_FRONTEND_INSTRUMENT_DIALECT_H

#include "frontend/instrument/statement.h"
#include "frontend/source/compiler.h"

// Flags that keep the compilers to what this dialect understands.
extern const CompilerFlags dialect_flags;

// The folder, among the overrides, of headers that only this processor has. It need not exist.
extern const char dialect_overrides[];

// What starts a comment.
extern const char dialect_comment[];

// The words that can stand before an instruction, separated by spaces; and the jump that always
// jumps.
extern const char dialect_prefixes[];
extern const char dialect_jump[];

// Unsigned comparisons, as Clang spells them.
extern const char dialect_branch_if_at_most[];
extern const char dialect_branch_if_below[];

// The bits of all the registers that calls preserve and that are worth tracking.
extern const uint32_t dialect_preserved_registers;

extern const uint32_t dialect_nop_size;

// Appends the line, or an equivalent that is easier to instrument. Each line ends with a newline.
void dialect_simplify(const char *line, bool is_inline, Text *output);

// `line` is a trimmed instruction, and must outlive the result.
Instruction dialect_decode(const char *line);

// Adds what only the whole function shows of its frame. Its jumps have been resolved.
void dialect_study_frame(Function *function);

// Rewrites each instruction for a frame with these gaps, or none. False if it cannot be sure of
// one.
bool dialect_spread_frame(Function *function, const Partings *partings);

typedef enum Operator {
    OPERATOR_NONE,
    OPERATOR_MOVE,
    OPERATOR_ADD,
    OPERATOR_SUBTRACT,
    OPERATOR_ROUND, // a mask, or a shift to the right
    OPERATOR_DIVIDE,
    OPERATOR_SCALE,
} Operator;

enum { NO_REGISTER = 64 };

// An instruction that works on general registers alone, which are known by their bits.
typedef struct Calculation {
    Operator kind;
    uint32_t target;
    uint32_t left;
    uint32_t right;   // NO_REGISTER where that is a constant
    int32_t constant; // or zero
} Calculation;

Calculation dialect_calculation(const Statement *statement);

// The bit of the stack pointer; and the alignment that GCC takes the room which it has just made on
// the stack to have.
extern const uint32_t dialect_stack_register;
extern const uint32_t dialect_alignment_of_growth;

// Whether `access` is to the element whose index was found in bounds just before `from`. Between
// them are only arithmetic, spills, hooks and accesses for which this is true.
bool dialect_reaches_element(const Statement *from, const Statement *access);

// Sets of registers, each of which has a bit.
typedef struct RegisterRoles {
    uint64_t arguments;
    uint64_t result;
    uint64_t real_result;
    uint64_t preserved;
    uint64_t vectors;
} RegisterRoles;

extern const RegisterRoles dialect_registers;

typedef struct Traffic {
    uint64_t used;    // it acts on their values, other than by following one as a pointer
    uint64_t indexes; // those of them that it takes whole, whatever its width
    uint64_t moved;   // it copies those, or some of their bits, to the written ones or to memory
    uint64_t written;
    uint32_t width;     // in bytes, of the first register that it reads
    bool uses_memory;   // it acts on what its operand in memory holds
    bool masks;         // it takes only some of the bits, or shifts them
    uint32_t kept_bits; // which those are, if it acts on them and a constant tells; else zero
    bool carries;       // it adds or multiplies, so no bit of the result depends on a higher one
    bool tests_result;  // it acts on what it has masked
} Traffic;

Traffic dialect_traffic(const Statement *statement);

// The number that guest/layouts.h gives the register which a .cfi_offset names first.
uint32_t dialect_unwound_register(const char *arguments);

// One instruction as inline_assembly.h leaves it. A hint is INSTRUCTION_NONE.
Instruction dialect_decode_inline(const char *line);

// The instruction or prefix that bytes such as "0xf3 0x90" stand for, or NULL.
const char *dialect_spell_bytes(const char *bytes);

// None of these may change a flag or a live register. `access` is NULL for the other events.
void dialect_emit_guard(uint32_t guard, const Instruction *access, Text *output);
void dialect_emit_use(uint32_t guard, const Instruction *load, Text *output);
void dialect_emit_use_of_register(uint32_t guard, uint32_t bit, Text *output);
void dialect_emit_guard_at(uint32_t guard, uint32_t base, int32_t offset, Text *output);
void dialect_emit_guard_of_result(uint32_t guard, Text *output);
void dialect_emit_lowering(uint32_t bit, uint32_t distance, Text *output);
void dialect_emit_operands(const Instruction *access, Text *output);
void dialect_emit_bare_stub(const char *stub, Text *output);
void dialect_emit_call(const char *function, Text *output);
void dialect_emit_clear_slot(const Instruction *slot, Text *output);
void dialect_emit_clear_register(uint32_t index, Text *output);

#endif
