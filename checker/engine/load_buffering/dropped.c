// Mostly all values lead to one local state. Where the compiler has left the value on the stack,
// the states are run side by side until they agree.
//
// Updates that change places read values that no run of the machine has: those with one update left
// out. So they are tried as well.
#include "engine/load_buffering/dropped.h"

#include "base/limits.h"

#include <string.h>

typedef enum Use { USE_UNKNOWN, USE_DROPPED, USE_KEPT } Use;

typedef struct StatePair {
    LocalState first;
    LocalState second;
} StatePair;

// It has no padding, so it can be hashed as bytes.
typedef struct Update {
    uint64_t address;
    uint64_t operand;
    uint64_t kind;
} Update;

struct DroppedValues {
    const Tables *tables;
    Knowledge *knowledge;
    ARRAY(uint8_t) uses; // of each move
    Interner updates;    // all that the tables have of any family
    Interner alike;      // pairs that are known to be
    Interner open;       // pairs that must be alike too, for the present question

    uint64_t effort_left;
};

UpdateKind update_family(const Operation *operation) {
    if (operation->kind != OPERATION_UPDATE || operation->detail > UPDATE_XOR)
        return UPDATE_EXCHANGE;
    return operation->detail == UPDATE_SUBTRACT ? UPDATE_ADD : (UpdateKind)operation->detail;
}

static uint64_t undo(const Update *update, uint64_t value) {
    switch (update->kind) {
    case UPDATE_ADD: return value - update->operand;
    case UPDATE_SUBTRACT: return value + update->operand;
    case UPDATE_AND: return value | ~update->operand;
    case UPDATE_OR: return value & ~update->operand;
    default: return value ^ update->operand;
    }
}

DroppedValues *dropped_values_create(Views *views, uint64_t effort) {
    const Tables *tables = views->tables;
    DroppedValues *dropped = allocate(1, sizeof *dropped);
    *dropped =
        (DroppedValues){.tables = tables, .knowledge = views->knowledge, .effort_left = effort};
    for (size_t move = 0; move < tables->moves.count; move++) {
        const Operation *operation =
            machine_operation(tables->machine, tables->moves.items[move].from.local);
        const Update update = {operation->address, operation->operand, operation->detail};
        if (update_family(operation) != UPDATE_EXCHANGE)
            interner_add(&dropped->updates, &update, sizeof update);
    }
    return dropped;
}

void dropped_values_destroy(DroppedValues *dropped) {
    ARRAY_RELEASE(&dropped->uses);
    interner_release(&dropped->updates);
    interner_release(&dropped->alike);
    release(dropped);
}

static LocalState answer_with(DroppedValues *dropped, LocalState state, Answer answer) {
    return knowledge_speculate(dropped->knowledge, state, answer, &dropped->effort_left);
}

// False if it is already plain that they cannot be shown alike.
static bool require_alike(DroppedValues *dropped, StatePair pair) {
    if (pair.first == NO_STATE || pair.second == NO_STATE) return false;
    if (pair.first == pair.second ||
        interner_find(&dropped->alike, &pair, sizeof pair) != NOT_INTERNED)
        return true;
    if (dropped->effort_left == 0) return false;
    dropped->effort_left--;
    interner_add(&dropped->open, &pair, sizeof pair);
    return true;
}

// The contents that the word of the operation is known to have; none if it is no read.
static const WordFacts *word_read_by(const Knowledge *knowledge, const Operation *operation) {
    const uint64_t word = word_address(operation->address);
    const uint32_t number = interner_find(&knowledge->word_numbers, &word, sizeof word);
    const bool reads = operation_touches_memory(operation) && !operation_is_store(operation);
    return reads && number != NOT_INTERNED ? &knowledge->words.items[number] : NULL;
}

static bool step_side_by_side(DroppedValues *dropped, StatePair pair, uint32_t thread) {
    const Tables *tables = dropped->tables;
    const Operation operation = knowledge_operation(dropped->knowledge, pair.first);
    const Operation other = knowledge_operation(dropped->knowledge, pair.second);
    // What is done with an open value is not in the operation.
    if (memcmp(&operation, &other, sizeof operation) != 0 || operation.is_open ||
        operation.kind == OPERATION_TEST || operation.kind == OPERATION_ASSIGN)
        return false;
    if (operation_is_final(&operation)) return operation.kind <= OPERATION_FAIL;
    const WordFacts *word = word_read_by(dropped->knowledge, &operation);
    const uint32_t alternatives = operation_alternatives(&operation, tables->thread_count);
    for (size_t number = 0; number < (word != NULL ? word->contents.count : 1); number++)
        for (uint32_t alternative = 0; alternative < alternatives; alternative++) {
            const Content content = word != NULL ? word->contents.items[number] : (Content){0};
            const Effect effect = operation_apply(&operation, thread, alternative, content);
            if (effect.is_enabled &&
                !require_alike(dropped,
                               (StatePair){answer_with(dropped, pair.first, effect.answer),
                                           answer_with(dropped, pair.second, effect.answer)}))
                return false;
        }
    return true;
}

static bool require_all_values_alike(DroppedValues *dropped, const TableMove *move) {
    const Operation read = *machine_operation(dropped->tables->machine, move->from.local);
    const Cell *cell = &dropped->tables->cells.list.items[move->cell];
    LocalState first = NO_STATE;
    // The rest of a wide value comes with a later step.
    if (read.is_open || read.part != 0) return false;
    for (uint32_t number = 0; number < cell_content_count(cell); number++) {
        const uint64_t value = content_get(cell_content(cell, number), read.address, read.size);
        const LocalState next = answer_with(dropped, move->from.local, (Answer){.value = value});
        if (number == 0) first = next;
        if (!require_alike(dropped, (StatePair){first, next})) return false;
        for (uint32_t index = 0; index < interner_count(&dropped->updates); index++) {
            const Update *update = interner_key(&dropped->updates, index);
            const Answer undone = {.value = undo(update, value) & size_mask(read.size)};
            if (update->address == read.address &&
                !require_alike(dropped,
                               (StatePair){first, answer_with(dropped, move->from.local, undone)}))
                return false;
        }
    }
    return true;
}

static bool work_out(DroppedValues *dropped, const TableMove *move) {
    Interner *open = &dropped->open;
    bool is_dropped = require_all_values_alike(dropped, move);
    for (uint32_t number = 0; is_dropped && number < interner_count(open); number++)
        is_dropped = !limits_reached() &&
                     step_side_by_side(dropped, *(const StatePair *)interner_key(open, number),
                                       move->move.thread);
    for (uint32_t number = 0; is_dropped && number < interner_count(open); number++)
        interner_add(&dropped->alike, interner_key(open, number), sizeof(StatePair));
    interner_release(open);
    return is_dropped;
}

bool dropped_by_move(DroppedValues *dropped, uint32_t move) {
    while (dropped->uses.count <= move) ARRAY_PUSH(&dropped->uses, USE_UNKNOWN);
    if (dropped->uses.items[move] == USE_UNKNOWN)
        dropped->uses.items[move] =
            work_out(dropped, &dropped->tables->moves.items[move]) ? USE_DROPPED : USE_KEPT;
    return dropped->uses.items[move] == USE_DROPPED;
}
