// The usual backward analysis, over the slots that no pointer can reach (see reach.c).
//
// Such a slot is zeroed only where every path writes it before reading it. No other thread can see
// it, so each thread makes the same operations for the same answers as it did before. The two
// programs have the same runs, and so the same failures, races, deadlocks and fair cycles.
// `--no-reduce` keeps the variables of every frame whose address is taken.
#include "frontend/instrument/dead_values.h"

#include "frontend/instrument/dialect.h"

enum { SET_WORDS = 8, REGISTER_BITS = 32, MAX_SLOTS = 64 * SET_WORDS - REGISTER_BITS };

// Registers first, then slots.
typedef struct Set {
    uint64_t words[SET_WORDS];
} Set;

typedef struct Slot {
    const Instruction *access; // the first
    bool is_tracked;
} Slot;

typedef ARRAY(Slot) Slots;

typedef struct Flow {
    Set reads;
    Set overwrites;
    Set live;  // before the statement
    Set dirty; // may be other than zero before it
} Flow;

struct DeadValues {
    Slots slots;
    uint32_t own_registers; // the rest are still its caller's, to which an exception may return
    Flow *flows;            // NULL if a jump leads nobody knows where
};

static void add_bit(Set *set, size_t bit) { set->words[bit / 64] |= UINT64_C(1) << bit % 64; }

static bool has_bit(const Set *set, size_t bit) { return (set->words[bit / 64] >> bit % 64) & 1; }

static void add_all(Set *set, const Set *other) {
    for (size_t word = 0; word < SET_WORDS; word++) set->words[word] |= other->words[word];
}

static void remove_all(Set *set, const Set *other) {
    for (size_t word = 0; word < SET_WORDS; word++) set->words[word] &= ~other->words[word];
}

static bool is_slot(Slot slot, const Instruction *access) {
    return slot.access->frame_offset == access->frame_offset && slot.access->size == access->size;
}

static bool is_local_access(const Instruction *instruction) {
    return instruction->kind == INSTRUCTION_ACCESS && instruction->is_local;
}

static size_t find_slot(const Slots *slots, const Instruction *access) {
    size_t index = 0;
    while (index < slots->count && !is_slot(slots->items[index], access)) index++;
    return index;
}

static bool may_clear(const Function *function, const Instruction *access, bool keeps_locals) {
    return is_local_access(access) && !needs_guard(function, access) &&
           !(keeps_locals && function->takes_frame_address && !access->is_spill);
}

static void find_slots(const Function *function, bool keeps_locals, Slots *slots) {
    const Statement *statements = function->statements.items;
    for (size_t index = 0; index < function->statements.count; index++) {
        const Instruction *access = &statements[index].instruction;
        if (may_clear(function, access, keeps_locals) && slots->count < MAX_SLOTS &&
            find_slot(slots, access) == slots->count)
            ARRAY_PUSH(slots, (Slot){access, true});
    }
    // A slot that is also touched in part, or as part of more, is left alone.
    for (size_t index = 0; index < function->statements.count; index++) {
        const Instruction *access = &statements[index].instruction;
        for (size_t other = 0; is_local_access(access) && other < slots->count; other++) {
            Slot *slot = &slots->items[other];
            if (!is_slot(*slot, access) && slots_overlap(slot->access, access))
                slot->is_tracked = false;
        }
    }
}

static Flow flow_of(const Slots *slots, const Instruction *instruction) {
    Flow flow = {0};
    flow.reads.words[0] = instruction->kind == INSTRUCTION_RETURN ? dialect_preserved_registers
                                                                  : instruction->registers_read;
    flow.overwrites.words[0] = instruction->registers_overwritten;
    if (!is_local_access(instruction)) return flow;
    const size_t slot = find_slot(slots, instruction);
    if (slot < slots->count && slots->items[slot].is_tracked)
        add_bit(instruction->access == GUARD_WRITE ? &flow.overwrites : &flow.reads,
                REGISTER_BITS + slot);
    return flow;
}

static bool propagate(const Function *function, Flow *flows) {
    bool changed = false;
    for (size_t index = function->statements.count; index-- > 0;) {
        Flow *flow = &flows[index];
        Set live = {0};
        size_t next[2];
        for (size_t count = statement_successors(function, index, next); count-- > 0;)
            add_all(&live, &flows[next[count]].live);
        remove_all(&live, &flow->overwrites);
        add_all(&live, &flow->reads);
        changed |= memcmp(&live, &flow->live, sizeof live) != 0;
        flow->live = live;
    }
    return changed;
}

DeadValues *dead_values_open(const Function *function, bool keeps_locals) {
    const size_t count = function->statements.count;
    DeadValues *values = allocate(1, sizeof *values);
    if (function->has_unknown_jump || count == 0) return values;
    find_slots(function, keeps_locals, &values->slots);
    Flow *flows = values->flows = allocate(count, sizeof *flows);
    for (size_t index = 0; index < count; index++) {
        const Instruction *instruction = &function->statements.items[index].instruction;
        flows[index] = flow_of(&values->slots, instruction);
        values->own_registers |= instruction->registers_overwritten;
    }
    while (propagate(function, flows)) continue;
    for (size_t index = 0; index < count; index++) {
        size_t next[2];
        for (size_t each = statement_successors(function, index, next); each-- > 0;) {
            add_all(&flows[next[each]].dirty, &flows[index].live);
            add_all(&flows[next[each]].dirty, &flows[index].overwrites);
        }
    }
    return values;
}

void dead_values_close(DeadValues *values) {
    release(values->flows);
    ARRAY_RELEASE(&values->slots);
    release(values);
}

void dead_values_emit_clearing(const DeadValues *values, size_t statement, Text *output) {
    if (values->flows == NULL) return;
    Set dead = values->flows[statement].dirty;
    remove_all(&dead, &values->flows[statement].live);
    for (uint32_t bit = 0; bit < REGISTER_BITS; bit++)
        if (has_bit(&dead, bit) && (values->own_registers >> bit & 1) != 0)
            dialect_emit_clear_register(bit, output);
    for (size_t index = 0; index < values->slots.count; index++)
        if (has_bit(&dead, REGISTER_BITS + index))
            dialect_emit_clear_slot(values->slots.items[index].access, output);
}

bool dead_values_is_dead(const DeadValues *values, int32_t offset, uint32_t size,
                         size_t statement) {
    const size_t slot =
        find_slot(&values->slots, &(Instruction){.frame_offset = offset, .size = size});
    return slot < values->slots.count && values->slots.items[slot].is_tracked &&
           !has_bit(&values->flows[statement].live, REGISTER_BITS + slot);
}

bool dead_values_see_to_all(const Function *function) {
    DeadValues *values = dead_values_open(function, false);
    bool does = true;
    for (size_t index = 0; does && index < function->statements.count; index++) {
        const Instruction *access = &function->statements.items[index].instruction;
        does = !is_local_access(access) ||
               dead_values_is_dead(values, access->frame_offset, access->size, 0);
    }
    dead_values_close(values);
    return does;
}
