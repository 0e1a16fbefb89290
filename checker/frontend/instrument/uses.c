// Unoptimised code keeps a value in a register only within one expression, so each is followed
// straight on from where it is loaded. To shift or mask it is no use yet: bit-fields and small
// structures are stored so, though never with a shift by some bits as the last thing. To follow it
// as a pointer needs no check, since it leads nowhere.
#include "frontend/instrument/uses.h"

#include "base/interner.h"
#include "frontend/instrument/dialect.h"
#include "frontend/instrument/hooks.h"

enum { MOST_FOLLOWED_STATEMENTS = 400 };

typedef struct Survey {
    const Function *function;
    Traffic *traffic; // of each statement
    Interner tainted; // the offsets of the bytes, out of reach, that may hold the filling
} Survey;

// One value on its way.
typedef struct Trail {
    const Statement *source; // NULL for the function's arguments
    uint64_t registers;
    Span slot;     // in which it waits after being scaled, since no check could tell it there
    uint32_t size; // zero until the first instruction that takes a call's result
    bool is_masked;
    bool is_stored;
    bool is_scaled;   // by a shift, with no mask since
    bool is_restored; // from a preserved register, in which it has waited for another argument
    uint32_t dropped; // the bits that masks and shifts have taken out; all if that is not known
    uint32_t shift;   // to the right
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

// The registers whose values the library acts on. One that has been scaled is past checking in any
// function that it is given to.
static uint64_t used_arguments(const Statement *call, bool is_scaled) {
    static const char passing_on[] =
        "pthread_create pthread_exit pthread_setspecific thrd_create thrd_exit tss_set";
    const Instruction *instruction = &call->instruction;
    const bool is_of_library = call->callee == NULL && instruction->target.length > 0 &&
                               !calls_prefix(instruction, "__tsan_") &&
                               !calls_prefix(instruction, "picklock_") &&
                               !span_is_among(instruction->target, passing_on);
    return is_of_library || (is_scaled && call->callee != NULL) ? dialect_registers.arguments : 0;
}

// A bit-field is read and written back at one place in the source.
static bool is_written_back(const Function *function, const Statement *load) {
    for (const Statement *next = load + 1; next != ARRAY_END(&function->statements); next++) {
        const Instruction *instruction = &next->instruction;
        if (!runs_straight_on(instruction) && hooks_kind(instruction) == HOOK_NONE) break;
        if (instruction->access == GUARD_WRITE && !instruction->is_spill)
            return next->site.line == load->site.line && next->site.column == load->site.column;
    }
    return false;
}

// To widen or scale a value, or to make a truth of it, leaves no filling to be found later, so that
// counts.
static bool store_is_use(const Trail *trail, const Instruction *store) {
    return trail->source != NULL && !store->is_spill &&
           (store->is_local || !span_has(store->operand, "sp")) &&
           (trail->is_masked ? trail->is_scaled : store->size > trail->size);
}

static void narrow(Trail *trail, const Traffic *traffic) {
    enum { MOST_SHIFT = 31 };
    if (!traffic->masks) return;
    // The last shift of a signed bit-field, as it is read, is to the right.
    trail->is_scaled = traffic->scales && (traffic->shift == 0 || !trail->is_masked);
    trail->is_masked = true;
    trail->shift += traffic->shift;
    if (trail->shift > MOST_SHIFT || (traffic->shift == 0 && traffic->kept_bits == 0))
        trail->dropped = UINT32_MAX;
    else
        trail->dropped |=
            ~((traffic->shift != 0 ? UINT32_MAX : traffic->kept_bits) << trail->shift);
}

static Use use_at_end_of(const Trail *trail) {
    const uint32_t size = trail->size != 0 ? trail->size : sizeof(int);
    return (Use){.size = size,
                 .is_masked = trail->is_masked,
                 .bits = trail->is_masked && size <= sizeof(int) ? ~trail->dropped : 0};
}

// A signed bit-field is read by a shift to the left and then at once one to the right.
static bool multiplies(const Survey *survey, const Trail *trail, size_t index) {
    const Traffic *traffic = &survey->traffic[index];
    if (trail->is_masked || !traffic->scales || traffic->shift != 0) return false;
    const Function *function = survey->function;
    do index++;
    while (index < function->statements.count &&
           function->statements.items[index].instruction.kind == INSTRUCTION_NONE);
    return survey->traffic[index].shift == 0;
}

// True if the statement acts on the value.
static bool pass(Survey *survey, Trail *trail, size_t index) {
    const Statement *statement = &survey->function->statements.items[index];
    const Instruction *instruction = &statement->instruction;
    const Traffic *traffic = &survey->traffic[index];
    const bool is_reloaded = trail->slot.length > 0 && instruction->is_spill &&
                             instruction->access == GUARD_READ &&
                             spans_are_alike(instruction->operand, trail->slot);
    const bool is_moved = is_reloaded || (traffic->moved & trail->registers) != 0;
    if (is_reloaded) trail->slot = (Span){0};
    if (trail->size == 0 && ((traffic->moved | traffic->used) & trail->registers) != 0)
        trail->size = traffic->width;
    if ((traffic->used & trail->registers) != 0) {
        narrow(trail, traffic);
        return true;
    }
    if (is_moved && multiplies(survey, trail, index)) return true;
    if (instruction->kind == INSTRUCTION_CALL) {
        const bool is_argument =
            !trail->is_stored &&
            (trail->is_restored || (trail->registers & dialect_registers.preserved) == 0);
        if (is_argument && (used_arguments(statement, trail->is_scaled) & trail->registers) != 0)
            return true;
        trail->registers &= dialect_registers.preserved;
        return false;
    }
    if (is_moved && traffic->kept_bits == 1 && !trail->is_masked && trail->size == 1 &&
        trail->source != NULL && survey->function->is_from_clang &&
        !is_written_back(survey->function, trail->source))
        return trail->is_masked = true;
    if (is_moved) narrow(trail, traffic);
    if (is_moved && traffic->written != 0)
        trail->is_restored =
            (traffic->written & dialect_registers.preserved) == 0 &&
            (trail->is_restored || (traffic->moved & dialect_registers.preserved) != 0);
    if (is_moved && instruction->kind == INSTRUCTION_ACCESS && instruction->access != GUARD_READ) {
        if (store_is_use(trail, instruction)) return true;
        if (instruction->is_local) taint(survey, instruction);
        if (instruction->is_spill && trail->is_scaled) trail->slot = instruction->operand;
        trail->is_stored = true;
    }
    trail->registers &= ~traffic->written;
    if (is_moved) trail->registers |= traffic->written;
    return false;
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
    for (uint32_t count = 0; count < MOST_FOLLOWED_STATEMENTS &&
                             (trail.registers != 0 || trail.slot.length > 0) &&
                             index < function->statements.count;) {
        const Statement *statement = &function->statements.items[index];
        const InstructionKind kind = statement->instruction.kind;
        if (statement->site.is_inline || kind >= INSTRUCTION_COMPUTED_JUMP) break;
        if (kind != INSTRUCTION_NONE && pass(survey, &trail, index)) return use_at_end_of(&trail);
        count += kind != INSTRUCTION_NONE;
        const bool jumps = kind == INSTRUCTION_JUMP ||
                           (kind == INSTRUCTION_BRANCH && leads_to_handler(function, index));
        index = jumps ? statement->target : index + 1;
    }
    return (Use){0};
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

// The first four bytes of a floating number will do.
static Use use_of_result(Survey *survey, size_t index) {
    const Statement *call = &survey->function->statements.items[index];
    const Use whole =
        follow(survey, (Trail){.source = call, .registers = dialect_registers.result}, index + 1);
    const Trail real = {.source = call,
                        .registers = dialect_registers.real_result,
                        .size = WORD_SIZE,
                        .is_stored = true};
    const bool is_real = follow(survey, real, index + 1).size != 0 && whole.size == 0;
    return is_real ? (Use){.size = sizeof(float), .is_real = true} : whole;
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
    Trail trail = {.source = statement, .registers = traffic->written, .size = instruction->size};
    narrow(&trail, traffic);
    return traffic->uses_memory ? use_at_end_of(&trail) : follow(survey, trail, index + 1);
}

Use *uses_find(const Function *function, const DeadValues *dead) {
    const size_t count = function->statements.count;
    Survey survey = {.function = function, .traffic = allocate(count + 1, sizeof(Traffic))};
    Use *uses = allocate(count + 1, sizeof *uses);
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
        for (size_t index = 0; index < count; index++) uses[index] = use_of(&survey, index);
    } while (known != interner_count(&survey.tainted));
    interner_release(&survey.tainted);
    release(survey.traffic);
    return uses;
}
