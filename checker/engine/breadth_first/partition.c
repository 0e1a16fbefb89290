// Two moves that commute lead to one state by two ways, so most successors are old. A state
// therefore remembers the move that first led to it, and the moves of lower threads that commute
// with that one sleep: their successors are not looked up.
//
// Why this is sound, for whatever is asked of states. Of all the last moves of shortest runs to a
// state, take one of the highest thread. If it slept, it could change places with the move before
// it, and a shortest run would end with a higher thread. So every state is found, at its own depth.
// Entries that are no move are noted whether or not they sleep.
#include "engine/breadth_first/partition.h"

enum {
    ROUND_SUCCESSORS = 24000, // they stay in the second-level cache
    BYTES_FOR_A_PLACE_IN_EACH_BIN =
        1 << 15, // of the visited set; the bins then take an eighth as much
    MOST_PASSES = 4
};

bool partition_start(Partition *partition, const Plan *plan) {
    *partition =
        (Partition){.plan = plan, .ends = allocate(plan->box_count, sizeof *partition->ends)};
    ARRAY_RESERVE(&partition->successors, BATCH_STATES * plan->lanes.list.count + KERNEL_LOOKAHEAD);
    return visited_start(&partition->visited, plan->mixer.low_bits + plan->mixer.high_bits);
}

void partition_release(Partition *partition) {
    visited_release(&partition->visited);
    bins_release(&partition->bins);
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

// Takes the next states of the frontier. The last is repeated to fill a vector.
static void fill_batch(Partition *partition, Batch *batch) {
    const Mixer mixer = partition->plan->mixer;
    const uint64_t *hashes = partition->frontier.items + partition->expanded;
    const size_t left = partition->frontier.count - partition->expanded;
    const size_t count = left < BATCH_STATES ? left : BATCH_STATES;
    partition->expanded += count;
    batch->cell_bits = ~mixer_mask(mixer) & (TAG_WRITES - 1);
    batch->count = (count + BATCH_MULTIPLE - 1) / BATCH_MULTIPLE * BATCH_MULTIPLE;
    for (size_t index = 0; index < batch->count; index++) {
        const uint64_t hash = hashes[index < count ? index : count - 1];
        batch->states[index] = hash & mixer_mask(mixer);
        batch->tags[index] = hash & ~mixer_mask(mixer);
        // Each crowd has a head start, so that one that is too large reaches a higher bit than any
        // other.
        batch->crowds[index] = WEIGHT_OF_A_WRITER - 1;
    }
    partition->plan->kernel->hash(mixer_inverse(mixer), batch->states, batch->count);
}

// Gives the number of successors.
static size_t expand_batch(Partition *partition, Batch *batch) {
    const Plan *plan = partition->plan;
    const Lanes *lanes = &plan->lanes;
    uint64_t *end = partition->successors.items;
    for (size_t number = 0; number < lanes->list.count; number++)
        if (plan->kernel->follow(&lanes->list.items[number], lanes->deltas.items, batch, &end))
            note_sightings(partition, number, batch->states, batch->count);
    uint64_t any_crowd = 0;
    for (size_t index = 0; index < batch->count; index++) any_crowd |= batch->crowds[index];
    partition->breaks_exclusion |= any_crowd >= UINT64_C(2) * WEIGHT_OF_A_WRITER;
    return (size_t)(end - partition->successors.items);
}

// One pass for each box keeps its end in a register. With many boxes a single pass is cheaper,
// though each of its steps must wait for an end to come back from memory.
static void scatter(const Plan *plan, const uint64_t *hashes, size_t count, uint64_t **ends) {
    const Plan fixed = {.owner_bits = plan->owner_bits, .boxes = plan->boxes};
    const uint32_t boxes = plan->box_count;
    for (size_t index = 0; boxes > MOST_PASSES && index < count; index++)
        *ends[plan_box_of(&fixed, hashes[index])]++ = hashes[index];
    for (uint32_t box = 0; boxes <= MOST_PASSES && box < boxes; box++)
        ends[box] = plan->kernel->select(plan->shares[box], hashes, count, ends[box]);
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
        Batch batch;
        fill_batch(partition, &batch);
        const size_t successors = expand_batch(partition, &batch);
        plan->kernel->hash(plan->mixer, partition->successors.items, successors);
        if (!partition_address(partition, partition->successors.items, successors, boxes))
            return false;
        sent += successors;
    }
    return true;
}

// While the levels still widen, at least as many states are to come as have been met.
static bool grow(Partition *partition) {
    return visited_grow(&partition->visited, partition->is_widening);
}

static bool look_up(Partition *partition, const Words *hashes) {
    Words *frontier = &partition->next_frontier;
    if (!ARRAY_TRY_RESERVE(frontier, frontier->count + hashes->count + 1)) return false;
    for (size_t done = 0; done < hashes->count;) {
        const size_t left = hashes->count - done;
        const size_t count = left < KERNEL_MOST_HASHES ? left : KERNEL_MOST_HASHES;
        uint64_t *end = frontier->items + frontier->count;
        const bool had_room =
            partition->plan->kernel->insert(&partition->visited, hashes->items + done, count, &end);
        frontier->count = (size_t)(end - frontier->items);
        if (had_room) done += count;
        if ((!had_room || partition->visited.count > partition->visited.capacity) &&
            !grow(partition))
            return false;
    }
    return true;
}

static bool empty_bin(Partition *partition, uint32_t number) {
    const Words bin = bins_take(&partition->bins, number);
    return look_up(partition, &bin);
}

bool partition_receive(Partition *partition, const Words *hashes) {
    const Visited *visited = &partition->visited;
    Bins *bins = &partition->bins;
    if (visited->bytes < partition->plan->least_binned_bytes) return look_up(partition, hashes);
    if (bins->memory == NULL &&
        !bins_open(bins, visited->bytes / BYTES_FOR_A_PLACE_IN_EACH_BIN, visited->hash_bits))
        return false;
    for (size_t done = 0; done < hashes->count;) {
        done += bins_add(bins, hashes->items + done, hashes->count - done);
        if (done < hashes->count && !empty_bin(partition, bins_number(bins, hashes->items[done])))
            return false;
    }
    return true;
}

bool partition_empty_bins(Partition *partition, uint32_t count) {
    for (uint32_t done = 0; done < count && partition->bins.memory != NULL; done++)
        if (!empty_bin(partition, partition->next_bin++ % BIN_COUNT)) return false;
    return true;
}

bool partition_keep_pace(Partition *partition, uint64_t fullest) {
    const uint64_t capacity = partition->visited.capacity;
    return capacity < UINT64_C(8) * ROUND_SUCCESSORS || fullest + ROUND_SUCCESSORS <= capacity ||
           grow(partition);
}

void partition_begin_next_level(Partition *partition) {
    const Words spent = partition->frontier;
    partition->is_widening = partition->next_frontier.count > spent.count + spent.count / 16;
    partition->frontier = partition->next_frontier;
    partition->next_frontier = spent;
    partition->next_frontier.count = partition->expanded = partition->sightings.count = 0;
    interner_release(&partition->sighted_deltas);
}
