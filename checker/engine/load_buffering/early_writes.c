// Doubt makes more writes early, never fewer. So a run alone takes every choice, and every message
// that its thread can reach. A run that cannot be followed counts as making any write. So does one
// with undefined behaviour, which a compiler assumes away.
//
// Later loads of the read's own location get the same value again, since a compiler may merge them.
// A compare-exchange there fails, so that leaving a loop of retries depends on the read. Both end
// once the thread has written the location, since it then finds its own write.
#include "engine/load_buffering/early_writes.h"

#include "base/limits.h"
#include "engine/load_buffering/pairs.h"

#include <stdlib.h>
#include <string.h>

// Most reads are of a wait loop, which a short run shows.
enum { STEPS_OF_A_SHORT_RUN = 24, STEPS_OF_A_LONG_RUN = 20000 };

typedef struct Write {
    uint64_t address;
    uint64_t value;
    uint64_t high_value; // of a wide one
} Write;

typedef ARRAY(uint32_t) Numbers;

// The parts of a state that the runs from one move have looked at. States that agree on them have
// the same early writes.
typedef struct Inputs {
    Numbers cells;
    Numbers histories;
    bool are_needless; // no write is early, whatever they hold
} Inputs;

struct EarlyWrites {
    Views *views;
    const Tables *tables;
    bool is_rough;
    ARRAY(Inputs) inputs; // of each move
    Interner questions;   // a move, and what its inputs hold
    Numbers answers;
    Numbers key;
    Interner sets; // of writes, in order

    uint64_t effort_left;
};

typedef struct WrittenWord {
    uint64_t address;
    Content content;
    uint64_t bytes; // a bit for each that the run has set; kept only where there is no state
} WrittenWord;

// A point of a run alone. It has no padding, so it can be hashed as bytes.
typedef struct Point {
    LocalState local;
    uint32_t own_write;  // as in OpenRead
    WrittenWord words[]; // in the order in which they were first written
} Point;

typedef struct Solo {
    EarlyWrites *early;
    const uint64_t *state; // or NULL, and then each cell may hold any of its contents
    uint32_t move;
    OpenRead read; // as it stands at the point
    size_t most_steps;

    Interner points;
    Point *point; // a copy of the one that is being left, with room for another word
    size_t word_count;
    Interner writes;
    bool is_lost;          // it could not be followed to its end
    bool depends_on_state; // it has read more than the read's own location
} Solo;

EarlyWrites *early_writes_create(Views *views, uint64_t effort, bool is_rough) {
    EarlyWrites *early = allocate(1, sizeof *early);
    early->views = views;
    early->tables = views->tables;
    early->is_rough = is_rough;
    early->effort_left = effort;
    interner_add(&early->sets, NULL, 0);
    // No real set has this size.
    interner_add(&early->sets, &(uint8_t){0}, 1);
    return early;
}

void early_writes_destroy(EarlyWrites *early) {
    for (size_t move = 0; move < early->inputs.count; move++) {
        ARRAY_RELEASE(&early->inputs.items[move].cells);
        ARRAY_RELEASE(&early->inputs.items[move].histories);
    }
    ARRAY_RELEASE(&early->inputs);
    interner_release(&early->questions);
    ARRAY_RELEASE(&early->answers);
    ARRAY_RELEASE(&early->key);
    interner_release(&early->sets);
    release(early);
}

static void add_once(Numbers *numbers, uint32_t number) {
    for (size_t index = 0; index < numbers->count; index++)
        if (numbers->items[index] == number) return;
    ARRAY_PUSH(numbers, number);
}

// The cell of the read's bytes in this word.
static const Cell *cell_in_word(const Solo *solo, uint64_t word) {
    const Cells *cells = &solo->early->tables->cells;
    const Compound bytes = compound_in_word((Compound){solo->read.address, solo->read.size}, word);
    for (size_t number = NO_CELL + 1; number < cells->list.count; number++)
        if (cells->list.items[number].word == word &&
            (cells->list.items[number].bytes >> bytes.address % WORD_SIZE & 1) != 0)
            return &cells->list.items[number];
    return &cells->list.items[NO_CELL];
}

static size_t find_word(const Solo *solo, uint64_t word) {
    size_t index = 0;
    while (index < solo->word_count && solo->point->words[index].address != word) index++;
    return index;
}

static Content word_in_state(const Solo *solo, uint64_t word) {
    const Tables *tables = solo->early->tables;
    Content content = memory_word(&tables->start->memory, word);
    for (uint32_t number = NO_CELL + 1; solo->state != NULL && number < tables->cells.list.count;
         number++) {
        const Cell *cell = &tables->cells.list.items[number];
        if (cell->word != word) continue;
        add_once(&solo->early->inputs.items[solo->move].cells, number);
        content =
            cell_merge(cell, field_get(tables->cell_fields.items[number], solo->state), content);
    }
    return content;
}

static uint64_t mask_of(Compound bytes) {
    return ((UINT64_C(1) << bytes.size) - 1) << bytes.address % WORD_SIZE;
}

static uint64_t bytes_of(const Operation *operation) {
    return mask_of((Compound){operation->address, operation->size});
}

static uint64_t bytes_set(const Solo *solo, size_t word) {
    return word < solo->word_count ? solo->point->words[word].bytes : 0;
}

// A wide write is noted at its last part, since either of its words may depend on the read.
static void note_write(Solo *solo, Operation operation, uint64_t stored) {
    Write write = {operation.address, stored, 0};
    if ((operation.part & PART_CONTINUES) != 0) return;
    if (operation.part != 0) {
        operation.address -= WORD_SIZE;
        operation.part = PART_CONTINUES;
        write =
            (Write){operation.address,
                    solo->point->words[find_word(solo, operation.address)].content.bits, stored};
    }
    if (pairs_may_pass(&solo->early->views->layout, solo->read, &operation))
        interner_add(&solo->writes, &write, sizeof write);
}

// `content` is the word that the step finds.
static void take_step(Solo *solo, const Operation *operation, uint32_t alternative,
                      Content content) {
    EarlyWrites *early = solo->early;
    const Views *views = early->views;
    const Effect effect = operation_apply(operation, solo->read.thread, alternative, content);
    const bool is_the_read = interner_count(&solo->points) == 0;
    if (!effect.is_enabled || (!is_the_read && pairs_closes(solo->read, operation, effect.stores)))
        return;
    if (effect.stores) note_write(solo, *operation, effect.stored);
    Point *point = solo->point;
    const LocalState local = point->local;
    const LocalState next =
        knowledge_speculate(views->knowledge, local, effect.answer, &early->effort_left);
    solo->is_lost |= next == NO_STATE;
    if (next == NO_STATE) return;
    const bool changes_word = effect.stores || operation->kind == OPERATION_UPDATE;
    const size_t index =
        changes_word ? find_word(solo, word_address(operation->address)) : solo->word_count;
    const WrittenWord before = point->words[index];
    point->words[index] =
        (WrittenWord){word_address(operation->address), effect.content,
                      solo->state == NULL ? bytes_set(solo, index) | bytes_of(operation) : 0};
    point->local = next;
    point->own_write = pairs_go_past(solo->read, operation, effect.stores).own_write;
    const size_t count = solo->word_count + (changes_word && index == solo->word_count);
    interner_add(&solo->points, point, sizeof *point + count * sizeof(WrittenWord));
    point->words[index] = before;
    point->local = local;
}

static void take_alternatives(Solo *solo, const Operation *operation, Content content) {
    const uint32_t count = operation_alternatives(operation, solo->early->tables->thread_count);
    for (uint32_t alternative = 0; alternative < count; alternative++)
        take_step(solo, operation, alternative, content);
}

static Content make_comparison_fail(const Solo *solo, const Operation *operation, Content content) {
    const Cell *cell = cell_in_word(solo, word_address(operation->address));
    for (uint32_t number = 0; number < cell_content_count(cell); number++) {
        const uint64_t value =
            content_get(cell_content(cell, number), operation->address, operation->size);
        if (value != operation->expected)
            return content_put(content, operation->address, operation->size, value);
    }
    return content;
}

static void read_old_messages(Solo *solo, const Operation *operation, Content content) {
    const Views *views = solo->early->views;
    const Store *store = &views->source;
    const uint32_t location = layout_find(&views->layout, operation->address);
    if (location >= views->layout.history_count ||
        views->layout.locations.items[location].size != operation->size || operation->is_open)
        return;
    add_once(&solo->early->inputs.items[solo->move].histories, location);
    // The run's own write may have landed behind the last message.
    const Content last = word_in_state(solo, word_address(operation->address));
    take_alternatives(solo, operation,
                      content_put(content, operation->address, operation->size,
                                  content_get(last, operation->address, operation->size)));
    for (uint32_t index = 0; index + 1 < store_count(store, location); index++) {
        const Message *message = store_message(store, location, index);
        if (message->slot < store_current(store, solo->read.thread)[location]) continue;
        solo->is_lost |= (message->flags & MESSAGE_ANY_BYTE) != 0;
        take_alternatives(solo, operation,
                          content_put(content, operation->address, operation->size,
                                      views_value(views, message->value)));
    }
}

// It gives up on an access that could mix bytes from two sources.
static void read_any_content(Solo *solo, const Operation *operation, Content content) {
    const Cells *cells = &solo->early->tables->cells;
    const uint64_t word = word_address(operation->address);
    const uint64_t bytes = bytes_of(operation);
    const uint64_t own = bytes & bytes_set(solo, find_word(solo, word));
    solo->is_lost |= own != 0 && own != bytes;
    for (size_t number = NO_CELL + 1; number < cells->list.count; number++) {
        const Cell *cell = &cells->list.items[number];
        if (cell->word != word || (cell->bytes & bytes) == 0) continue;
        solo->is_lost |= (bytes & ~(uint64_t)cell->bytes) != 0;
        // The rest of the cell may hold bytes that this run has written.
        for (uint32_t each = 0; !solo->is_lost && each < cell_content_count(cell); each++) {
            Content found = cell_merge(cell, each, content);
            found.bits = content_put(content, operation->address, operation->size,
                                     content_get(found, operation->address, operation->size))
                             .bits;
            take_alternatives(solo, operation, found);
        }
    }
}

static bool is_a_known_end(const Operation *operation) {
    if (operation->kind == OPERATION_FAIL)
        return operation->detail == FAILURE_ASSERTION || operation->detail == FAILURE_ABORT;
    return operation->kind == OPERATION_FINISH || operation->kind == OPERATION_EXIT;
}

static void leave_point(Solo *solo) {
    const Operation operation =
        knowledge_operation(solo->early->views->knowledge, solo->point->local);
    if (operation_is_final(&operation)) {
        solo->is_lost |= !is_a_known_end(&operation);
        return;
    }

    if (!operation_touches_memory(&operation)) {
        take_alternatives(solo, &operation, (Content){0});
        return;
    }
    const size_t index = find_word(solo, word_address(operation.address));
    const Content content = index < solo->word_count
                                ? solo->point->words[index].content
                                : word_in_state(solo, word_address(operation.address));
    if (open_read_has_bytes_of(solo->read, &operation)) {
        take_alternatives(solo, &operation,
                          operation_compares(&operation) && !operation_only_carries(&operation) &&
                                  solo->read.own_write == OWN_WRITE_NONE
                              ? make_comparison_fail(solo, &operation, content)
                              : content);
        return;
    }
    take_alternatives(solo, &operation, content);
    if (operation_is_store(&operation)) return;
    solo->depends_on_state = true;
    if (solo->state == NULL || layout_find_compound(&solo->early->views->layout, operation.address,
                                                    operation.size) != NO_LOCATION)
        read_any_content(solo, &operation, content);
    else
        read_old_messages(solo, &operation, content);
}

static void make_room_for(Solo *solo, size_t word_count) {
    release(solo->point);
    solo->point = allocate(1, sizeof(Point) + (word_count + 1) * sizeof(WrittenWord));
    solo->word_count = word_count;
}

static WrittenWord word_with(const Solo *solo, uint64_t word, Content found) {
    const Compound bytes = compound_in_word((Compound){solo->read.address, solo->read.size}, word);
    return (WrittenWord){word,
                         content_put(word_in_state(solo, word), bytes.address, bytes.size,
                                     content_get(found, bytes.address, bytes.size)),
                         solo->state == NULL ? mask_of(bytes) : 0};
}

// Leaves the writes of the run in which the read finds these contents, the second if it is wide.
static void run_alone(Solo *solo, Content low, Content high) {
    EarlyWrites *early = solo->early;
    const TableMove move = early->tables->moves.items[solo->move];
    const Operation read = *machine_operation(early->tables->machine, move.from.local);
    const uint64_t word = word_address(solo->read.address);
    interner_release(&solo->writes);
    solo->is_lost = solo->depends_on_state = false;
    solo->read.own_write = OWN_WRITE_NONE;
    make_room_for(solo, solo->read.size > WORD_SIZE ? 2 : 1);
    solo->point->local = move.from.local;
    solo->point->words[0] = word_with(solo, word, low);
    if (solo->word_count == 2) solo->point->words[1] = word_with(solo, word + WORD_SIZE, high);
    take_step(solo, &read, VARIANT_NORMAL,
              solo->point->words[find_word(solo, word_address(read.address))].content);
    for (uint32_t number = 0; !solo->is_lost && number < interner_count(&solo->points); number++) {
        const size_t size = interner_key_size(&solo->points, number);
        make_room_for(solo, (size - sizeof(Point)) / sizeof(WrittenWord));
        memcpy(solo->point, interner_key(&solo->points, number), size);
        solo->read.own_write = (uint16_t)solo->point->own_write;
        solo->is_lost = number == solo->most_steps || early->effort_left == 0 || limits_reached();
        if (solo->is_lost) break;
        early->effort_left--;
        leave_point(solo);
    }
    interner_release(&solo->points);
}

static int compare_writes(const void *first, const void *second) {
    return memcmp(first, second, sizeof(Write));
}

// Whatever their high words.
static int compare_low_words(const void *first, const void *second) {
    return memcmp(first, second, offsetof(Write, high_value));
}

static bool set_has(const EarlyWrites *early, uint32_t set, const Write *write,
                    int (*compare)(const void *, const void *)) {
    return set == ANY_EARLY_WRITE || bsearch(write, interner_key(&early->sets, set),
                                             interner_key_size(&early->sets, set) / sizeof(Write),
                                             sizeof(Write), compare) != NULL;
}

// The part of the set that the latest run has made.
static uint32_t intersect(const Solo *solo, uint32_t set) {
    EarlyWrites *early = solo->early;
    if (solo->is_lost) return set;
    Write *writes = allocate(interner_count(&solo->writes) + 1, sizeof *writes);
    size_t count = 0;
    for (uint32_t number = 0; number < interner_count(&solo->writes); number++) {
        const Write *write = interner_key(&solo->writes, number);
        if (set_has(early, set, write, compare_writes)) writes[count++] = *write;
    }
    qsort(writes, count, sizeof *writes, compare_writes);
    set = interner_add(&early->sets, writes, count * sizeof *writes);
    release(writes);
    return set;
}

static uint32_t try_each_value(Solo *solo, size_t most_steps, uint32_t set, bool *is_settled) {
    const uint64_t word = word_address(solo->read.address);
    const Cell *low = cell_in_word(solo, word);
    const Cell *high = solo->read.size > WORD_SIZE
                           ? cell_in_word(solo, word + WORD_SIZE)
                           : &solo->early->tables->cells.list.items[NO_CELL];
    const uint32_t count = cell_content_count(low);
    solo->most_steps = most_steps;
    *is_settled = true;
    for (uint32_t number = 0; set != NO_EARLY_WRITE && number < count * cell_content_count(high);
         number++) {
        run_alone(solo, cell_content(low, number % count), cell_content(high, number / count));
        set = intersect(solo, set);
        *is_settled &= !solo->is_lost;
        if (!solo->is_lost && !solo->depends_on_state && interner_count(&solo->writes) == 0)
            solo->early->inputs.items[solo->move].are_needless = true;
    }
    return set;
}

static uint32_t work_out(EarlyWrites *early, const uint64_t *state, uint32_t number) {
    const TableMove *move = &early->tables->moves.items[number];
    const Operation *read = machine_operation(early->tables->machine, move->from.local);
    Solo solo = {.early = early,
                 .state = state,
                 .move = number,
                 .read = pairs_open(&early->views->layout, move->move.thread, read)};
    bool is_settled = false;
    uint32_t set = try_each_value(&solo, STEPS_OF_A_SHORT_RUN, ANY_EARLY_WRITE, &is_settled);
    if (!is_settled && !early->is_rough)
        set = try_each_value(&solo, STEPS_OF_A_LONG_RUN, set, &is_settled);
    release(solo.point);
    interner_release(&solo.writes);
    return set;
}

// Inputs are only ever added, and the counts keep the keys of different times apart.
static void make_key(EarlyWrites *early, const uint64_t *state, uint32_t move) {
    const Tables *tables = early->tables;
    const Store *store = &early->views->source;
    const Inputs *inputs = &early->inputs.items[move];
    const uint8_t *view = store_current(store, tables->moves.items[move].move.thread);
    early->key.count = 0;
    ARRAY_PUSH(&early->key, move);
    ARRAY_PUSH(&early->key, (uint32_t)inputs->cells.count);
    for (size_t index = 0; index < inputs->cells.count; index++)
        ARRAY_PUSH(&early->key,
                   field_get(tables->cell_fields.items[inputs->cells.items[index]], state));
    for (size_t input = 0; input < inputs->histories.count; input++) {
        const uint32_t location = inputs->histories.items[input];
        for (uint32_t index = 0; index + 1 < store_count(store, location); index++) {
            const Message *message = store_message(store, location, index);
            const bool is_any = (message->flags & MESSAGE_ANY_BYTE) != 0;
            if (message->slot >= view[location])
                ARRAY_PUSH(&early->key, is_any ? UINT16_MAX + 1U : message->value);
        }
        ARRAY_PUSH(&early->key, UINT32_MAX);
    }
}

uint32_t early_writes_in_any_state(EarlyWrites *early, uint32_t move) {
    while (early->inputs.count <= move) ARRAY_PUSH(&early->inputs, (Inputs){0});
    return work_out(early, NULL, move);
}

uint32_t early_writes_find(EarlyWrites *early, const uint64_t *state, uint32_t move) {
    while (early->inputs.count <= move) ARRAY_PUSH(&early->inputs, (Inputs){0});
    if (early->inputs.items[move].are_needless) return NO_EARLY_WRITE;
    views_open(early->views, views_word(early->views, state));
    make_key(early, state, move);
    const uint32_t question =
        interner_find(&early->questions, early->key.items, early->key.count * sizeof(uint32_t));
    if (question != NOT_INTERNED) return early->answers.items[question];
    const uint32_t set = work_out(early, state, move);
    make_key(early, state, move);
    interner_add(&early->questions, early->key.items, early->key.count * sizeof(uint32_t));
    ARRAY_PUSH(&early->answers, set);
    return set;
}

bool early_writes_reach(const EarlyWrites *early, uint32_t set, uint64_t address) {
    const size_t count = interner_key_size(&early->sets, set) / sizeof(Write);
    for (size_t index = 0; index < count; index++)
        if (((const Write *)interner_key(&early->sets, set))[index].address == address) return true;
    return set == ANY_EARLY_WRITE;
}

bool early_writes_are_ruled_out(const EarlyWrites *early, uint32_t move) {
    return move < early->inputs.count && early->inputs.items[move].are_needless;
}

bool early_writes_include(const EarlyWrites *early, uint32_t set, uint64_t address,
                          uint64_t value) {
    return set_has(early, set, &(Write){address, value, 0}, compare_low_words);
}
