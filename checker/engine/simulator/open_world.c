#include "engine/simulator/open_world.h"

#include "frontend/machine/agreement.h"

#include <string.h>

static void get_bytes(const World *world, uint32_t thread, Text *bytes) {
    world->machine->methods->get_bytes(world->machine, world->locals[thread], bytes);
}

static bool is_value_of_operation(size_t offset) {
    return offset == offsetof(Operation, operand) || offset == offsetof(Operation, expected);
}

void world_list_words(const World *world, const World *later, PieceValues *words) {
    Text bytes = {0};
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        get_bytes(world, thread, &bytes);
        for (size_t offset = 0; offset + WORD_SIZE <= bytes.count; offset += WORD_SIZE) {
            PieceValue word = {{AREA_THREAD, thread, offset, WORD_SIZE}, 0};
            memcpy(&word.value, bytes.items + offset, WORD_SIZE);
            if (offset >= sizeof(Operation) || is_value_of_operation(offset))
                ARRAY_PUSH(words, word);
        }
        const DelayedWrite *writes = NULL;
        const size_t count = world_delayed_writes(world, thread, &writes);
        for (size_t index = 0; index < count; index++)
            ARRAY_PUSH(words, (PieceValue){{AREA_BUFFER, thread, index * WORD_SIZE, WORD_SIZE},
                                           writes[index].value});
    }
    for (size_t index = 0; index < later->memory.words.count; index++) {
        const uint64_t address = later->memory.words.items[index].address;
        ARRAY_PUSH(words, (PieceValue){{AREA_MEMORY, 0, address, WORD_SIZE},
                                       memory_word(&world->memory, address).bits});
    }
    text_release(&bytes);
}

static bool threads_have_one_shape(const World *world, const World *later, uint32_t thread) {
    Operation operation = *world_operation(world, thread);
    const Operation *other = world_operation(later, thread);
    if (operation_touches_memory(other)) {
        operation.operand = other->operand;
        operation.expected = other->expected;
    }
    bool is_same = memcmp(&operation, other, sizeof operation) == 0;
    Text bytes = {0};
    get_bytes(world, thread, &bytes);
    const size_t size = bytes.count;
    get_bytes(later, thread, &bytes);
    is_same = is_same && bytes.count == size && size % WORD_SIZE == 0;
    text_release(&bytes);
    const DelayedWrite *writes = NULL;
    const DelayedWrite *others = NULL;
    const size_t count = world_delayed_writes(world, thread, &writes);
    is_same = is_same && world_delayed_writes(later, thread, &others) == count;
    for (size_t index = 0; is_same && index < count; index++)
        is_same = writes[index].address == others[index].address &&
                  writes[index].size == others[index].size &&
                  writes[index].flags == others[index].flags;
    return is_same;
}

bool worlds_have_one_shape(const World *world, const World *later) {
    for (uint32_t thread = 0; thread < world->thread_count; thread++)
        if (!threads_have_one_shape(world, later, thread)) return false;
    for (size_t index = 0; index < later->memory.words.count; index++) {
        const Word *word = &later->memory.words.items[index];
        const Content before = memory_word(&world->memory, word->address);
        if (memcmp(before.sleepers, word->content.sleepers, sizeof before.sleepers) != 0)
            return false;
    }
    return true;
}

static void set_shared_piece(World *world, Piece piece, uint64_t value) {
    if (piece.area == AREA_MEMORY) {
        const Content word = memory_word(&world->memory, piece.offset);
        memory_set_word(&world->memory, piece.offset,
                        content_put(word, piece.offset, piece.size, value));
        return;
    }
    const DelayedWrite *writes = NULL;
    world_delayed_writes(world, piece.thread, &writes);
    // They lie in the thread's part of memory, which is the world's own.
    char *part = world->memory.parts[piece.thread].items;
    const ptrdiff_t place = (const char *)&writes[piece.offset / WORD_SIZE].value - part;
    memcpy(part + place + piece.offset % WORD_SIZE, &value, piece.size);
}

void world_set_pieces(World *world, const PieceValues *values) {
    Text bytes = {0};
    const PieceValue *end = ARRAY_END(values);
    for (const PieceValue *next = values->items; next != end;) {
        const uint32_t thread = next->piece.thread;
        if (next->piece.area != AREA_THREAD) {
            set_shared_piece(world, next->piece, next->value);
            next++;
            continue;
        }
        get_bytes(world, thread, &bytes);
        for (; next != end && next->piece.area == AREA_THREAD && next->piece.thread == thread;
             next++)
            memcpy(bytes.items + next->piece.offset, &next->value, next->piece.size);
        world->locals[thread] =
            world->machine->methods->with_bytes(world->machine, world->locals[thread], &bytes);
    }
    text_release(&bytes);
}

void open_world_start(OpenWorld *open, const World *world) {
    *open = (OpenWorld){0};
    world_copy(&open->world, world);
    for (uint32_t thread = 0; thread < world->thread_count; thread++) {
        const DelayedWrite *writes = NULL;
        const size_t count = world_delayed_writes(world, thread, &writes);
        for (size_t index = 0; index < count; index++)
            ARRAY_PUSH(&open->buffers[thread],
                       term_constant(&open->terms, writes[index].value, WORD_SIZE));
    }
}

void open_world_release(OpenWorld *open) {
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++) {
        ARRAY_RELEASE(&open->holes[thread]);
        ARRAY_RELEASE(&open->buffers[thread]);
    }
    ARRAY_RELEASE(&open->memory);
    ARRAY_RELEASE(&open->outcomes);
    ARRAY_RELEASE(&open->inputs);
    terms_release(&open->terms);
    world_release(&open->world);
}

// Valid until another word is asked for.
static Term *word_in_memory(OpenWorld *open, uint64_t address) {
    address = word_address(address);
    for (size_t index = 0; index < open->memory.count; index++)
        if (open->memory.items[index].address == address) return &open->memory.items[index].term;
    const uint64_t bits = memory_word(&open->world.memory, address).bits;
    ARRAY_PUSH(&open->memory, (OpenMemory){address, term_constant(&open->terms, bits, WORD_SIZE)});
    return &open->memory.items[open->memory.count - 1].term;
}

static Term with_write(OpenWorld *open, Term word, uint64_t address, uint32_t size, Term value) {
    return term_replace(&open->terms, word, address % WORD_SIZE,
                        term_bytes(&open->terms, value, 0, size));
}

static void store(OpenWorld *open, uint64_t address, uint32_t size, Term value) {
    Term *word = word_in_memory(open, address);
    *word = with_write(open, *word, address, size, value);
}

void open_world_add_input(OpenWorld *open, PieceValue input) {
    const Piece piece = input.piece;
    const Term term = term_input(&open->terms, (uint32_t)open->inputs.count, piece.size);
    ARRAY_PUSH(&open->inputs, input.value);
    if (piece.area == AREA_THREAD) {
        ARRAY_PUSH(&open->holes[piece.thread], (Hole){(uint32_t)piece.offset, term});
    } else if (piece.area == AREA_BUFFER) {
        Term *word = &open->buffers[piece.thread].items[piece.offset / WORD_SIZE];
        *word = with_write(open, *word, piece.offset, piece.size, term);
    } else {
        store(open, piece.offset, piece.size, term);
    }
}

static Term word_of_thread(OpenWorld *open, uint32_t thread, uint64_t offset, uint64_t bits) {
    Term word = term_constant(&open->terms, bits, WORD_SIZE);
    const Holes *holes = &open->holes[thread];
    for (size_t index = 0; index < holes->count; index++) {
        const Hole hole = holes->items[index];
        if (word_address(hole.offset) == offset)
            word = term_replace(&open->terms, word, hole.offset % WORD_SIZE, hole.term);
    }
    return word;
}

Term open_world_term(OpenWorld *open, Piece piece, uint64_t word) {
    Term whole = NO_TERM;
    if (piece.area == AREA_THREAD)
        whole = word_of_thread(open, piece.thread, word_address(piece.offset), word);
    else if (piece.area == AREA_BUFFER)
        whole = open->buffers[piece.thread].items[piece.offset / WORD_SIZE];
    else
        whole = *word_in_memory(open, piece.offset);
    return term_bytes(&open->terms, whole, piece.offset % WORD_SIZE, piece.size);
}

static bool is_constant(const OpenWorld *open, Term term) {
    return term_node(&open->terms, term).kind == TERM_CONSTANT;
}

static bool decide(void *context, Term term, uint64_t *value) {
    OpenWorld *open = context;
    if (!term_value(&open->terms, term, open->inputs.items, value)) return false;
    if (!is_constant(open, term)) ARRAY_PUSH(&open->outcomes, (Outcome){term, *value});
    return true;
}

static bool add_test(OpenWorld *open, Term term) { return decide(open, term, &(uint64_t){0}); }

// A thread sees its own delayed writes.
static Term find_value(OpenWorld *open, uint32_t thread, const Operation *access) {
    Term word = *word_in_memory(open, access->address);
    const DelayedWrite *writes = NULL;
    const size_t count = world_delayed_writes(&open->world, thread, &writes);
    for (size_t index = 0; index < count; index++)
        if (word_address(writes[index].address) == word_address(access->address))
            word = with_write(open, word, writes[index].address, writes[index].size,
                              open->buffers[thread].items[index]);
    return term_bytes(&open->terms, word, access->address % WORD_SIZE, access->size);
}

static bool test_condition(OpenWorld *open, uint32_t thread, const Operation *access) {
    Terms *terms = &open->terms;
    const Term expected =
        word_of_thread(open, thread, offsetof(Operation, expected), access->expected);
    const Term condition = operation_condition_term(terms, access, find_value(open, thread, access),
                                                    term_bytes(terms, expected, 0, access->size));
    return condition == NO_TERM || add_test(open, condition);
}

bool open_world_note_blocked(OpenWorld *open) {
    for (uint32_t thread = 0; thread < open->world.thread_count; thread++) {
        const Operation next = *world_operation(&open->world, thread);
        if (operation_may_block(&next) && operation_reads_or_writes(&next) &&
            !test_condition(open, thread, &next))
            return false;
    }
    return true;
}

// Does to the terms what the access is about to do to memory, and gives what it reads if that is
// open.
static bool meet_memory(OpenWorld *open, uint32_t thread, const Effect *effect, Term *answer) {
    Terms *terms = &open->terms;
    const Operation access = *world_operation(&open->world, thread);
    const Term operand = word_of_thread(open, thread, offsetof(Operation, operand), access.operand);
    if (!operation_reads_or_writes(&access)) {
        if (effect->stores)
            store(open, access.address, access.size,
                  term_constant(terms, effect->stored, WORD_SIZE));
        return add_test(open, operand);
    }
    if (world_delays(&open->world, &access)) {
        ARRAY_PUSH(&open->buffers[thread], operand);
        return true;
    }
    if (!test_condition(open, thread, &access)) return false;
    const Term found = find_value(open, thread, &access);
    if (access.kind != OPERATION_WRITE && !is_constant(open, found)) *answer = found;
    if (effect->stores)
        store(open, access.address, access.size,
              operation_stored_term(terms, &access, found,
                                    term_bytes(terms, operand, 0, access.size)));
    return true;
}

static void flush(OpenWorld *open, uint32_t thread) {
    const DelayedWrite *writes = NULL;
    world_delayed_writes(&open->world, thread, &writes);
    Term *values = open->buffers[thread].items;
    store(open, writes[0].address, writes[0].size, values[0]);
    memmove(values, values + 1, --open->buffers[thread].count * sizeof *values);
}

// The step has been made on the compiled code, from the state `before`.
static bool follow_step(OpenWorld *open, uint32_t thread, LocalState before, Answer answer,
                        Term open_answer) {
    Holes *holes = &open->holes[thread];
    if (holes->count == 0 && open_answer == NO_TERM) return true;
    Machine *machine = open->world.machine;
    Following following = {&open->terms, open_answer, .oracle = decide, .context = open};
    ARRAY_APPEND(&following.holes, holes);
    const LocalState said = machine->methods->follow(machine, before, answer, &following);
    holes->count = 0;
    ARRAY_APPEND(holes, &following.holes);
    const bool agrees =
        following.end == FOLLOWING_ARRIVED &&
        open_state_agrees(machine, &open->terms, (OpenState){said, holes->items, holes->count},
                          open->inputs.items, open->world.locals[thread], following.has_glanced);
    following_release(&following);
    return agrees;
}

bool open_world_take(OpenWorld *open, Lap lap, size_t index) {
    const Move move = lap.acts[index].move;
    const Effect effect = world_preview(&open->world, move);
    if (!effect.is_enabled) return false;
    if (move.is_flush) {
        flush(open, move.thread);
        return lap_take(lap, index, &open->world);
    }
    const LocalState before = open->world.locals[move.thread];
    Term answer = NO_TERM;
    if (operation_touches_memory(world_operation(&open->world, move.thread)) &&
        !meet_memory(open, move.thread, &effect, &answer))
        return false;
    return lap_take(lap, index, &open->world) &&
           follow_step(open, move.thread, before, effect.answer, answer);
}
