// Unoptimised code keeps a value in a register only within one expression, so each is followed
// straight on from where it is loaded. To shift or mask it is no use yet: bit-fields and small
// structures are stored so. What is left of it is checked where that is acted on. To follow it as a
// pointer needs no check, since it leads nowhere.
#include "frontend/instrument/uses.h"

#include "base/interner.h"
#include "frontend/instrument/dialect.h"
#include "frontend/instrument/hooks.h"

enum { MOST_FOLLOWED_STATEMENTS = 400 };

typedef struct Survey {
    const Function *function;
    Traffic *traffic; // of each statement
    StatementUses *uses;
    Interner tainted; // the offsets of the bytes, out of reach, that may hold the filling
} Survey;

// One value on its way.
typedef struct Trail {
    const Statement *source; // NULL for the function's arguments
    uint64_t registers;
    uint64_t latest; // of those, the ones that it was last moved to
    uint32_t size;   // zero until the first instruction that takes a call's result
    uint32_t kept;   // the fewest bytes of it that a move has taken, or zero
    bool is_masked;
    bool is_stored;
    bool is_taken;    // by arithmetic, before any mask
    bool is_restored; // from a preserved register, in which it has waited for another argument
} Trail;

static void taint(Survey *survey, const Instruction *slot) {
    for (int32_t offset = slot->frame_offset; offset < slot->frame_offset + (int32_t)slot->size;
         offset++)
        interner_add(&survey->tainted, &offset, sizeof offset);
}

static bool may_hold_filling(const Survey *survey, const Instruction *access) {
    return needs_guard(survey->function, access) ||
           interner_find(&survey->tainted, &access->frame_offset, sizeof access->frame_offset) !=
               NOT_INTERNED;
}

// Whether the library acts on the arguments.
static bool acts_on_arguments(const Statement *call) {
    static const char passing_on[] =
        "pthread_create pthread_exit pthread_setspecific thrd_create thrd_exit tss_set";
    const Instruction *instruction = &call->instruction;
    return call->callee == NULL && instruction->target.length > 0 &&
           !calls_prefix(instruction, "__tsan_") && !calls_prefix(instruction, "picklock_") &&
           !span_is_among(instruction->target, passing_on);
}

// To widen a value counts, since C does that only to compute with it.
static bool store_is_use(const Trail *trail, const Instruction *store) {
    return trail->source != NULL && !store->is_spill &&
           (store->is_local || !span_has(store->operand, "sp")) && !trail->is_masked &&
           store->size > trail->size && store->size <= WORD_SIZE;
}

// Either size may be zero, for one that is not known.
static uint32_t lesser(uint32_t size, uint32_t other) {
    return size == 0 || (other != 0 && other < size) ? other : size;
}

// Gives what is to be checked where the trail began. The first four bytes of a floating number, or
// of an argument, will do.
static Use end_at(Survey *survey, const Trail *trail, size_t index, Use use) {
    const uint32_t size = trail->size != 0 ? trail->size : sizeof(int);
    if (!trail->is_masked)
        return (Use){use.kind, lesser(lesser(size, trail->kept), use.size), use.bits, 0};
    Use *masked = &survey->uses[index].masked;
    if (use.size == 0 || (use.registers & dialect_registers.vectors) != 0) use.size = sizeof(int);
    if (use.kind != USE_MASKS)
        *masked = (Use){USE_ACTS, lesser(use.size, masked->size), use.bits,
                        masked->registers | use.registers};
    return (Use){.kind = trail->is_taken ? USE_TAKES : USE_MASKS, .size = size};
}

// Under a mask that is not a constant, nothing tells which bits are acted on.
static Use use_by(const Traffic *traffic, uint64_t registers) {
    return (Use){traffic->masks && traffic->kept_bits == 0 ? USE_MASKS : USE_ACTS,
                 (registers & ~traffic->indexes) != 0 ? traffic->width : WORD_SIZE,
                 traffic->kept_bits, registers};
}

static Use pass_call(Survey *survey, Trail *trail, size_t index) {
    const uint64_t given = dialect_registers.arguments & trail->registers &
                           (trail->is_masked ? trail->latest : UINT64_MAX);
    const bool is_argument =
        given != 0 && !trail->is_stored &&
        (trail->is_restored || (trail->registers & dialect_registers.preserved) == 0);
    trail->registers &= dialect_registers.preserved;
    return is_argument && acts_on_arguments(&survey->function->statements.items[index])
               ? end_at(survey, trail, index, (Use){.kind = USE_TAKES, .registers = given})
               : (Use){0};
}

static void move(Trail *trail, const Traffic *traffic) {
    trail->is_masked |= traffic->masks;
    if (traffic->written == 0) return;
    trail->latest = traffic->written;
    trail->kept = lesser(trail->kept, traffic->width);
    trail->is_restored =
        (traffic->written & dialect_registers.preserved) == 0 &&
        (trail->is_restored || (traffic->moved & dialect_registers.preserved) != 0);
}

// Compilers compute with a bit-field while its neighbours still lie above it, and drop those
// afterwards. Clang may first spill the result.
static bool is_cut_later(const Survey *survey, size_t index) {
    const Function *function = survey->function;
    const uint32_t width = survey->traffic[index].width;
    uint64_t registers = survey->traffic[index].carries ? survey->traffic[index].written : 0;
    bool is_spilt = false;
    while (registers != 0 && ++index < function->statements.count) {
        const Instruction *instruction = &function->statements.items[index].instruction;
        const Traffic *traffic = &survey->traffic[index];
        if (hooks_kind(instruction) != HOOK_NONE)
            registers &= dialect_registers.preserved;
        else if (!runs_straight_on(instruction))
            return false;
        const bool is_read = ((traffic->moved | traffic->used) & registers) != 0;
        if (is_read && (traffic->masks || (traffic->width != 0 && traffic->width < width)))
            return true;
        if ((traffic->used & registers) != 0 && !traffic->carries) return false;
        is_spilt |= is_read && instruction->is_spill;
        registers = is_read ? registers | traffic->written : registers & ~traffic->written;
    }
    return is_spilt;
}

// USE_NONE if the trail goes on past the statement.
static Use pass(Survey *survey, Trail *trail, size_t index) {
    const Instruction *instruction = &survey->function->statements.items[index].instruction;
    const Traffic *traffic = &survey->traffic[index];
    const uint64_t used = traffic->used & trail->registers;
    const bool is_moved = used != 0 || (traffic->moved & trail->registers) != 0;
    if (trail->size == 0 && is_moved) trail->size = traffic->width;
    const bool tests_some_bits = used != 0 && traffic->kept_bits != 0;
    if (used != 0 && !tests_some_bits && !is_cut_later(survey, index))
        return end_at(survey, trail, index, use_by(traffic, used));
    trail->is_taken |= used != 0 && !trail->is_masked;
    trail->is_masked |= used != 0;
    // The others may yet be acted on, as an index is after the check of its bounds.
    if (tests_some_bits) {
        end_at(survey, trail, index, use_by(traffic, used));
        trail->latest = 0;
        return (Use){0};
    }
    if (instruction->kind == INSTRUCTION_CALL) return pass_call(survey, trail, index);
    if (is_moved) move(trail, traffic);
    if (is_moved && traffic->tests_result)
        return end_at(survey, trail, index + 1,
                      (Use){USE_ACTS, traffic->width, 0, traffic->written});
    if (is_moved && instruction->kind == INSTRUCTION_ACCESS && instruction->access != GUARD_READ) {
        if (store_is_use(trail, instruction))
            return end_at(survey, trail, index, (Use){.kind = USE_TAKES});
        if (instruction->is_local) taint(survey, instruction);
        trail->is_stored = true;
    }
    trail->registers &= ~traffic->written;
    if (is_moved) trail->registers |= traffic->written;
    return (Use){0};
}

// Whether the way on from the branch is that of a check of the compiler's which has failed.
static bool leads_to_handler(const Function *function, size_t index) {
    do index++;
    while (index + 1 < function->statements.count &&
           runs_straight_on(&function->statements.items[index].instruction));
    return index < function->statements.count &&
           calls_prefix(&function->statements.items[index].instruction, "__ubsan");
}

static Use follow(Survey *survey, Trail trail, size_t index) {
    const Function *function = survey->function;
    for (uint32_t count = 0; count < MOST_FOLLOWED_STATEMENTS && trail.registers != 0 &&
                             index < function->statements.count;) {
        const Statement *statement = &function->statements.items[index];
        const InstructionKind kind = statement->instruction.kind;
        if (statement->site.is_inline || kind >= INSTRUCTION_COMPUTED_JUMP) break;
        const Use use = kind != INSTRUCTION_NONE ? pass(survey, &trail, index) : (Use){0};
        if (use.kind != USE_NONE) return use;
        count += kind != INSTRUCTION_NONE;
        const bool jumps = kind == INSTRUCTION_JUMP ||
                           (kind == INSTRUCTION_BRANCH && leads_to_handler(function, index));
        index = jumps ? statement->target : index + 1;
    }
    return trail.is_masked ? end_at(survey, &trail, 0, (Use){.kind = USE_MASKS}) : (Use){0};
}

static bool gives_memory(const Statement *call) {
    const Instruction *instruction = &call->instruction;
    return call->callee != NULL || instruction->target.length == 0 ||
           hooks_is_atomic_load(instruction) ||
           (calls_prefix(instruction, "__tsan_atomic") &&
            span_has(instruction->target, "_exchange") &&
            !span_has(instruction->target, "compare"));
}

// Clang compares what a compare-exchange has found with what it expected, which need not have been
// written: a loop may rely on the first failure to do that.
static bool reloads_expectation(const Function *function, size_t index) {
    const Statement *statements = function->statements.items;
    if (!statements[index].instruction.is_spill) return false;
    while (index > 0 && runs_straight_on(&statements[index].instruction)) index--;
    return calls_prefix(&statements[index].instruction, "__tsan_atomic") &&
           span_has(statements[index].instruction.target, "compare_exchange");
}

static Use use_of_result(Survey *survey, size_t index) {
    const Statement *call = &survey->function->statements.items[index];
    Use whole =
        follow(survey, (Trail){.source = call, .registers = dialect_registers.result}, index + 1);
    whole.registers = dialect_registers.result;
    const Trail trail = {.source = call,
                         .registers = dialect_registers.real_result,
                         .size = WORD_SIZE,
                         .is_stored = true};
    const Use real = follow(survey, trail, index + 1);
    return whole.kind != USE_NONE ? whole : (Use){real.kind, sizeof(float), 0, trail.registers};
}

static Use use_of(Survey *survey, size_t index) {
    const Statement *statement = &survey->function->statements.items[index];
    const Instruction *instruction = &statement->instruction;
    const Traffic *traffic = &survey->traffic[index];
    if (instruction->kind == INSTRUCTION_CALL && gives_memory(statement))
        return use_of_result(survey, index);
    if (instruction->kind != INSTRUCTION_ACCESS || instruction->access == GUARD_WRITE ||
        statement->site.is_inline || !may_hold_filling(survey, instruction) ||
        reloads_expectation(survey->function, index))
        return (Use){0};
    if (traffic->uses_memory && !is_cut_later(survey, index))
        return (Use){use_by(traffic, 0).kind, instruction->size, traffic->kept_bits, 0};
    const Trail trail = {.source = statement,
                         .registers = traffic->written,
                         .latest = traffic->written,
                         .size = instruction->size,
                         .is_masked = traffic->masks || traffic->uses_memory,
                         .is_taken = traffic->uses_memory};
    return follow(survey, trail, index + 1);
}

StatementUses *uses_find(const Function *function, const DeadValues *dead) {
    const size_t count = function->statements.count;
    StatementUses *uses = allocate(count + 1, sizeof *uses);
    Survey survey = {
        .function = function, .traffic = allocate(count + 1, sizeof(Traffic)), .uses = uses};
    for (size_t index = 0; index < count; index++) {
        const Statement *statement = &function->statements.items[index];
        const Instruction *instruction = &statement->instruction;
        if (instruction->kind != INSTRUCTION_NONE)
            survey.traffic[index] = dialect_traffic(statement);
        if (instruction->is_local &&
            !dead_values_is_dead(dead, instruction->frame_offset, instruction->size, 0))
            taint(&survey, instruction);
    }
    follow(&survey, (Trail){.registers = dialect_registers.arguments, .is_stored = true}, 0);
    size_t known = 0;
    do {
        known = interner_count(&survey.tainted);
        for (size_t index = 0; index < count; index++) uses[index].given = use_of(&survey, index);
    } while (known != interner_count(&survey.tainted));
    interner_release(&survey.tainted);
    release(survey.traffic);
    return uses;
}
