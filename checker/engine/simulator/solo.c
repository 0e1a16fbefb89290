// A depth-first search over one thread's moves. Most locks make no choice, and then it is a single
// run; a world that comes round again is a wait that nobody will end.
#include "engine/simulator/solo.h"

#include "base/interner.h"
#include "base/limits.h"
#include "engine/memory/models.h"

enum { MOST_WORLDS = 50000, MOST_EFFORT = 50000000 };

typedef struct Branch {
    World world;
    SoloCost cost;
    uint32_t alternative; // the next to try
} Branch;

typedef struct Solo {
    ARRAY(Branch) branches;
    Interner seen;
} Solo;

static void charge(SoloCost *cost, const Operation *operation) {
    if ((operation->flags & FLAG_HIDDEN) != 0) return;
    const bool is_store = operation_is_store(operation);
    const bool is_update = !is_store && operation_may_write(operation);
    cost->reads += operation->kind == OPERATION_READ;
    cost->writes += is_store;
    cost->updates += is_update;
    cost->fences += operation_drains(operation) && !is_update;
}

// Makes the move, if it is enabled and leads somewhere new.
static bool take(Solo *solo, Branch *branch, Move move) {
    World *world = &branch->world;
    const Operation operation = *world_operation(world, move.thread);
    const bool takes_other_way = operation.kind == OPERATION_START && move.alternative != WAY_LOCK;
    if (takes_other_way || world_is_spurious(world, move) || !world_take(world, move)) return false;
    charge(&branch->cost, &operation);
    const uint32_t known = interner_count(&solo->seen);
    return world_operation(world, move.thread)->phase == PHASE_IDLE ||
           world_number(world, &solo->seen) == known;
}

static SoloCost search(Solo *solo, const Machine *machine, uint32_t thread) {
    const uint64_t effort = machine->effort;
    bool is_cut = false;
    while (solo->branches.count > 0) {
        if (limits_reached() || interner_count(&solo->seen) > MOST_WORLDS ||
            machine->effort - effort > MOST_EFFORT)
            return (SoloCost){.end = SOLO_UNKNOWN};
        Branch *top = &solo->branches.items[solo->branches.count - 1];
        is_cut |= world_operation(&top->world, thread)->kind >= OPERATION_CUT;
        const Move move = {(uint8_t)thread, false, (uint16_t)top->alternative++};
        Branch next = {.cost = top->cost};
        if (top->alternative < world_alternatives(&top->world, thread))
            world_copy(&next.world, &top->world);
        else
            next.world = solo->branches.items[--solo->branches.count].world;
        if (!take(solo, &next, move)) {
            world_release(&next.world);
            continue;
        }
        ARRAY_PUSH(&solo->branches, next);
        if (world_operation(&next.world, thread)->phase == PHASE_IDLE) return next.cost;
    }
    return (SoloCost){.end = is_cut ? SOLO_UNKNOWN : SOLO_STUCK};
}

SoloCost solo_round(Machine *machine, uint32_t thread) {
    Solo solo = {0};
    ARRAY_PUSH(&solo.branches, (Branch){.cost.end = SOLO_FINISHES});
    world_start(&solo.branches.items[0].world, machine, memory_model_strongest());
    const SoloCost cost = search(&solo, machine, thread);
    while (solo.branches.count > 0)
        world_release(&solo.branches.items[--solo.branches.count].world);
    ARRAY_RELEASE(&solo.branches);
    interner_release(&solo.seen);
    return cost;
}
