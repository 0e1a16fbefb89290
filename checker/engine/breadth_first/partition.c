// Two moves that commute lead to one state by two ways, so most successors are old. A state
// therefore remembers the move that first led to it, and the moves of lower threads that commute
// with that one sleep: their successors are not looked up.
//
// Why this is sound, for whatever is asked of states. Of all the last moves of shortest runs to a
// state, take one of the highest thread. If it slept, it could change places with the move before
// it, and a shortest run would end with a higher thread. So every state is found, at its own depth.
// Entries that are no move are noted whether or not they sleep.
#include "engine/breadth_first/partition.h"

// A batch and its successors stay in the first-level cache, and a round's in the second.
enum {
    BATCH_STATES = 256,
    ROUND_SUCCESSORS = 24000,
    HASHES_BETWEEN_CHECKS = 2048,
    MOST_PASSES = 2
};

bool partition_start(Partition *partition, const Plan *plan) {
    *partition =
        (Partition){.plan = plan, .ends = allocate(plan->box_count, sizeof *partition->ends)};
    ARRAY_RESERVE(&partition->successors, BATCH_STATES * plan->lanes.list.count);
    return visited_start(&partition->visited, plan->mixer.low_bits + plan->mixer.high_bits);
}

void partition_release(Partition *partition) {
    visited_release(&partition->visited);
    release(partition->ends);
    ARRAY_RELEASE(&partition->frontier);
    ARRAY_RELEASE(&partition->next_frontier);
    ARRAY_RELEASE(&partition->successors);
    interner_release(&partition->sighted_deltas);
    ARRAY_RELEASE(&partition->sightings);
}

static void note_sightings(Partition *partition, size_t lane_number, const uint64_t *states,
                           size_t count) {
    const Lanes *lanes = &partition->plan->lanes;
    const Lane *lane = &lanes->list.items[lane_number];

    for (const uint64_t *state = states; state < states + count; state++) {
        const uint32_t delta = lane_delta_index(lane_move(lane, *state), *state);
        if (lanes->deltas.items[delta] != DELTA_NOTABLE) continue;
        const Sighting sighting = {delta, (uint32_t)lane_number, *state};
        const uint32_t number = interner_add(&partition->sighted_deltas, &delta, sizeof delta);
        if (number == partition->sightings.count) ARRAY_PUSH(&partition->sightings, sighting);
        if (*state < partition->sightings.items[number].state)
            partition->sightings.items[number] = sighting;
    }
}

// Two moves are dependent if they touch one cell and one of them changes it. Cells whose numbers
// end in the same bits count as one, which only costs a look-up. No branch is made, since none
// could be predicted.
static inline bool are_dependent(uint32_t tag, uint32_t other_tag) {
    const bool share_a_cell = ((tag ^ other_tag) & TAG_CELL_MASK) == 0;
    const bool one_writes = ((tag | other_tag) & TAG_WRITES) != 0;
    return share_a_cell & one_writes;
}

// Every successor is written, and only a real one is kept.
static size_t expand_batch(Partition *partition, const uint64_t *states, const uint16_t *tags,
                           size_t count) {
    const Lanes *lanes = &partition->plan->lanes;
    const uint64_t *deltas = lanes->deltas.items;
    uint64_t *out = partition->successors.items;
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
            const uint32_t last_tag = tags[index];
            const bool is_move = (int64_t)delta > 0;
            const bool follows_no_higher_thread = last_tag < end_of_thread;
            const bool is_awake =
                follows_no_higher_thread | are_dependent((uint32_t)(delta >> TAG_SHIFT), last_tag);
            out += is_move & is_awake;
        }
        if ((all_deltas & DELTA_NOTABLE) != 0) note_sightings(partition, number, states, count);
    }
    uint32_t any_inside = 0;
    for (size_t index = 0; index < count; index++) any_inside |= inside[index];
    partition->breaks_exclusion |= any_inside >= 2 * WEIGHT_OF_A_WRITER;
    return (size_t)(out - partition->successors.items);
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

bool partition_address(Partition *partition, const uint64_t *hashes, size_t count, Words *boxes) {
    const uint32_t box_count = partition->plan->box_count;
    for (uint32_t box = 0; box < box_count; box++) {
        if (!ARRAY_TRY_RESERVE(&boxes[box], boxes[box].count + count + KERNEL_LOOKAHEAD))
            return false;
        partition->ends[box] = boxes[box].items + boxes[box].count;
    }
    scatter(partition->plan, hashes, count, partition->ends);
    for (uint32_t box = 0; box < box_count; box++)
        boxes[box].count = (size_t)(partition->ends[box] - boxes[box].items);
    return true;
}

// With more ranks a round is longer, so that the parcels between them do not shrink.
bool partition_expand(Partition *partition, Words *boxes) {
    const Plan *plan = partition->plan;
    const size_t most =
        (size_t)ROUND_SUCCESSORS * (plan->cluster != NULL ? plan->cluster->ranks : 1);
    for (uint32_t box = 0; box < plan->box_count; box++) boxes[box].count = 0;
    for (size_t sent = 0; sent < most && partition->expanded < partition->frontier.count;) {
        const size_t left = partition->frontier.count - partition->expanded;
        const size_t count = left < BATCH_STATES ? left : BATCH_STATES;
        uint64_t states[BATCH_STATES];
        const Mixer mixer = plan->mixer;
        uint16_t tags[BATCH_STATES];
        for (size_t index = 0; index < count; index++) {
            const uint64_t hash = partition->frontier.items[partition->expanded + index];
            states[index] = mixer_unhash(mixer, hash & mixer_mask(mixer));
            tags[index] = (uint16_t)((hash & ~mixer_mask(mixer)) >> TAG_SHIFT);
        }
        partition->expanded += count;
        const size_t successors = expand_batch(partition, states, tags, count);
        plan->kernel->hash(mixer, partition->successors.items, successors);
        if (!partition_address(partition, partition->successors.items, successors, boxes))
            return false;
        sent += successors;
    }
    return true;
}

bool partition_receive(Partition *partition, const Words *hashes) {
    if (!ARRAY_TRY_RESERVE(&partition->next_frontier,
                           partition->next_frontier.count + hashes->count))
        return false;
    for (size_t done = 0; done < hashes->count;) {
        const size_t left = hashes->count - done;
        const size_t count = left < HASHES_BETWEEN_CHECKS ? left : HASHES_BETWEEN_CHECKS;
        uint64_t *end = partition->next_frontier.items + partition->next_frontier.count;
        const size_t taken =
            partition->plan->kernel->insert(&partition->visited, hashes->items + done, count, &end);
        partition->next_frontier.count = (size_t)(end - partition->next_frontier.items);
        done += taken;
        if ((taken < count || partition->visited.count > partition->visited.capacity) &&
            !visited_grow(&partition->visited))
            return false;
    }
    return true;
}

void partition_begin_next_level(Partition *partition) {
    const Words spent = partition->frontier;
    partition->frontier = partition->next_frontier;
    partition->next_frontier = spent;
    partition->next_frontier.count = partition->expanded = partition->sightings.count = 0;
    interner_release(&partition->sighted_deltas);
}
