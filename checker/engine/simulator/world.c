#include "engine/simulator/world.h"

#include <string.h>

enum { EFFORT_OF_A_STEP = 64 };

static uint64_t total_effort(const Machine *machine) {
    return machine->effort + machine->other_effort;
}

static void charge(World *world, uint64_t effort_before) {
    world->cost += 1 + (total_effort(world->machine) - effort_before) / EFFORT_OF_A_STEP;
}

void world_start(World *world, Machine *machine, const MemoryModel *model) {
    const uint32_t threads = machine->thread_count;
    *world = (World){.machine = machine,
                     .thread_count = threads,
                     .memory = {.model = model, .machine = machine, .thread_count = threads}};
    machine->heeds_orders = model->heeds_orders;
    machine->delays_writes = model->delays_writes;
    const uint64_t effort = total_effort(machine);
    for (uint32_t thread = 0; thread < threads; thread++)
        world->locals[thread] = machine->methods->start(machine, thread);
    charge(world, effort);
}

void world_copy(World *to, const World *from) {
    to->machine = from->machine;
    to->thread_count = from->thread_count;
    to->forgets_unheeded_values = from->forgets_unheeded_values;
    memcpy(to->locals, from->locals, from->thread_count * sizeof *from->locals);
    memory_copy(&to->memory, &from->memory);
}

void world_release(World *world) { memory_release(&world->memory); }

uint64_t world_threads_in(const World *world, Phase phase) {
    uint64_t threads = 0;
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        threads |= (uint64_t)(world_operation(world, thread)->phase == phase) << thread;
    return threads;
}

uint64_t world_pending_threads(const World *world) {
    uint64_t threads = 0;
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        threads |= (uint64_t)phase_is_pending((Phase)world_operation(world, thread)->phase)
                   << thread;
    return threads;
}

bool world_breaks_exclusion(const World *world) {
    uint32_t crowd = 0;
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        crowd += weight_inside((Phase)world_operation(world, thread)->phase,
                               (Way)world_operation(world, thread)->way);
    const HistoryRules *histories = world->memory.model->histories;
    if (crowd == 0 || crowd_breaks_exclusion(crowd)) return crowd_breaks_exclusion(crowd);
    const uint64_t inside = world_threads_in(world, PHASE_CRITICAL);
    return histories->has_unordered(&world->memory, inside,
                                    crowd < WEIGHT_OF_A_WRITER ? inside : 0);
}

bool world_has_raced(const World *world) {
    return world->memory.model->histories->has_unordered(&world->memory, 0, 0);
}

uint64_t world_held_back(const World *world) {
    for (uint32_t thread = 0; world->machine->has_sections && thread < world->thread_count;
         thread++)
        if ((world_operation(world, thread)->flags & FLAG_IN_SECTION) != 0)
            return UINT64_MAX >> (MAX_THREADS - world->thread_count) & ~(UINT64_C(1) << thread);
    return 0;
}

uint32_t world_joined_thread(const World *world, uint32_t thread) {
    return world->machine->methods->joined_thread(world->machine, world_operation(world, thread));
}

uint32_t world_lock_holder(const World *world, uint32_t thread) {
    const Operation *next = world_operation(world, thread);
    if (!operation_may_block(next)) return MAX_THREADS;
    const Content word = memory_word(&world->memory, next->address);
    return world->machine->methods->lock_holder(world->machine, next,
                                                content_get(word, next->address, next->size));
}

size_t world_delayed_writes(const World *world, uint32_t thread, const DelayedWrite **writes) {
    const DelayedWrite *unwanted = NULL;
    return world->memory.model->simulator->delayed_writes(&world->memory, thread,
                                                          writes != NULL ? writes : &unwanted);
}

static inline const Operation *operation_of(const World *world, Move move, Operation *room) {
    if (move.is_flush) return NULL;
    const Operation *operation = world_operation(world, move.thread);
    if (!world->forgets_unheeded_values || (operation->flags & FLAG_UNHEEDED) == 0)
        return operation;
    *room = *operation;
    room->operand = 0;
    return room;
}

Effect world_preview(const World *world, Move move) {
    if (move.thread >= world->thread_count || (world_held_back(world) >> move.thread & 1) != 0)
        return (Effect){0};
    const SimulatorRules *rules = world->memory.model->simulator;
    Operation room;
    const Operation *operation = operation_of(world, move, &room);
    if (operation != NULL &&
        move.alternative >= rules->alternatives(&world->memory, move.thread, operation))
        return (Effect){0};
    return rules->preview(&world->memory, move, operation);
}

void world_commit(World *world, Move move, const Effect *effect, LocalState next) {
    Operation room;
    world->memory.model->simulator->commit(&world->memory, move, operation_of(world, move, &room),
                                           effect);
    if (!move.is_flush) world->locals[move.thread] = next;
}

void world_advance(World *world, Move move, const Effect *effect, Fuel fuel) {
    LocalState *local = &world->locals[move.thread];
    world_commit(world, move, effect, *local);
    if (move.is_flush) return;
    const uint64_t effort = total_effort(world->machine);
    *local = world->machine->methods->resume(world->machine, *local, effect->answer, fuel);
    charge(world, effort);
}

bool world_take(World *world, Move move) {
    const Effect effect = world_preview(world, move);
    if (effect.is_enabled) world_advance(world, move, &effect, FUEL_FULL);
    return effect.is_enabled;
}

bool world_finish_wide_access(World *world, Path *moves) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        while ((world_held_back(world) >> thread & 1) == 0 && world_held_back(world) != 0) {
            const Operation *next = world_operation(world, thread);
            if ((next->part & PART_FOLLOWS) == 0 && !operation_only_peeks(next)) break;
            const Move move = {(uint8_t)thread, false, 0};
            if (!world_take(world, move)) return false;
            ARRAY_PUSH(moves, move);
        }
    return true;
}

void world_detach(World *world, DeadBytes dead_bytes) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        world->locals[thread] =
            world->machine->methods->detach(world->machine, world->locals[thread], dead_bytes);
}

void world_attach(World *world) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        world->locals[thread] =
            world->machine->methods->attach(world->machine, world->locals[thread]);
}

void world_moves(const World *world, Path *moves) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const uint32_t count = world_alternatives(world, thread);
        for (uint32_t alternative = 0; alternative < count; alternative++) {
            const Move step = {(uint8_t)thread, false, (uint16_t)alternative};
            if (world_preview(world, step).is_enabled) ARRAY_PUSH(moves, step);
        }
        const Move flush = {(uint8_t)thread, true, 0};
        if (world_preview(world, flush).is_enabled) ARRAY_PUSH(moves, flush);
    }
}

// By its memory, and the local states of so many threads.
static uint32_t number_of(const World *world, uint32_t thread_count, Interner *seen) {
    Text key = {0};
    text_append_bytes(&key, world->locals, thread_count * sizeof *world->locals);
    memory_append_key(&world->memory, &key);
    const uint32_t number = interner_add(seen, key.items, key.count);
    text_release(&key);
    return number;
}

// An unheeded value is zero once it has been written, and has left its buffer.
bool world_repeats(const World *world, const Move *moves, size_t count) {
    enum { MOST_LAPS = 3 + 64 };
    World now = {0};
    Interner memories = {0};
    world_copy(&now, world);
    now.forgets_unheeded_values = true;
    bool is_same = false;
    bool goes_on = true;
    for (uint32_t lap = 0; goes_on && !is_same && lap < MOST_LAPS; lap++) {
        const uint32_t before = number_of(&now, 0, &memories);
        bool writes_unheeded = false;
        for (const Move *move = moves; goes_on && move < moves + count; move++) {
            writes_unheeded |= (world_operation(&now, move->thread)->flags & FLAG_UNHEEDED) != 0;
            goes_on = world_take(&now, *move);
        }
        is_same = goes_on && number_of(&now, 0, &memories) == before;
        goes_on &= writes_unheeded;
    }
    world_release(&now);
    interner_release(&memories);
    return is_same;
}

uint32_t world_number(const World *world, Interner *seen) {
    return number_of(world, world->thread_count, seen);
}
