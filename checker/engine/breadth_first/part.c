// Two moves that commute lead to one state by two ways, so most successors are old. A state
// therefore remembers the move that first led to it, and the moves of lower threads that commute
// with that one sleep: their successors are not looked up.
//
// Why this is sound, for whatever is asked of states. Of all the last moves of shortest runs to a
// state, take one of the highest thread. If it slept, it could change places with the move before
// it, and a shortest run would end with a higher thread. So every state is found, at its own depth.
// Entries that are no move are noted whether or not they sleep.
#include "engine/breadth_first/part.h"

// A batch and its successors stay in the first-level cache, and a round's in the second.
enum {
    BATCH_STATES = 256,
    ROUND_SUCCESSORS = 24000,
    HASHES_BETWEEN_CHECKS = 2048,
    MOST_PASSES = 2
};

bool part_start(Part *part, const Plan *plan) {
    *part = (Part){.plan = plan, .ends = allocate(plan->box_count, sizeof *part->ends)};
    ARRAY_RESERVE(&part->successors, BATCH_STATES * plan->lanes.list.count);
    return visited_start(&part->visited, plan->mixer.low_bits + plan->mixer.high_bits);
}

void part_release(Part *part) {
    visited_release(&part->visited);
    release(part->ends);
    ARRAY_RELEASE(&part->frontier);
    ARRAY_RELEASE(&part->next_frontier);
    ARRAY_RELEASE(&part->successors);
    interner_release(&part->sighted_deltas);
    ARRAY_RELEASE(&part->sightings);
}

static void note_sightings(Part *part, size_t lane_number, const uint64_t *states, size_t count) {
    const Lanes *lanes = &part->plan->lanes;
    const Lane *lane = &lanes->list.items[lane_number];

    for (const uint64_t *state = states; state < states + count; state++) {
        const uint32_t delta = lane_delta_index(lane_move(lane, *state), *state);
        if (lanes->deltas.items[delta] != DELTA_NOTABLE) continue;
        const Sighting sighting = {delta, (uint32_t)lane_number, *state};
        const uint32_t number = interner_add(&part->sighted_deltas, &delta, sizeof delta);
        if (number == part->sightings.count) ARRAY_PUSH(&part->sightings, sighting);
        if (*state < part->sightings.items[number].state) part->sightings.items[number] = sighting;
    }
}

// Every successor is written, and only a real one is kept.
static size_t expand_batch(Part *part, const uint64_t *states, const uint16_t *tags, size_t count) {
    const Lanes *lanes = &part->plan->lanes;
    const uint64_t *deltas = lanes->deltas.items;
    uint64_t *out = part->successors.items;
    // Each crowd has a head start, so that one that is too large reaches a higher bit than any
    // other.
    uint32_t inside[BATCH_STATES];
    for (size_t index = 0; index < count; index++) inside[index] = WEIGHT_OF_A_WRITER - 1;
    for (size_t number = 0; number < lanes->list.count; number++) {
        const Lane lane = lanes->list.items[number];
        const uint32_t end_of_thread = (lane.thread + 1) << TAG_THREAD_SHIFT;
        uint64_t all_deltas = 0;
        for (size_t index = 0; index < count; index++) {
            const uint64_t state = states[index];
            const LaneMove move = *lane_move(&lane, state);
            const uint64_t delta = deltas[lane_delta_index(&move, state)];
            inside[index] += move.weight;
            all_deltas |= delta;
            *out = state ^ delta;
            const uint32_t last = tags[index];
            const uint32_t tag = (uint32_t)(delta >> TAG_SHIFT);
            const bool conflicts = (((tag | (last & 1)) ^ (last | 1)) & TAG_ACCESS_MASK) == 0;
            out += ((int64_t)delta > 0) & (conflicts | (last < end_of_thread));
        }
        if ((all_deltas & DELTA_NOTABLE) != 0) note_sightings(part, number, states, count);
    }
    uint32_t any_inside = 0;
    for (size_t index = 0; index < count; index++) any_inside |= inside[index];
    part->breaks_exclusion |= any_inside >= 2 * WEIGHT_OF_A_WRITER;
    return (size_t)(out - part->successors.items);
}

// One pass for each box keeps its end in a register. With many boxes a single pass is cheaper,
// though each of its steps must wait for an end to come back from memory.
static void scatter(const Plan *plan, const uint64_t *hashes, size_t count, uint64_t **ends) {
    const Plan fixed = {.owner_bits = plan->owner_bits, .boxes = plan->boxes};
    const uint32_t boxes = plan->box_count;
    for (size_t index = 0; boxes > MOST_PASSES && index < count; index++)
        *ends[plan_box_of(&fixed, hashes[index])]++ = hashes[index];
    for (uint32_t box = 0; boxes <= MOST_PASSES && box < boxes; box++) {
        uint64_t *end = ends[box];
        for (size_t index = 0; index < count; index++) {
            const uint64_t hash = hashes[index];
            *end = hash;
            end += plan_box_of(&fixed, hash) == box;
        }
        ends[box] = end;
    }
}

bool part_address(Part *part, const uint64_t *hashes, size_t count, Words *boxes) {
    const uint32_t box_count = part->plan->box_count;
    for (uint32_t box = 0; box < box_count; box++) {
        if (!ARRAY_TRY_RESERVE(&boxes[box], boxes[box].count + count + KERNEL_LOOKAHEAD))
            return false;
        part->ends[box] = boxes[box].items + boxes[box].count;
    }
    scatter(part->plan, hashes, count, part->ends);
    for (uint32_t box = 0; box < box_count; box++)
        boxes[box].count = (size_t)(part->ends[box] - boxes[box].items);
    return true;
}

// With more ranks a round is longer, so that the parcels between them do not shrink.
bool part_expand(Part *part, Words *boxes) {
    const Plan *plan = part->plan;
    const size_t most =
        (size_t)ROUND_SUCCESSORS * (plan->cluster != NULL ? plan->cluster->ranks : 1);
    for (uint32_t box = 0; box < plan->box_count; box++) boxes[box].count = 0;
    for (size_t sent = 0; sent < most && part->expanded < part->frontier.count;) {
        const size_t left = part->frontier.count - part->expanded;
        const size_t count = left < BATCH_STATES ? left : BATCH_STATES;
        uint64_t states[BATCH_STATES];
        const Mixer mixer = plan->mixer;
        uint16_t tags[BATCH_STATES];
        for (size_t index = 0; index < count; index++) {
            const uint64_t hash = part->frontier.items[part->expanded + index];
            states[index] = mixer_unhash(mixer, hash & mixer_mask(mixer));
            tags[index] = (uint16_t)((hash & ~mixer_mask(mixer)) >> TAG_SHIFT);
        }
        part->expanded += count;
        const size_t successors = expand_batch(part, states, tags, count);
        plan->kernel->hash(mixer, part->successors.items, successors);
        if (!part_address(part, part->successors.items, successors, boxes)) return false;
        sent += successors;
    }
    return true;
}

bool part_receive(Part *part, const Words *hashes) {
    if (!ARRAY_TRY_RESERVE(&part->next_frontier, part->next_frontier.count + hashes->count))
        return false;
    for (size_t done = 0; done < hashes->count;) {
        const size_t left = hashes->count - done;
        const size_t count = left < HASHES_BETWEEN_CHECKS ? left : HASHES_BETWEEN_CHECKS;
        uint64_t *end = part->next_frontier.items + part->next_frontier.count;
        const size_t taken =
            part->plan->kernel->insert(&part->visited, hashes->items + done, count, &end);
        part->next_frontier.count = (size_t)(end - part->next_frontier.items);
        done += taken;
        if ((taken < count || part->visited.count > part->visited.capacity) &&
            !visited_grow(&part->visited))
            return false;
    }
    return true;
}

void part_begin_next_level(Part *part) {
    const Words spent = part->frontier;
    part->frontier = part->next_frontier;
    part->next_frontier = spent;
    part->next_frontier.count = part->expanded = part->sightings.count = 0;
    interner_release(&part->sighted_deltas);
}
