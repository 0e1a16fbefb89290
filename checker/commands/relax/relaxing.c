// The file is checked as it stands, then searched with switched orders, then tried with one thread
// more, and last checked again as the very text that is offered. If that text fails without its
// asserts, the search is made again, starting from the orders that such a build needs.
#include "commands/relax/relaxing.h"

#include "base/limits.h"
#include "commands/editing/release_build.h"
#include "commands/relax/rewriting.h"
#include "frontend/compiled/compiled.h"

#include <string.h>

enum {
    STATES_WITH_ONE_MORE_THREAD = 2000000,
    // With seq_cst a counter is followed far at little cost. With weak orders each of its values is
    // a write that a thread may lag behind.
    MOST_VALUES_OF_A_COUNTER = 24,
};

#define FAIRNESS (PROPERTY_BIT(PROPERTY_STARVATION_FREEDOM) | PROPERTY_BIT(PROPERTY_FCFS))

static void add_fixed(Relaxing *relaxing, Position position) {
    bool is_new = position.file != NULL;
    for (size_t index = 0; is_new && index < relaxing->fixed.count; index++) {
        const Position *known = &relaxing->fixed.items[index].position;
        is_new = known->line != position.line || strcmp(known->file, position.file) != 0;
    }
    if (is_new)
        ARRAY_PUSH(&relaxing->fixed,
                   (FixedSite){{duplicate_string(position.file), position.line, 0},
                               order_sites_explain(&relaxing->sites, &position)});
}

// With every dial relaxed and nothing reordered, the file runs as it should. That shows which dials
// are reached, and any order that is left belongs to no dial.
static bool survey(Relaxing *relaxing, OrderSearch *search) {
    Members ordered = {0};
    const PropertySet properties = search->options.properties;
    search->options.properties = PROPERTY_BIT(PROPERTY_ASSERTIONS);
    search->board.ordered = &ordered;
    const bool ok = order_search_try(search, memory_model_of_c()->histories->last_writes);
    search->board.ordered = NULL;
    search->options.properties = properties;
    for (size_t index = 0; ok && index < ordered.count; index++) {
        Description step =
            machine_describe(&search->board.machine, NULL,
                             &(Operation){.kind = OPERATION_FENCE, .site = ordered.items[index]});
        add_fixed(relaxing, step.position);
        description_release(&step);
    }
    ARRAY_RELEASE(&ordered);
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        Dial *dial = &relaxing->dials.items[number];
        dial->is_open = search->board.is_reached[number];
        dial->order = dial->is_open ? dial->least : dial->top;
    }
    return ok;
}

static void turn_to_the_top(Dials *dials) {
    for (size_t number = 0; number < dials->count; number++)
        dials->items[number].order = dials->items[number].top;
}

static bool find_orders(Relaxing *relaxing, OrderSearch *search) {
    if (!survey(relaxing, search)) return false;
    order_search_count_runs(search);
    if (!order_search_raise(search)) return false;
    relaxing->may_be_dearer = !order_search_accepts(search, &search->trial);
    if (relaxing->may_be_dearer) turn_to_the_top(&relaxing->dials);
    return order_search_lower(search);
}

// An order may be needed only when a third thread comes between two others.
static bool widen(Relaxing *relaxing, OrderSearch *search) {
    Dials *dials = &relaxing->dials;
    ARRAY(MemoryOrder) before = {0};
    for (size_t number = 0; number < dials->count; number++)
        ARRAY_PUSH(&before, dials->items[number].order);
    const size_t failures = search->suspects.count;
    search->options.most_states = STATES_WITH_ONE_MORE_THREAD;
    // A limit may come before the first trial, and the last one was of fewer threads.
    trial_release(&search->trial);
    bool ok = order_search_raise(search);
    const bool fails = search->trial.verdict == VERDICT_VIOLATED;
    const bool accepts_bounded = search->accepts_bounded;
    search->accepts_bounded = true;
    relaxing->wider = fails                                          ? WIDER_FAILS
                      : order_search_accepts(search, &search->trial) ? WIDER_PASSES
                                                                     : WIDER_UNDECIDED;
    relaxing->wider_verdict = search->trial.verdict;
    search->accepts_bounded = accepts_bounded;
    for (size_t number = 0; fails && number < dials->count; number++)
        dials->items[number].order = before.items[number];
    ARRAY_RELEASE(&before);
    return ok && (fails || search->suspects.count == failures || order_search_lower(search));
}

static bool open_board(OrderSearch *search, const OrderSites *sites, Error *error) {
    const Wiring wiring = {sites->source, sites->list.count, rewriting_wire, sites};
    switchboard_close(&search->board);
    return switchboard_open(&search->board, &wiring, &search->options.build, search->options.rounds,
                            error);
}

static bool find_least_orders(Relaxing *relaxing, OrderSearch *search) {
    const StringList defines = search->options.build.defines;
    search->options.build.defines = release_build_defines(&defines);
    const bool ok =
        open_board(search, &relaxing->sites, search->error) && find_orders(relaxing, search);
    switchboard_close(&search->board);
    ARRAY_RELEASE(&search->options.build.defines);
    search->options.build.defines = defines;
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        Dial *dial = &relaxing->dials.items[number];
        dial->least = dial->is_open ? dial->order : ORDER_RELAXED;
        dial->order = ORDER_RELAXED;
    }
    return ok;
}

static void forget_offer(Relaxing *relaxing) {
    dials_release(&relaxing->dials);
    edits_release(&relaxing->edits);
    while (relaxing->fixed.count > 0)
        release(relaxing->fixed.items[--relaxing->fixed.count].position.file);
    ARRAY_RELEASE(&relaxing->fixed);
}

// A program has as many threads as it makes, unless it asks how many to make.
static bool has_thread_count(const Machine *machine, const Source *source) {
    return !machine->is_program || machine->counts_processors ||
           strstr(text_string(&source->text), "THREADS") != NULL;
}

// `values` bounds only the search for orders.
static bool search_orders(Relaxing *relaxing, const CheckOptions *options, uint32_t values,
                          Error *error) {
    const OrderSites *sites = &relaxing->sites;
    forget_offer(relaxing);
    for (size_t number = 0; number < sites->list.count; number++)
        ARRAY_PUSH(&relaxing->dials, (Dial){.kind = sites->list.items[number].kind,
                                            .top = sites->list.items[number].order});
    OrderSearch search = {.dials = &relaxing->dials,
                          .path = sites->source->path,
                          .options = *options,
                          .accepts_bounded = relaxing->was_bounded,
                          .error = error};
    search.options.values = values;
    search.options.is_hurried = true;
    bool ok = (!relaxing->serves_release_build || find_least_orders(relaxing, &search)) &&
              open_board(&search, sites, error) && find_orders(relaxing, &search);
    const bool is_cut = search.is_cut;
    const uint32_t threads = search.board.machine.thread_count;
    if (ok && !is_cut && search.options.build.threads++ < MAX_THREADS &&
        has_thread_count(&search.board.machine, sites->source)) {
        // It is an extra, which must leave time for the last check.
        limits_allot_time(2);
        Error ignored = {0};
        if (open_board(&search, sites, &ignored))
            ok = widen(relaxing, &search);
        else if (limits_reached())
            relaxing->wider = WIDER_UNDECIDED;
        if (search.board.machine.thread_count == threads) relaxing->wider = WIDER_NOT_TRIED;
        limits_allot_time(1);
        error_release(&ignored);
    }
    if (is_cut || limits_reached()) relaxing->last.verdict = VERDICT_UNKNOWN;
    order_search_release(&search);
    return ok;
}

// Leaves the fairness properties that pass in `fair`, and those that fail in `unfair`.
static bool check_text(Relaxing *relaxing, const CheckOptions *options, PropertySet *fair,
                       PropertySet *unfair, Error *error) {
    CheckOptions all = *options;
    Source edited = {.path = relaxing->sites.source->path,
                     .text = edits_apply(&relaxing->edits, &relaxing->sites.source->text)};
    Machine *machine = compiled_open(&edited, &options->build, options->rounds, error);
    Trial fairness = {0};
    bool ok = machine != NULL &&
              trial_run(&relaxing->last, machine, edited.path, options, memory_model_of_c(), error);
    all.properties = FAIRNESS & ~options->properties & result_applicable(&relaxing->last.result);
    if (ok && trial_passed(&relaxing->last) && all.properties != 0)
        ok = trial_run(&fairness, machine, edited.path, &all, memory_model_of_c(), error);
    *unfair = run_properties_with(trial_outcome(&fairness), VERDICT_VIOLATED);
    *fair = run_properties_with(trial_outcome(&fairness), VERDICT_HOLDS) |
            run_properties_with(trial_outcome(&fairness), VERDICT_BOUNDED);
    trial_release(&fairness);
    compiled_close(machine);
    text_release(&edited.text);
    return ok;
}

static uint32_t bound_on_values(const Run *run) {
    for (size_t index = 0; index < run->bounds.count; index++)
        if (run->bounds.items[index].kind == BOUND_VALUES) {
            const uint64_t limit = run->bounds.items[index].limit;
            return limit < MOST_VALUES_OF_A_COUNTER ? (uint32_t)limit : MOST_VALUES_OF_A_COUNTER;
        }
    return 0;
}

static bool find_offer(Relaxing *relaxing, const CheckOptions *options, bool can_hurry,
                       Error *error) {
    const Trial *last = &relaxing->last;
    PropertySet fair = 0;
    for (uint32_t values = can_hurry ? HURRIED_VALUES : options->values;;
         values = options->values) {
        if (!search_orders(relaxing, options, values, error)) return false;
        if (last->verdict == VERDICT_UNKNOWN) return true;
        relaxing->edits = rewriting_edits(&relaxing->sites, &relaxing->dials);
        if (!check_text(relaxing, options, &fair, &relaxing->lost, error)) return false;
        if (last->verdict != VERDICT_VIOLATED) return true;
        if (values == options->values)
            return error_set(error, ERROR_INTERNAL, "the relaxed text violates %s",
                             property_name(last->property));
    }
}

static bool leans_on_asserts(Relaxing *relaxing, const CheckOptions *options) {
    return trial_passed(&relaxing->last) &&
           release_build_fails(&relaxing->last, relaxing->sites.source, &relaxing->edits, options,
                               memory_model_of_c(), memory_model_of_c());
}

bool relaxing_find(Relaxing *relaxing, const Source *source, const CheckOptions *options,
                   Error *error) {
    *relaxing = (Relaxing){.sites = order_sites_find(source, &options->build)};
    Trial *last = &relaxing->last;
    CheckOptions own = *options;
    own.are_defaults = own.properties == 0;
    if (own.are_defaults) own.properties = DECIDING_UNDER_C;
    PropertySet was_fair = 0;
    if (!check_text(relaxing, &own, &was_fair, &relaxing->lost, error)) return false;
    if (!trial_passed(last)) return true;
    if (last->result.nobody_enters)
        return error_set(
            error, ERROR_INPUT,
            "no thread ever enters the critical section of %s, so any orders would pass",
            source->path);
    relaxing->properties = trial_properties(last);
    relaxing->was_bounded = last->verdict == VERDICT_BOUNDED;
    if (own.values == 0) own.values = bound_on_values(trial_outcome(last));
    const bool can_hurry = options->values == 0 && own.values > HURRIED_VALUES;
    if (!find_offer(relaxing, &own, can_hurry, error)) return false;
    relaxing->serves_release_build = leans_on_asserts(relaxing, &own);
    if (relaxing->serves_release_build) {
        if (!find_offer(relaxing, &own, can_hurry, error)) return false;
        if (leans_on_asserts(relaxing, &own)) release_build_warn(last);
    }
    relaxing->lost &= was_fair;
    if (last->verdict == VERDICT_BOUNDED && !relaxing->was_bounded) last->verdict = VERDICT_UNKNOWN;
    if (!trial_passed(last)) forget_offer(relaxing);
    return true;
}

void relaxing_release(Relaxing *relaxing) {
    forget_offer(relaxing);
    order_sites_release(&relaxing->sites);
    trial_release(&relaxing->last);
}
