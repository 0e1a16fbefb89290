// C gives a variable no value outside its block, so wiping it there changes no run of a correct
// program, and a guard fails any that touches it there.
//
// The debug information lists the code of a block, but compilers put stray instructions of other
// blocks in its midst. So leaving the list does not show that the block has ended. That is taken
// to be so only where the code comes to a statement that it can also reach *before* the block, or
// from which only such a statement leads back. A doubt makes a variable live longer, never shorter.
#include "frontend/instrument/scopes.h"

#include "frontend/instrument/hooks.h"
#include "frontend/instrument/temporaries.h"

// A set of these for each statement.
typedef enum LifeMark {
    MARK_INSIDE = 1,
    MARK_BEFORE = 2,
    MARK_FOLLOWS = 4, // it comes after an inside statement, with none between that is before
    MARK_LEADS = 8,   // likewise, it leads to one
    MARK_ALIVE = MARK_FOLLOWS | MARK_LEADS,
    MARK_BEGINS = 16,
    MARK_ENDS = 32,
} LifeMark;

struct Scopes {
    const Function *function;
    const DeadValues *dead;
    Sites *sites;
    uint8_t **marks; // for each local; NULL if it has no block that matters
    PartList latest; // layout, which the next site will mostly have too
};

static bool is_alive(const uint8_t *marks, size_t statement) {
    return marks == NULL || (marks[statement] & MARK_ALIVE) == MARK_ALIVE;
}

// Clang lists the call that destroys a variable outside its block. The elements of an array are
// destroyed in a loop, whose pointer cannot be traced.
static void mark_cleanups(const Function *function, const Local *local, uint8_t *marks) {
    bool is_at_end = false;
    for (size_t index = 0; index < function->statements.count; index++) {
        const Instruction *instruction = &function->statements.items[index].instruction;
        is_at_end |= marks[index] != 0;
        if (instruction->kind != INSTRUCTION_CALL || hooks_kind(instruction) != HOOK_NONE ||
            marks[index] != 0 || !(is_at_end || calls_destructor(instruction)))
            continue;
        const Instruction *taking = temporaries_trace_argument(function, index);
        is_at_end = is_at_end && calls_destructor(instruction);
        if (taking != NULL ? local_holds(local, taking->frame_offset)
                           : is_at_end && local->holds_array)
            marks[index] = MARK_INSIDE;
    }
}

// An address that is taken outside the block is taken for the next call, or for the block.
static void mark_inside(const Function *function, const Local *local, uint8_t *marks) {
    const size_t count = function->statements.count;
    for (const Stretch *stretch = local->block.items; stretch != ARRAY_END(&local->block);
         stretch++)
        for (size_t index = stretch->first; index <= stretch->last; index++)
            marks[index] = MARK_INSIDE;
    bool is_pointed_at = false;
    for (size_t index = 0; index < count; index++) {
        const Instruction *instruction = &function->statements.items[index].instruction;
        is_pointed_at =
            marks[index] == 0 && (is_pointed_at || local_is_pointed_at(local, instruction));
        if (is_pointed_at || local_is_touched(local, instruction)) marks[index] = MARK_INSIDE;
        is_pointed_at &= runs_straight_on(instruction) || hooks_kind(instruction) != HOOK_NONE;
    }
    if (function->is_from_clang) mark_cleanups(function, local, marks);
    for (size_t index = count - 1; index-- > 0;)
        if (function->statements.items[index].instruction.kind == INSTRUCTION_NONE)
            marks[index] = marks[index + 1];
}

// Whether the next statement only happens to follow, as one block's landing pad does another's.
static bool never_goes_on(const Function *function, size_t index) {
    const Statement *call = &function->statements.items[index];
    if (call[1].instruction.unwinds) return false;
    if (call[1].is_landing_pad) return call->target != index + 1;
    if (call->instruction.unwinds) call--;
    return call->instruction.kind == INSTRUCTION_CALL &&
           symbols_match(call->instruction.target,
                         "_Unwind_Resume __cxa_throw __cxa_rethrow _ZSt9terminatev "
                         "__clang_call_terminate __ubsan_handle_missing_return exit abort");
}

// Passes the mark along the edges, or against them, to each statement that lacks `barrier`.
static void spread(const Function *function, uint8_t *marks, LifeMark mark, LifeMark barrier) {
    const size_t count = function->statements.count;
    const bool backwards = mark == MARK_LEADS;
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t step = 0; step < count; step++) {
            const size_t index = backwards ? count - 1 - step : step;
            size_t next[2];
            for (size_t each = statement_successors(function, index, next); each-- > 0;) {
                const uint8_t from = marks[backwards ? next[each] : index];
                uint8_t *to = &marks[backwards ? index : next[each]];
                if ((from & mark) == 0 || (*to & (mark | barrier)) != 0) continue;
                if (mark == MARK_BEFORE && next[each] == index + 1 &&
                    never_goes_on(function, index))
                    continue;
                *to |= (uint8_t)mark;
                changed = true;
            }
        }
    }
}

// The frame may already be gone there.
static bool only_returns(const Function *function, size_t index) {
    const Statement *statements = function->statements.items;
    while (index + 1 < function->statements.count &&
           statements[index].instruction.kind <= INSTRUCTION_PLAIN)
        index++;
    return statements[index].instruction.kind == INSTRUCTION_RETURN;
}

// A temporary may be made in one branch and destroyed in another, under a flag. So it is alive
// wherever it may have been made, up to its destructor.
static void mark_until_destroyed(const Function *function, const Local *local, uint8_t *marks) {
    for (const Stretch *call = local->block.items; call != ARRAY_END(&local->block); call++)
        if (call->last + 1 < function->statements.count && marks[call->last + 1] == 0 &&
            !function->statements.items[call->last + 1].is_jumped_to)
            marks[call->last + 1] = MARK_BEFORE;
    spread(function, marks, MARK_FOLLOWS, MARK_BEFORE);
    for (size_t index = 0; index < function->statements.count; index++) marks[index] |= MARK_LEADS;
}

static void mark_between_uses(const Function *function, uint8_t *marks) {
    if (marks[0] == 0) marks[0] = MARK_BEFORE;
    spread(function, marks, MARK_BEFORE, MARK_INSIDE);
    spread(function, marks, MARK_FOLLOWS, MARK_BEFORE);
    spread(function, marks, MARK_LEADS, MARK_BEFORE);
}

static uint8_t *mark_life(const Function *function, const Local *local) {
    const size_t count = function->statements.count;
    uint8_t *marks = allocate(count, sizeof *marks);
    mark_inside(function, local, marks);
    for (size_t index = 0; index < count; index++)
        if (marks[index] == MARK_INSIDE) marks[index] |= MARK_ALIVE;
    if (local->is_temporary)
        mark_until_destroyed(function, local, marks);
    else
        mark_between_uses(function, marks);
    for (size_t index = 0; index < count; index++) {
        size_t next[2];
        for (size_t each = statement_successors(function, index, next); each-- > 0;)
            if (is_alive(marks, index) != is_alive(marks, next[each]) &&
                !only_returns(function, next[each]))
                marks[next[each]] |= is_alive(marks, index) ? MARK_ENDS : MARK_BEGINS;
    }
    return marks;
}

// The other variables are always written before they are read, and zeroed after their last use.
static bool needs_wiping(const Scopes *scopes, const Local *local, size_t statement) {
    return local->variable != 0 && !local->is_parameter &&
           !dead_values_is_dead(scopes->dead, local->offset, local->size, statement);
}

// Only its address can carry a result out of its block unseen.
static bool has_own_life(const Function *function, const Local *local) {
    return local->block.count > 0 && !function->has_unknown_jump && !function->anchors.is_obscure &&
           !(local->may_be_result && local->is_in_reach && function->is_from_clang);
}

Scopes *scopes_open(const Function *function, const DeadValues *dead, Sites *sites) {
    Scopes *scopes = allocate(1, sizeof *scopes);
    *scopes =
        (Scopes){.function = function,
                 .dead = dead,
                 .sites = sites,
                 .marks = (uint8_t **)allocate(function->locals.count + 1, sizeof(uint8_t *))};
    for (size_t index = 0; index < function->locals.count; index++) {
        const Local *local = &function->locals.items[index];
        if (has_own_life(function, local) && needs_wiping(scopes, local, 0))
            scopes->marks[index] = mark_life(function, local);
    }
    return scopes;
}

void scopes_close(Scopes *scopes) {
    for (size_t index = 0; index < scopes->function->locals.count; index++)
        release(scopes->marks[index]);
    release((void *)scopes->marks);
    release(scopes);
}

size_t scopes_start_of_body(const Function *function) {
    size_t index = 0;
    while (index < function->statements.count && !function->statements.items[index].is_jumped_to &&
           function->statements.items[index].instruction.kind <= INSTRUCTION_PLAIN)
        index++;
    return index;
}

static PartList begin_list(const Scopes *scopes) {
    return (PartList){(uint32_t)scopes->sites->frame_parts.count, 0};
}

static void add_part(Scopes *scopes, PartList *list, const Local *local, PartKind kind) {
    ARRAY_PUSH(&scopes->sites->frame_parts,
               (FramePart){local->offset, local->size, local->variable, kind});
    list->count++;
}

PartList scopes_first_changes(Scopes *scopes) {
    const Function *function = scopes->function;
    PartList list = begin_list(scopes);
    if (only_returns(function, 0)) return list;
    for (const Local *local = function->locals.items; local != ARRAY_END(&function->locals);
         local++)
        if (local->is_gap || needs_wiping(scopes, local, 0))
            add_part(scopes, &list, local, PART_ENDED);
    return list;
}

PartList scopes_changes(Scopes *scopes, size_t statement) {
    PartList list = begin_list(scopes);
    for (size_t index = 0; index < scopes->function->locals.count; index++) {
        const Local *local = &scopes->function->locals.items[index];
        const uint8_t marks = scopes->marks[index] != NULL ? scopes->marks[index][statement] : 0;
        if ((marks & MARK_ENDS) != 0 && needs_wiping(scopes, local, statement))
            add_part(scopes, &list, local, PART_ENDED);
        if ((marks & MARK_BEGINS) != 0 && local->is_in_reach)
            add_part(scopes, &list, local, PART_ALIVE);
    }
    return list;
}

// Below the lowest variable may lie arguments, or an array of variable length.
static PartList list_parts(Scopes *scopes, size_t statement) {
    const Function *function = scopes->function;
    PartList list = begin_list(scopes);
    Local gap = {0};
    for (size_t index = 1; !function->anchors.is_obscure && index <= function->locals.count;
         index++) {
        const Local *local = index < function->locals.count ? &function->locals.items[index] : NULL;
        if (local != NULL && !local->is_in_reach) {
            if (gap.size == 0) gap.offset = local->offset;
            gap.size += local->size;
            continue;
        }
        if (gap.size > 0) add_part(scopes, &list, &gap, PART_GAP);
        gap = (Local){.variable = local != NULL ? local->variable : 0};
        if (gap.variable != 0)
            add_part(scopes, &list, local,
                     is_alive(scopes->marks[index], statement) ? PART_ALIVE : PART_ENDED);
    }
    return list;
}

Layout scopes_layout(Scopes *scopes, size_t statement) {
    const PartList list = list_parts(scopes, statement);
    const FramePart *parts = scopes->sites->frame_parts.items;
    if (list.count > 0 && list.count == scopes->latest.count &&
        memcmp(&parts[list.first], &parts[scopes->latest.first], list.count * sizeof *parts) == 0)
        scopes->sites->frame_parts.count = list.first;
    else
        scopes->latest = list;
    const Statement *own = &scopes->function->statements.items[statement];
    return (Layout){.parts = scopes->latest,
                    .counts_from_stack = scopes->function->anchors.counts_from_stack,
                    .is_unchecked = own->instruction.names_slot ||
                                    (own->site.is_inline && strstr(own->text, "sp") != NULL),
                    .has_returned = own->instruction.kind == INSTRUCTION_RETURN};
}
