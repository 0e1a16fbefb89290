#include "engine/views/needs.h"

typedef enum NeedKind { NEED_LAST_WRITE, NEED_VALUE, NEED_CATCHING_UP, NEED_KIND_COUNT } NeedKind;

// The detail is the value, or the thread that must catch up.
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
    if (!facts.is_store && (message->flags & MESSAGE_ANY_BYTE) == 0 &&
        !views->layout.locations.items[facts.location].is_open)
        ARRAY_PUSH(raised, need_of(NEED_VALUE, facts.location, views_value(views, message)));
}

static void list_writes(const Views *views, Edge edge, NeedList *met) {
    const Layout *layout = &views->layout;
    const TableMove *move = &views->tables->moves.items[edge.move];
    const Operation operation = knowledge_operation(views->knowledge, move->from.local);
    const Effect effect = operation_apply(&operation, edge.thread, move->move.alternative,
                                          edge_content(views->tables, edge));
    const Usage bytes = {.address = operation.address, .size = (uint8_t)operation.size};
    for (uint32_t number = 0; effect.stores && number < layout->history_count; number++) {
        const Location *location = &layout->locations.items[number];
        if (!usage_touches(&bytes, location)) continue;
        const uint64_t value = content_get(effect.content, location->address, location->size);
        ARRAY_PUSH(met, need_of(NEED_VALUE, number, value));
        if (edge.age == 0) ARRAY_PUSH(met, need_of(NEED_LAST_WRITE, number, 0));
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
