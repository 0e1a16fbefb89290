#include "engine/partial_order/survey.h"

void survey_release(Survey *survey) {
    ARRAY_RELEASE(&survey->states);
    ARRAY_RELEASE(&survey->first_arrows);
    ARRAY_RELEASE(&survey->arrows);
    ARRAY_RELEASE(&survey->finish_order);
}

static bool is_quiet(const Tables *tables, Arrow arrow) {
    const TableMove *move = &tables->moves.items[arrow.move];
    return !move->move.is_flush &&
           tables->entries.items[arrow.entry].content == arrow.entry - move->first_entry;
}

// For each row, the one that stands for its strongly connected component among the quiet arrows.
// The caller releases them.
static uint32_t *find_heads(const Survey *survey, const Tables *tables) {
    const size_t rows = survey->states.count;
    uint32_t *heads = allocate(rows, sizeof *heads);
    uint32_t *places = allocate(rows, sizeof *places); // among the open rows, plus one
    size_t *taken = allocate(rows, sizeof *taken);
    ARRAY(uint32_t) path = {0};
    uint32_t *open = allocate(rows, sizeof *open);
    uint32_t open_count = 0;
    uint32_t *roots = allocate(rows, sizeof *roots); // the places at which open components begin
    size_t depth = 0;
    for (uint32_t first = 1; first < rows; first++) {
        if (places[first] == 0) ARRAY_PUSH(&path, first);
        while (path.count > 0) {
            const uint32_t row = path.items[path.count - 1];
            if (places[row] == 0) {
                open[open_count++] = row;
                places[row] = open_count;
                roots[++depth] = places[row];
            }
            const size_t next = survey->first_arrows.items[row] + taken[row]++;
            if (next < survey->first_arrows.items[row + 1]) {
                const Arrow arrow = survey->arrows.items[next];
                if (!is_quiet(tables, arrow) || heads[arrow.target] != 0) continue;
                if (places[arrow.target] == 0) ARRAY_PUSH(&path, arrow.target);
                while (places[arrow.target] != 0 && roots[depth] > places[arrow.target]) depth--;
                continue;
            }
            path.count--;
            if (roots[depth] != places[row]) continue;
            depth--;
            while (open_count >= places[row]) heads[open[--open_count]] = row;
        }
    }
    release(places);
    release(taken);
    ARRAY_RELEASE(&path);
    release(open);
    release(roots);
    return heads;
}

void survey_split(const Survey *survey, const Tables *tables, Arrows *waits, Survey *others) {
    const size_t rows = survey->states.count;
    uint32_t *heads = find_heads(survey, tables);
    uint32_t *followers = allocate(rows, sizeof *followers); // lists that begin at each head
    for (uint32_t row = 1; row < rows; row++) {
        if (heads[row] == row) continue;
        followers[row] = followers[heads[row]];
        followers[heads[row]] = row;
    }
    ARRAY_APPEND(&others->states, &survey->states);
    const size_t *firsts = survey->first_arrows.items;
    for (uint32_t row = 0; row < rows; row++) {
        ARRAY_PUSH(&others->first_arrows, others->arrows.count);
        for (uint32_t each = heads[row] == row ? row : 0; each != 0; each = followers[each])
            for (size_t next = firsts[each]; next < firsts[each + 1]; next++) {
                const Arrow arrow = survey->arrows.items[next];
                if (heads[arrow.target] == row && is_quiet(tables, arrow))
                    ARRAY_PUSH(waits, arrow);
                else
                    ARRAY_PUSH(&others->arrows,
                               (Arrow){arrow.move, arrow.entry, heads[arrow.target]});
            }
    }
    ARRAY_PUSH(&others->first_arrows, others->arrows.count);
    release(heads);
    release(followers);
}
