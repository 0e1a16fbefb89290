#include "engine/symmetry/likeness.h"

#include "engine/symmetry/owners.h"
#include "engine/tables/minimise.h"

#include <stdlib.h>

enum { OWN_ENDING = INT32_MAX }; // in place of the number of that cell

// An entry that is not disabled, in terms that do not depend on the thread.
typedef struct Deed {
    uint64_t cause;  // the cell and its content
    uint64_t effect; // the outcome, the flags, and the next content or the kind of bound
    uint32_t move;
    uint32_t entry;
} Deed;

typedef ARRAY(Deed) Deeds;

// What a naming makes of each content; NULL for a cell that stays as it is.
typedef struct Images {
    uint32_t **of_cell;
    size_t cell_count;
} Images;

// False if one is not known.
static bool images_make(Images *images, const Span *span, Naming naming) {
    const size_t count = span->tables->cells.list.count;
    *images = (Images){allocate(count, sizeof *images->of_cell), count};
    bool are_known = true;
    for (size_t number = 0; number < count; number++) {
        const Cell *cell = &span->tables->cells.list.items[number];
        if (span->keepers[number] != CELL_COMMON || !owners_are_named(cell, span->members))
            continue;
        uint32_t *own = images->of_cell[number] = allocate(cell_content_count(cell), sizeof *own);
        for (uint32_t content = 0; content < cell_content_count(cell); content++) {
            const Content image = owners_rename(cell_content(cell, content), naming);
            own[content] = interner_find(&cell->contents, &image, sizeof image);
            are_known &= own[content] != NOT_INTERNED;
        }
    }
    return are_known;
}

// Each member is taken as if it were the first.
static bool images_as_first(Images *images, const Span *span, uint32_t member) {
    return images_make(
        images, span,
        naming_swap(NAMING_IDENTITY, member, (uint32_t)__builtin_ctzll(span->members)));
}

static void images_release(Images *images) {
    for (size_t cell = 0; cell < images->cell_count; cell++) release(images->of_cell[cell]);
    release(images->of_cell);
}

static const TableState *state_of(const Span *span, uint32_t stance) {
    return &span->tables->states.items[span->stances.items[stance].state];
}

static const Operation *operation_in(const Span *span, uint32_t stance) {
    return machine_operation(span->tables->machine, state_of(span, stance)->origin.local);
}

uint32_t likeness_silent_entry(const Span *span, uint32_t stance) {
    const TableState *state = state_of(span, stance);
    if (state->move_count != 1 || span->stances.items[stance].thread == span->parent)
        return NO_STATE;
    const TableMove *move = &span->tables->moves.items[state->first_move];
    if (span->keepers[move->cell] == CELL_COMMON) return NO_STATE;
    const uint32_t number = move->first_entry + span_content(span, stance, move->cell);
    const Entry entry = span->tables->entries.items[number];
    return entry.outcome == OUTCOME_MOVES && entry.flags == 0 ? number : NO_STATE;
}

static int compare_deeds(const void *first, const void *second) {
    const Deed *one = first;
    const Deed *other = second;
    if (one->cause != other->cause) return one->cause < other->cause ? -1 : 1;
    if (one->effect != other->effect) return one->effect < other->effect ? -1 : 1;
    return (one->entry > other->entry) - (one->entry < other->entry);
}

static void list_deeds_of_move(const Span *span, const Images *images, uint32_t stance,
                               uint32_t number, Deeds *deeds) {
    const Tables *tables = span->tables;
    const TableMove *move = &tables->moves.items[number];
    const uint32_t *image = images->of_cell[move->cell];
    const bool is_known = stance != NO_STANCE && span->keepers[move->cell] != CELL_COMMON;
    const bool ends = is_known && span_ending_thread(tables, move->cell) == move->move.thread;
    const uint32_t first = is_known ? span_content(span, stance, move->cell) : 0;
    for (uint32_t content = first;
         content < (is_known ? first + 1 : tables_entry_count(tables, move)); content++) {
        const Entry entry = tables->entries.items[move->first_entry + content];
        if (entry.outcome == OUTCOME_DISABLED) continue;
        uint64_t result = entry.outcome == OUTCOME_CUT ? tables->cuts.items[entry.next].kind : 0;
        if (entry.outcome == OUTCOME_MOVES && !ends)
            result = image != NULL ? image[entry.content] : entry.content;
        ARRAY_PUSH(deeds, (Deed){(uint64_t)(ends ? OWN_ENDING : move->cell) << 32 |
                                     (image != NULL ? image[content] : content),
                                 result << 16 | (uint64_t)entry.flags << 8 | entry.outcome, number,
                                 move->first_entry + content});
    }
}

// With no stance, for every content. They are sorted, since a renaming changes which alternative
// wakes which thread.
static void list_deeds(const Span *span, const Images *images, const TableState *state,
                       uint32_t stance, Deeds *deeds) {
    deeds->count = 0;
    for (uint32_t move = 0; move < state->move_count; move++)
        list_deeds_of_move(span, images, stance, state->first_move + move, deeds);
    if (deeds->count > 1) qsort(deeds->items, deeds->count, sizeof *deeds->items, compare_deeds);
}

// The stances as one automaton, with the silent ones and the parent's left bare.
typedef struct Draft {
    const Span *span;
    Interner known_labels;
    ARRAY(uint64_t) label;
    ARRAY(uint32_t) labels;
    ARRAY(uint32_t) first_successors;
    ARRAY(uint32_t) successors;
    Deeds deeds;
} Draft;

// A sleep before a silent step must not be lost. A loop of such steps ends in one of them, which is
// like no other.
static void add_successor(Draft *draft, uint32_t stance, const Deed *deed) {
    const Span *span = draft->span;
    const Tables *tables = span->tables;
    const Entry entry = tables->entries.items[deed->entry];
    uint32_t next = entry.outcome == OUTCOME_MOVES
                        ? span_next_stance(span, stance, &tables->moves.items[deed->move], entry)
                        : NO_STANCE;
    uint64_t flags = 0;
    for (size_t left = span->stances.count; next != NO_STANCE && left > 0; left--) {
        const uint32_t silent = likeness_silent_entry(span, next);
        if (silent == NO_STATE) break;
        flags |= operation_in(span, next)->flags & FLAG_AFTER_SLEEP;
        next = span_next_stance(span, next, &tables->moves.items[state_of(span, next)->first_move],
                                tables->entries.items[silent]);
    }
    ARRAY_PUSH(&draft->label, flags);
    ARRAY_PUSH(&draft->successors, next);
}

static void label_stance(Draft *draft, uint32_t stance) {
    const TableState *state = state_of(draft->span, stance);
    const Operation *operation = operation_in(draft->span, stance);
    ARRAY_PUSH(&draft->label, (uint64_t)(operation->flags & (FLAG_SLEEPS | FLAG_AFTER_SLEEP))
                                      << 16 |
                                  (uint64_t)state->phase << 8 | (uint64_t)state->may_race);
    if (operation->kind == OPERATION_EXIT) {
        ARRAY_PUSH(&draft->label, operation->operand);
        ARRAY_PUSH(&draft->label, operation->expected);
    }
    if (operation->kind != OPERATION_EXIT && !state->may_race) return;
    ARRAY_PUSH(&draft->label, operation->address);
    ARRAY_PUSH(&draft->label, (uint64_t)operation->flags << 32 | (uint64_t)operation->size << 24 |
                                  (uint64_t)operation->detail << 8 | operation->kind);
}

static bool has_class(const Span *span, uint32_t stance) {
    return span->stances.items[stance].thread != span->parent &&
           likeness_silent_entry(span, stance) == NO_STATE;
}

static void draft_stance(Draft *draft, const Images *images, uint32_t stance) {
    ARRAY_PUSH(&draft->first_successors, (uint32_t)draft->successors.count);
    draft->label.count = draft->deeds.count = 0;
    const bool is_compared = has_class(draft->span, stance);
    ARRAY_PUSH(&draft->label, is_compared ? NO_STANCE : stance);
    if (is_compared) label_stance(draft, stance);
    if (is_compared)
        list_deeds(draft->span, images, state_of(draft->span, stance), stance, &draft->deeds);
    for (const Deed *deed = draft->deeds.items; deed < ARRAY_END(&draft->deeds); deed++) {
        ARRAY_PUSH(&draft->label, deed->cause);
        ARRAY_PUSH(&draft->label, deed->effect);
        add_successor(draft, stance, deed);
    }
    ARRAY_PUSH(&draft->labels, interner_add(&draft->known_labels, draft->label.items,
                                            draft->label.count * sizeof *draft->label.items));
}

static void number_classes(Likeness *likeness, const Span *span) {
    likeness->holders = allocate(span->stances.count, sizeof *likeness->holders);
    Interner numbers = {0};
    for (uint32_t stance = 0; stance < span->stances.count; stance++) {
        uint32_t *class = &likeness->classes[stance];
        *class = has_class(span, stance) ? interner_add(&numbers, class, sizeof *class) : NO_CLASS;
        if (*class != NO_CLASS)
            likeness->holders[*class] |= UINT64_C(1) << span->stances.items[stance].thread;
    }
    likeness->class_count = interner_count(&numbers);
    interner_release(&numbers);
}

// The stances of one thread stand together.
static uint32_t end_of_thread(const Span *span, uint32_t first) {
    uint32_t end = first;
    while (end < span->stances.count &&
           span->stances.items[end].thread == span->stances.items[first].thread)
        end++;
    return end;
}

bool likeness_find(Likeness *likeness, const Span *span) {
    *likeness = (Likeness){0};
    Draft draft = {.span = span};
    bool are_known = true;
    for (uint32_t stance = 0; are_known && stance < span->stances.count;) {
        const uint32_t thread = span->stances.items[stance].thread;
        Images images;
        are_known = thread == span->parent ? images_make(&images, span, NAMING_IDENTITY)
                                           : images_as_first(&images, span, thread);
        for (const uint32_t end = end_of_thread(span, stance); are_known && stance < end; stance++)
            draft_stance(&draft, &images, stance);
        images_release(&images);
    }
    ARRAY_PUSH(&draft.first_successors, (uint32_t)draft.successors.count);
    if (are_known) {
        likeness->classes =
            minimise(&(LabelledGraph){span->stances.count, draft.labels.items,
                                      draft.first_successors.items, draft.successors.items});
        number_classes(likeness, span);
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

static bool are_same(const Tables *tables, Deed one, Deed other) {
    const Entry entry = tables->entries.items[one.entry];
    return one.cause == other.cause && one.effect == other.effect &&
           (entry.outcome != OUTCOME_MOVES ||
            entry.next == tables->entries.items[other.entry].next);
}

// Whether each state of the thread does just the same when others have changed places.
static bool is_blind(const Span *span, uint32_t thread, Naming naming, Rings *entries) {
    const Tables *tables = span->tables;
    Images same;
    Images renamed;
    bool is = images_make(&same, span, NAMING_IDENTITY);
    is &= images_make(&renamed, span, naming);
    Deeds before = {0};
    Deeds after = {0};
    for (uint32_t number = tables->first_state[thread];
         is && number < tables->first_state[thread + 1]; number++) {
        const TableState *state = &tables->states.items[number];
        if (!meets_a_name(tables, &same, state)) continue;
        list_deeds(span, &same, state, NO_STANCE, &before);
        list_deeds(span, &renamed, state, NO_STANCE, &after);
        for (size_t index = 0; is && index < before.count; index++) {
            is = are_same(tables, before.items[index], after.items[index]);
            if (is) rings_join(entries, before.items[index].entry, after.items[index].entry);
        }
    }
    ARRAY_RELEASE(&before);
    ARRAY_RELEASE(&after);
    images_release(&same);
    images_release(&renamed);
    return is;
}

// The stances of one class have their deeds in the same order.
static void join_entries_of_classes(const Likeness *likeness, const Span *span, Rings *entries) {
    Deeds *firsts = allocate(likeness->class_count, sizeof *firsts);
    Deeds deeds = {0};
    for (uint32_t stance = 0; span->stances.items[stance].thread != span->parent;) {
        Images images;
        images_as_first(&images, span, span->stances.items[stance].thread);
        for (const uint32_t end = end_of_thread(span, stance); stance < end; stance++) {
            const uint32_t class = likeness->classes[stance];
            if (class == NO_CLASS || likeness->holders[class] != span->members) continue;
            list_deeds(span, &images, state_of(span, stance), stance, &deeds);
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

bool likeness_is_unseen(const Likeness *likeness, const Span *span, Rings *entries) {
    for (uint32_t thread = 0; thread < span->tables->thread_count; thread++) {
        Naming generators[2];
        owners_generators(span->members & ~(UINT64_C(1) << thread), generators);
        if (!is_blind(span, thread, generators[0], entries) ||
            !is_blind(span, thread, generators[1], entries))
            return false;
    }
    join_entries_of_classes(likeness, span, entries);
    return true;
}
