#include "engine/symmetry/likeness.h"

#include "engine/symmetry/owners.h"
#include "engine/tables/minimise.h"

#include <stdlib.h>

enum { OWN_ENDING = INT32_MAX }; // in place of the number of that cell

// An entry that is not disabled, in terms that do not depend on the thread.
typedef struct Deed {
    uint64_t cause;  // the cell and its content
    uint64_t effect; // the outcome, the flags, and the next content or the kind of bound
    uint32_t entry;
    uint32_t next; // among all the states of the tables; or NO_STATE
} Deed;

typedef ARRAY(Deed) Deeds;

// What a naming makes of each content; NULL for a cell that names no member.
typedef struct Images {
    uint32_t **of_cell;
    size_t cell_count;
    Naming naming;
} Images;

static uint32_t *count_up(size_t count) {
    uint32_t *numbers = allocate(count, sizeof *numbers);
    for (uint32_t number = 0; number < count; number++) numbers[number] = number;
    return numbers;
}

void rings_start(Rings *rings, size_t count) { *rings = (Rings){count_up(count), count_up(count)}; }

static uint32_t root_of(Rings *rings, uint32_t member) {
    while (rings->roots[member] != member)
        member = rings->roots[member] = rings->roots[rings->roots[member]];
    return member;
}

void rings_join(Rings *rings, uint32_t one, uint32_t other) {
    if (root_of(rings, one) == root_of(rings, other)) return;
    rings->roots[root_of(rings, one)] = root_of(rings, other);
    const uint32_t next = rings->next[one];
    rings->next[one] = rings->next[other];
    rings->next[other] = next;
}

void rings_release(Rings *rings) {
    release(rings->next);
    release(rings->roots);
}

// False if one is not known.
static bool images_make(Images *images, const Tables *tables, const Span *span, Naming naming) {
    const size_t count = tables->cells.list.count;
    *images = (Images){allocate(count, sizeof *images->of_cell), count, naming};
    bool are_known = true;
    for (size_t number = 0; number < count; number++) {
        const Cell *cell = &tables->cells.list.items[number];
        if (!owners_are_named(cell, span->members)) continue;
        uint32_t *own = images->of_cell[number] = allocate(cell_content_count(cell), sizeof *own);
        for (uint32_t content = 0; content < cell_content_count(cell); content++) {
            const Content image = owners_rename(cell_content(cell, content), naming);
            own[content] = interner_find(&cell->contents, &image, sizeof image);
            are_known &= own[content] != NOT_INTERNED;
        }
        // A frozen cell stays as it is.
        are_known &=
            span->frozen[number] == NOT_FROZEN || own[span->frozen[number]] == span->frozen[number];
    }
    return are_known;
}

static void images_release(Images *images) {
    for (size_t cell = 0; cell < images->cell_count; cell++) release(images->of_cell[cell]);
    release(images->of_cell);
}

uint32_t likeness_silent_entry(const Tables *tables, const Span *span, const TableState *state) {
    const TableMove *move = &tables->moves.items[state->first_move];
    if (state->move_count != 1 || span->frozen[move->cell] == NOT_FROZEN) return NO_STATE;
    const uint32_t number = move->first_entry + span->frozen[move->cell];
    const Entry entry = tables->entries.items[number];
    return entry.outcome == OUTCOME_MOVES && entry.flags == 0 ? number : NO_STATE;
}

static int compare_deeds(const void *first, const void *second) {
    const Deed *one = first;
    const Deed *other = second;
    if (one->cause != other->cause) return one->cause < other->cause ? -1 : 1;
    if (one->effect != other->effect) return one->effect < other->effect ? -1 : 1;
    return (one->entry > other->entry) - (one->entry < other->entry);
}

static void list_deeds_of_move(const Tables *tables, const Span *span, const Images *images,
                               const TableMove *move, Deeds *deeds) {
    const uint32_t thread = move->move.thread;
    const uint32_t *image = images->of_cell[move->cell];
    const bool ends =
        (span->members >> thread & 1) != 0 && span_ending_thread(tables, move->cell) == thread;
    const uint32_t only = ends ? 0 : span->frozen[move->cell];
    for (uint32_t content = 0; content < tables_entry_count(tables, move); content++) {
        const Entry entry = tables->entries.items[move->first_entry + content];
        if (entry.outcome == OUTCOME_DISABLED || (only != NOT_FROZEN && content != only)) continue;
        const bool moves = entry.outcome == OUTCOME_MOVES;
        uint64_t result = entry.outcome == OUTCOME_CUT ? tables->cuts.items[entry.next].kind : 0;
        if (moves) result = image != NULL ? image[entry.content] : entry.content;
        if (moves && ends) result = entry.content == span_finished_content(tables, move->cell);
        ARRAY_PUSH(deeds, (Deed){(uint64_t)(ends ? OWN_ENDING : move->cell) << 32 |
                                     (image != NULL ? image[content] : content),
                                 result << 16 | (uint64_t)entry.flags << 8 | entry.outcome,
                                 move->first_entry + content,
                                 moves ? tables->first_state[thread] + entry.next : NO_STATE});
    }
}

// They are sorted, since a renaming changes which alternative wakes which thread.
static void list_deeds(const Tables *tables, const Span *span, const Images *images,
                       uint32_t number, Deeds *deeds) {
    const TableState *state = &tables->states.items[number];
    deeds->count = 0;
    for (uint32_t move = 0; move < state->move_count; move++)
        list_deeds_of_move(tables, span, images, &tables->moves.items[state->first_move + move],
                           deeds);
    if (deeds->count > 1) qsort(deeds->items, deeds->count, sizeof *deeds->items, compare_deeds);
}

// The members' states as one automaton, with the others' left bare.
typedef struct Draft {
    Interner known_labels;
    ARRAY(uint64_t) label;
    ARRAY(uint32_t) labels;
    ARRAY(uint32_t) first_successors;
    ARRAY(uint32_t) successors;
    Deeds deeds;
} Draft;

static const Operation *operation_at(const Tables *tables, uint32_t state) {
    return machine_operation(tables->machine, tables->states.items[state].origin.local);
}

// A sleep before a silent step must not be lost, and nor must a loop of them.
static void add_successor(Draft *draft, const Tables *tables, const Span *span, uint32_t thread,
                          uint32_t next) {
    uint64_t flags = 0;
    for (uint32_t left = tables_state_count(tables, thread); next != NO_STATE && left > 0; left--) {
        const uint32_t entry = likeness_silent_entry(tables, span, &tables->states.items[next]);
        if (entry == NO_STATE) break;
        flags |= operation_at(tables, next)->flags & FLAG_AFTER_SLEEP;
        next = tables->first_state[thread] + tables->entries.items[entry].next;
    }
    ARRAY_PUSH(&draft->label, flags);
    ARRAY_PUSH(&draft->successors, next);
}

static void label_state(Draft *draft, const Tables *tables, uint32_t number) {
    const TableState *state = &tables->states.items[number];
    const Operation *operation = operation_at(tables, number);
    ARRAY_PUSH(&draft->label, (uint64_t)(operation->flags & (FLAG_SLEEPS | FLAG_AFTER_SLEEP))
                                      << 16 |
                                  (uint64_t)state->phase << 8 | (uint64_t)state->may_race);
    if (operation->kind == OPERATION_EXIT) {
        ARRAY_PUSH(&draft->label, operation->operand);
        ARRAY_PUSH(&draft->label, operation->expected);
    }
    if (operation->kind != OPERATION_EXIT && !state->may_race) return;
    ARRAY_PUSH(&draft->label, operation->address);
    ARRAY_PUSH(&draft->label, (uint64_t)operation->flags << 48 | (uint64_t)operation->size << 32 |
                                  (uint64_t)operation->detail << 16 | operation->kind);
}

static bool has_class(const Tables *tables, const Span *span, uint32_t thread, uint32_t state) {
    return (span->members >> thread & 1) != 0 &&
           likeness_silent_entry(tables, span, &tables->states.items[state]) == NO_STATE;
}

static void draft_state(Draft *draft, const Tables *tables, const Span *span, const Images *images,
                        uint32_t thread, uint32_t state) {
    ARRAY_PUSH(&draft->first_successors, (uint32_t)draft->successors.count);
    draft->label.count = draft->deeds.count = 0;
    const bool is_alike = has_class(tables, span, thread, state);
    ARRAY_PUSH(&draft->label, is_alike ? NO_STATE : state);
    if (is_alike) label_state(draft, tables, state);
    if (is_alike) list_deeds(tables, span, images, state, &draft->deeds);
    for (const Deed *deed = draft->deeds.items; deed < ARRAY_END(&draft->deeds); deed++) {
        ARRAY_PUSH(&draft->label, deed->cause);
        ARRAY_PUSH(&draft->label, deed->effect);
        add_successor(draft, tables, span, thread, deed->next);
    }
    ARRAY_PUSH(&draft->labels, interner_add(&draft->known_labels, draft->label.items,
                                            draft->label.count * sizeof *draft->label.items));
}

// Each member is taken as if it were the first.
static bool images_as_first(Images *images, const Tables *tables, const Span *span,
                            uint32_t thread) {
    const bool is_member = (span->members >> thread & 1) != 0;
    return images_make(
        images, tables, span,
        is_member ? naming_swap(NAMING_IDENTITY, thread, (uint32_t)__builtin_ctzll(span->members))
                  : NAMING_IDENTITY);
}

static void number_classes(Likeness *likeness, const Tables *tables, const Span *span) {
    likeness->holders = allocate(tables->states.count, sizeof *likeness->holders);
    Interner numbers = {0};
    for (uint32_t thread = 0; thread < tables->thread_count; thread++)
        for (uint32_t state = tables->first_state[thread]; state < tables->first_state[thread + 1];
             state++) {
            uint32_t *class = &likeness->classes[state];
            *class = has_class(tables, span, thread, state)
                         ? interner_add(&numbers, class, sizeof *class)
                         : NO_CLASS;
            if (*class != NO_CLASS) likeness->holders[*class] |= UINT64_C(1) << thread;
        }
    likeness->class_count = interner_count(&numbers);
    interner_release(&numbers);
}

bool likeness_find(Likeness *likeness, const Tables *tables, const Span *span) {
    *likeness = (Likeness){0};
    Draft draft = {0};
    bool are_known = true;
    for (uint32_t thread = 0; are_known && thread < tables->thread_count; thread++) {
        Images images;
        are_known = images_as_first(&images, tables, span, thread);
        for (uint32_t state = tables->first_state[thread];
             are_known && state < tables->first_state[thread + 1]; state++)
            draft_state(&draft, tables, span, &images, thread, state);
        images_release(&images);
    }
    ARRAY_PUSH(&draft.first_successors, (uint32_t)draft.successors.count);
    if (are_known) {
        likeness->classes =
            minimise(&(LabelledGraph){tables->states.count, draft.labels.items,
                                      draft.first_successors.items, draft.successors.items});
        number_classes(likeness, tables, span);
    }
    interner_release(&draft.known_labels);
    ARRAY_RELEASE(&draft.label);
    ARRAY_RELEASE(&draft.labels);
    ARRAY_RELEASE(&draft.first_successors);
    ARRAY_RELEASE(&draft.successors);
    ARRAY_RELEASE(&draft.deeds);
    return are_known;
}

void likeness_release(Likeness *likeness) {
    release(likeness->classes);
    release(likeness->holders);
}

static bool meets_a_name(const Tables *tables, const Images *images, const TableState *state) {
    for (uint32_t move = 0; move < state->move_count; move++)
        if (images->of_cell[tables->moves.items[state->first_move + move].cell] != NULL)
            return true;
    return false;
}

// Whether each state of the thread does just the same when others have changed places.
static bool is_blind(const Tables *tables, const Span *span, uint32_t thread, Naming naming,
                     Rings *entries) {
    Images same;
    Images renamed;
    bool is = images_make(&same, tables, span, NAMING_IDENTITY);
    is &= images_make(&renamed, tables, span, naming);
    Deeds before = {0};
    Deeds after = {0};
    for (uint32_t state = tables->first_state[thread];
         is && state < tables->first_state[thread + 1]; state++) {
        if (!meets_a_name(tables, &same, &tables->states.items[state])) continue;
        list_deeds(tables, span, &same, state, &before);
        list_deeds(tables, span, &renamed, state, &after);
        for (size_t index = 0; is && index < before.count; index++) {
            const Deed one = before.items[index];
            const Deed other = after.items[index];
            is = one.cause == other.cause && one.effect == other.effect && one.next == other.next;
            if (is) rings_join(entries, one.entry, other.entry);
        }
    }
    ARRAY_RELEASE(&before);
    ARRAY_RELEASE(&after);
    images_release(&same);
    images_release(&renamed);
    return is;
}

// The states of one class have their deeds in the same order.
static void join_entries_of_classes(const Likeness *likeness, const Tables *tables,
                                    const Span *span, Rings *entries) {
    Deeds *firsts = allocate(likeness->class_count, sizeof *firsts);
    Deeds deeds = {0};
    for (uint64_t rest = span->members; rest != 0; rest &= rest - 1) {
        const uint32_t thread = (uint32_t)__builtin_ctzll(rest);
        Images images;
        images_as_first(&images, tables, span, thread);
        for (uint32_t state = tables->first_state[thread]; state < tables->first_state[thread + 1];
             state++) {
            const uint32_t class = likeness->classes[state];
            if (class == NO_CLASS || likeness->holders[class] != span->members) continue;
            list_deeds(tables, span, &images, state, &deeds);
            if (firsts[class].count == 0) ARRAY_APPEND(&firsts[class], &deeds);
            for (size_t index = 0; index < deeds.count; index++)
                rings_join(entries, deeds.items[index].entry, firsts[class].items[index].entry);
        }
        images_release(&images);
    }
    for (uint32_t class = 0; class < likeness->class_count; class ++) ARRAY_RELEASE(&firsts[class]);
    release(firsts);
    ARRAY_RELEASE(&deeds);
}

bool likeness_is_unseen(const Likeness *likeness, const Tables *tables, const Span *span,
                        Rings *entries) {
    for (uint32_t thread = 0; thread < tables->thread_count; thread++) {
        Naming generators[2];
        owners_generators(span->members & ~(UINT64_C(1) << thread), generators);
        if (!is_blind(tables, span, thread, generators[0], entries) ||
            !is_blind(tables, span, thread, generators[1], entries))
            return false;
    }
    join_entries_of_classes(likeness, tables, span, entries);
    return true;
}
