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
    uint32_t thread;
    ARRAY(Branch) branches;
    Interner seen;
    bool is_cut;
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

static bool is_new(Solo *solo, const World *world) {
    const uint32_t known = interner_count(&solo->seen);
    return world_number(world, &solo->seen) == known;
}

// Makes the branch's next move, if it is enabled and leads somewhere new.
static bool take(Solo *solo, Branch *branch, uint32_t alternative) {
    World *world = &branch->world;
    const Move move = {(uint8_t)solo->thread, false, (uint16_t)alternative};
    const Operation operation = *world_operation(world, solo->thread);

    solo->is_cut |= operation.kind >= OPERATION_CUT;
    const bool takes_other_way = operation.kind == OPERATION_START && alternative != WAY_LOCK;
    if (takes_other_way || world_is_spurious(world, move) || !world_take(world, move)) return false;
    charge(&branch->cost, &operation);
    return world_operation(world, solo->thread)->phase == PHASE_IDLE || is_new(solo, world);
}

// Advances the newest branch by a move, leaving a copy behind if it has other alternatives.
static bool advance(Solo *solo) {
    Branch *top = &solo->branches.items[solo->branches.count - 1];
    const uint32_t alternative = top->alternative++;
    if (top->alternative < world_alternatives(&top->world, solo->thread)) {
        Branch copy = {.cost = top->cost};
        world_copy(&copy.world, &top->world);
        ARRAY_PUSH(&solo->branches, copy);
        top = &solo->branches.items[solo->branches.count - 1];
    }
    top->alternative = 0;
    if (take(solo, top, alternative)) return true;
    world_release(&top->world);
    solo->branches.count--;
    return false;
}

static SoloCost search(Solo *solo, const Machine *machine) {
    const uint64_t effort = machine->effort;
    while (solo->branches.count > 0) {
        if (limits_reached() || interner_count(&solo->seen) > MOST_WORLDS ||
            machine->effort - effort > MOST_EFFORT)
            return (SoloCost){.end = SOLO_UNKNOWN};
        if (!advance(solo)) continue;
        const Branch *top = &solo->branches.items[solo->branches.count - 1];
        if (world_operation(&top->world, solo->thread)->phase == PHASE_IDLE) return top->cost;
    }
    return (SoloCost){.end = solo->is_cut ? SOLO_UNKNOWN : SOLO_STUCK};
}

SoloCost solo_round(Machine *machine, uint32_t thread) {

    Solo solo = {.thread = thread};
    ARRAY_PUSH(&solo.branches, (Branch){.cost.end = SOLO_FINISHES});
    world_start(&solo.branches.items[0].world, machine, memory_model_strongest());
    const SoloCost cost = search(&solo, machine);
    while (solo.branches.count > 0)
        world_release(&solo.branches.items[--solo.branches.count].world);
    ARRAY_RELEASE(&solo.branches);
    interner_release(&solo.seen);
    return cost;
}
