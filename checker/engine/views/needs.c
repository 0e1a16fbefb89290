#include "engine/views/needs.h"

#include "engine/views/rearranging.h"

typedef enum NeedKind { NEED_LAST_WRITE, NEED_VALUE, NEED_CATCHING_UP, NEED_KIND_COUNT } NeedKind;

// The detail is the number of the value, or the thread that must catch up.
static Need need_of(NeedKind kind, uint32_t location, uint64_t detail) {
    return (Need){.detail = detail, .kind = location * NEED_KIND_COUNT + kind};
}

// The views are open at the edge's state.
static uint32_t message_met(Views *views, Edge edge) {
    const uint32_t location = views_study(views, edge.move).location;
    return location != NO_LOCATION ? store_count(&views->source, location) - 1 - edge.age : 0;
}

static void list_needed_writes(Views *views, Edge edge, NeedList *raised) {
    const MoveFacts facts = views_study(views, edge.move);
    ARRAY_PUSH(raised, need_of(NEED_LAST_WRITE, facts.location, 0));
    const Message *message =
        store_message(&views->source, facts.location, message_met(views, edge));
    const Location *location = &views->layout.locations.items[facts.location];
    if (!facts.is_store && (message->flags & MESSAGE_ANY_BYTE) == 0 && !location->is_open &&
        !location_is_wide(location))
        ARRAY_PUSH(raised, need_of(NEED_VALUE, facts.location, message->value));
}

static void list_writes(Views *views, Edge edge, NeedList *met) {
    const Action action = views_action(
        views, edge.move, edge.entry - views->tables->moves.items[edge.move].first_entry);
    for (const Access *access = action.accesses; access < action.accesses + action.access_count;
         access++) {
        if (!access->writes || access->location >= views->layout.history_count) continue;
        ARRAY_PUSH(met, need_of(NEED_VALUE, access->location, access->new_value));
        if (edge.age == 0 && !store_holds(&views->source))
            ARRAY_PUSH(met, need_of(NEED_LAST_WRITE, access->location, 0));
    }
}

static void list_catching_up(Views *views, const uint64_t *state, Edge edge, NeedList *met) {
    const uint32_t content = edge.entry - views->tables->moves.items[edge.move].first_entry;
    const Store *after = views_preview(views, views_word(views, state), edge.move, content,
                                       message_met(views, edge));
    for (uint32_t location = 0; location < views->layout.history_count; location++) {
        const uint32_t slot = store_current(after, edge.thread)[location];
        const uint64_t writers = views->layout.locations.items[location].writers;
        const bool is_last =
            slot == store_message(after, location, store_count(after, location) - 1)->slot;
        const bool moves_forward = slot > store_current(&views->source, edge.thread)[location];
        if (is_last || (moves_forward && __builtin_popcountll(writers) == 1))
            ARRAY_PUSH(met, need_of(NEED_CATCHING_UP, location, edge.thread));
    }
}

void needs_list(const Space *space, const uint64_t *state, Edge edge, NeedList *raised,
                NeedList *met) {
    Views *views = views_of(space);
    views_open(views, views_word(views, state));
    if (space->precision.fidelity == FIDELITY_PROVES) {
        if (edge.age > 0) list_needed_writes(views, edge, raised);
        list_writes(views, edge, met);
        return;
    }
    if (edge.age > 0)
        ARRAY_PUSH(raised,
                   need_of(NEED_CATCHING_UP, views_study(views, edge.move).location, edge.thread));
    list_catching_up(views, state, edge, met);
}

Need needs_rename(const Space *space, Need need, Naming naming) {
    const Renamings *renamings = views_of(space)->catalogue->renamings;
    const Rearrangement rearrangement = rearrangement_of(renamings, naming);
    const uint32_t location = need.kind / NEED_KIND_COUNT;
    const uint32_t twin =
        rearrangement_apply(&rearrangement, renamings->first_location + location) -
        renamings->first_location;
    // The detail of NEED_LAST_WRITE is NO_VALUE, which stays so.
    const uint32_t value = renamings_value(renamings, location, (uint32_t)need.detail);
    need.detail = rearrangement_apply(&rearrangement, value) - renamings_value(renamings, twin, 0);
    need.kind = twin * NEED_KIND_COUNT + need.kind % NEED_KIND_COUNT;
    return need;
}
