// It is an induction. If each steady piece holds `start + n * stride` before lap n, then every test
// goes as in the first lap, and each such piece then holds `start + (n + 1) * stride`. The terms
// show that for all n at once. No other piece that changes is known, so no test may depend on one.
#include "engine/simulator/lap_study.h"

#include "engine/affine/evaluation.h"

enum {
    MOST_FOLLOWINGS = 12, // of one lap, each with more inputs than the last
    // A jump ends with so many real laps, which give the other pieces their values.
    SETTLING_LAPS = 3,
};

// A word before and after the lap, and how it is made into inputs.
typedef struct Change {
    Piece piece;
    uint64_t before;
    uint64_t after;
    bool is_open;
    uint32_t cuts; // a bit for each byte but the first at which a piece begins
} Change;

typedef ARRAY(Change) Changes;

static uint32_t cuts_of(Piece piece) {
    const uint32_t first = piece.offset % WORD_SIZE;
    return (1U << first | 1U << (first + piece.size)) & 0xfe;
}

static bool list_changes(const World *world, StudyPlan plan, Changes *changes) {
    World later = {0};
    world_copy(&later, world);
    const bool is_lap = lap_make(plan.lap, &later) && worlds_have_one_shape(world, &later);
    PieceValues before = {0};
    PieceValues after = {0};
    if (is_lap) {
        world_list_words(world, &later, &before);
        world_list_words(&later, &later, &after);
    }
    for (size_t index = 0; index < before.count; index++) {
        Change change = {before.items[index].piece, before.items[index].value,
                         .after = after.items[index].value};
        change.is_open = change.before != change.after;
        for (size_t other = 0; plan.watched != NULL && other < plan.watched->count; other++) {
            const Piece watched = plan.watched->items[other].piece;
            if (!pieces_overlap(watched, change.piece)) continue;
            change.is_open = true;
            change.cuts |= cuts_of(watched);
        }
        ARRAY_PUSH(changes, change);
    }
    ARRAY_RELEASE(&before);
    ARRAY_RELEASE(&after);
    world_release(&later);
    return is_lap;
}

static void open_word(LapStudy *study, const Change *change) {
    for (uint32_t first = 0, end = 1; end <= WORD_SIZE; end++) {
        if (end < WORD_SIZE && (change->cuts >> end & 1) == 0) continue;
        Piece piece = change->piece;
        piece.offset += first;
        piece.size = end - first;
        const uint64_t start = content_get((Content){.bits = change->before}, first, piece.size);
        const uint64_t next = content_get((Content){.bits = change->after}, first, piece.size);
        ARRAY_PUSH(&study->drifts,
                   (Drift){piece, start, .stride = with_sign(next - start, piece.size)});
        open_world_add_input(&study->open, (PieceValue){piece, start});
        first = end;
    }
}

// The lap's own result says where one number ends and the next begins. True if the word must be
// opened otherwise than it was.
static bool refine(Change *change, const Terms *terms, Term end) {
    const Change old = *change;
    change->is_open |= term_node(terms, end).kind != TERM_CONSTANT;
    uint32_t place = 0;
    for (TermNode node = term_node(terms, end); node.kind == TERM_JOIN;
         node = term_node(terms, node.right)) {
        place += term_size(terms, node.left);
        change->cuts |= 1U << place;
    }
    return change->is_open != old.is_open || change->cuts != old.cuts;
}

static bool follow_lap(LapStudy *study, const World *world, StudyPlan plan,
                       const Changes *changes) {
    open_world_start(&study->open, world);
    for (size_t index = 0; index < changes->count; index++)
        if (changes->items[index].is_open) open_word(study, &changes->items[index]);
    for (size_t index = 0; index < plan.lap.count; index++)
        if ((plan.tests_blocking && !open_world_note_blocked(&study->open)) ||
            !open_world_take(&study->open, plan.lap, index))
            return false;
    return true;
}

// False if the inputs were not yet the right ones.
static bool take_ends(LapStudy *study, Changes *changes) {
    bool is_settled = true;
    Drift *drift = study->drifts.items;
    for (Change *change = changes->items; change < ARRAY_END(changes); change++) {
        for (uint32_t size = 0; change->is_open && size < WORD_SIZE; size += drift++->piece.size)
            drift->end = open_world_term(&study->open, drift->piece, change->after);
        const Term end = open_world_term(&study->open, change->piece, change->after);
        if (refine(change, &study->open.terms, end)) is_settled = false;
    }
    return is_settled;
}

static void add_source(void *context, uint32_t input) {
    Drift *drift = context;
    ARRAY_PUSH(&drift->sources, input);
}

static void heed(void *context, uint32_t input) {
    LapStudy *study = context;
    Drift *drift = &study->drifts.items[input];
    if (drift->is_heeded) return;
    drift->is_heeded = true;
    for (size_t index = 0; index < drift->sources.count; index++)
        heed(study, drift->sources.items[index]);
}

static void find_heeded(LapStudy *study) {
    const Terms *terms = &study->open.terms;
    for (size_t index = 0; index < study->drifts.count; index++)
        term_visit_inputs(terms, study->drifts.items[index].end, add_source,
                          &study->drifts.items[index]);
    for (size_t index = 0; index < study->open.outcomes.count; index++)
        term_visit_inputs(terms, study->open.outcomes.items[index].term, heed, study);
}

typedef struct Tally {
    Region region;
    Affine value;
} Tally;

static Affine value_of_tally(void *context, uint32_t input) {
    (void)input;
    return ((const Tally *)context)->value;
}

// Whether the lap adds `gain` to each value of the piece in the interval.
static bool adds_to_all(const Terms *terms, const Drift *drift, Interval values, Integer gain) {
    Tally tally = {{.shifts = {{.most = (uint64_t)(values.most - values.least)}}, .count = 1},
                   affine_shifted(values.least, 0, 1)};
    Evaluation evaluation = {.terms = terms, .input = value_of_tally};
    evaluation_begin(&evaluation, &tally.region, &tally);
    const Affine gap = affine_add(evaluation_of(&evaluation, drift->end), -1, tally.value);
    evaluation_release(&evaluation);
    return affine_is_fixed(&tally.region, &gap) && gap.constant == gain;
}

// Its values are taken in parts, in each of which neither it nor its sum crosses zero or the sign.
static bool only_counts(const LapStudy *study, uint32_t input) {
    const Drift *drift = &study->drifts.items[input];
    if (drift->is_heeded || drift->stride == 0) return false;
    for (size_t index = 0; index < drift->sources.count; index++)
        if (drift->sources.items[index] != input) return false;
    const Integer range = power_of_two(8 * drift->piece.size);
    const Integer half = range / 2;
    const Integer crossing = half - integer_remainder(drift->stride, half);
    const Integer edges[] = {0, crossing, half, half + crossing, range};
    for (size_t part = 0; part + 1 < COUNT_OF(edges); part++) {
        const Interval values = {edges[part], edges[part + 1] - 1};
        const Integer gain = integer_remainder(values.least + drift->stride, range) - values.least;
        if (values.least <= values.most && !adds_to_all(&study->open.terms, drift, values, gain))
            return false;
    }
    return true;
}

bool lap_study_make(LapStudy *study, const World *world, StudyPlan plan) {
    *study = (LapStudy){0};
    Changes changes = {0};
    bool ok = world->machine->methods->follow != NULL && list_changes(world, plan, &changes);
    bool is_settled = false;
    for (uint32_t count = 0; ok && !is_settled; count++) {
        lap_study_release(study);
        ok = count < MOST_FOLLOWINGS && follow_lap(study, world, plan, &changes);
        is_settled = ok && take_ends(study, &changes);
    }
    if (ok) find_heeded(study);
    for (uint32_t input = 0; ok && input < study->drifts.count; input++)
        study->drifts.items[input].only_counts = only_counts(study, input);
    ARRAY_RELEASE(&changes);
    return ok;
}

void lap_study_release(LapStudy *study) {
    for (size_t index = 0; index < study->drifts.count; index++)
        ARRAY_RELEASE(&study->drifts.items[index].sources);
    ARRAY_RELEASE(&study->drifts);
    open_world_release(&study->open);
}

// The one shift of its region is the number of laps that have been made.
typedef struct Induction {
    LapStudy *study;
    Region region;
    Evaluation evaluation;
} Induction;

static Affine guess(Region *region, const Drift *drift, Integer laps_ahead) {
    const Integer start = drift->start + laps_ahead * drift->stride;
    const Affine value =
        drift->stride == 0 ? affine_constant(start) : affine_shifted(start, 0, drift->stride);
    return affine_remainder(region, value, power_of_two(8 * drift->piece.size));
}

static Affine value_of_input(void *context, uint32_t input) {
    Induction *induction = context;
    const Drift *drift = &induction->study->drifts.items[input];
    return drift->is_steady ? guess(&induction->region, drift, 0) : affine_unknown();
}

static bool is_always(Induction *induction, Term term, Affine value) {
    const Affine gap = affine_add(evaluation_of(&induction->evaluation, term), -1, value);
    return affine_is_fixed(&induction->region, &gap) && gap.constant == 0;
}

// One that is found unsteady makes others so.
static void find_steady(Induction *induction) {
    Drift *drifts = induction->study->drifts.items;
    const size_t count = induction->study->drifts.count;
    for (size_t index = 0; index < count; index++) drifts[index].is_steady = true;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        evaluation_begin(&induction->evaluation, &induction->region, induction);
        for (size_t number = 0; number < count; number++) {
            Drift *drift = &drifts[number];
            if (!drift->is_steady ||
                is_always(induction, drift->end, guess(&induction->region, drift, 1)))
                continue;
            drift->is_steady = false;
            has_changed = true;
        }
    }
}

static bool is_predicted(const Drift *drift) { return drift->is_steady || drift->only_counts; }

// Whether its value after so many more laps depends only on pieces that are predicted.
static bool settles(const LapStudy *study, const Drift *drift, uint32_t laps) {
    if (is_predicted(drift) || laps == 0) return is_predicted(drift);
    for (size_t index = 0; index < drift->sources.count; index++)
        if (!settles(study, &study->drifts.items[drift->sources.items[index]], laps - 1))
            return false;
    return true;
}

static bool holds_for(LapStudy *study, uint64_t laps, bool is_exact) {
    Induction induction = {study,
                           {.shifts = {{.most = laps - 1}}, .count = 1},
                           {.terms = &study->open.terms, .input = value_of_input}};
    find_steady(&induction);
    bool holds = true;
    for (size_t index = 0; holds && index < study->open.outcomes.count; index++) {
        const Outcome outcome = study->open.outcomes.items[index];
        holds = is_always(&induction, outcome.term, affine_constant(outcome.value));
    }
    for (size_t index = 0; holds && is_exact && index < study->drifts.count; index++)
        holds = settles(study, &study->drifts.items[index], SETTLING_LAPS);
    evaluation_release(&induction.evaluation);
    return holds;
}

uint64_t lap_study_reach(LapStudy *study, uint64_t most, bool is_exact) {
    if (most == 0 || holds_for(study, most, is_exact)) return most;
    uint64_t reach = 0;
    for (uint64_t beyond = most; beyond - reach > 1;) {
        const uint64_t middle = reach == 0 ? 1 : reach + (beyond - reach) / 2;
        if (holds_for(study, middle, is_exact))
            reach = middle;
        else
            beyond = middle;
    }
    return reach > 0 && holds_for(study, reach, is_exact) ? reach : 0;
}

static void set_predicted_pieces(const LapStudy *study, uint64_t laps, World *world) {
    PieceValues values = {0};
    for (size_t index = 0; index < study->drifts.count; index++) {
        const Drift *drift = &study->drifts.items[index];
        if (is_predicted(drift))
            ARRAY_PUSH(&values,
                       (PieceValue){drift->piece, drift->start + laps * (uint64_t)drift->stride});
    }
    world_set_pieces(world, &values);
    ARRAY_RELEASE(&values);
}

// Whether the compiled code has left the pieces that matter as the terms say.
static bool has_arrived(const LapStudy *study, uint64_t laps, const World *world) {
    PieceValues words = {0};
    world_list_words(world, world, &words);
    bool agrees = worlds_have_one_shape(&study->open.world, world);
    for (size_t index = 0; agrees && index < study->drifts.count; index++) {
        const Drift *drift = &study->drifts.items[index];
        const Piece piece = drift->piece;
        const uint64_t value = drift->start + laps * (uint64_t)drift->stride;
        for (size_t word = 0; drift->is_heeded && word < words.count; word++)
            if (pieces_overlap(piece, words.items[word].piece))
                agrees = content_get((Content){.bits = words.items[word].value}, piece.offset,
                                     piece.size) == (value & size_mask(piece.size));
    }
    ARRAY_RELEASE(&words);
    return agrees;
}

bool lap_study_jump(const LapStudy *study, Lap lap, uint64_t laps, World *world) {
    const uint64_t skipped = laps > SETTLING_LAPS ? laps - SETTLING_LAPS : 0;
    if (skipped > 0) set_predicted_pieces(study, skipped, world);
    for (uint64_t made = skipped; made < laps; made++)
        if (!lap_make(lap, world)) return false;
    return skipped == 0 || has_arrived(study, laps, world);
}
