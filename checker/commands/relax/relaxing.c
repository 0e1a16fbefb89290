// The file is checked as it stands, then searched with switched orders, and checked again as the
// very text that is offered, in every build that the edit must serve. If that text fails in one,
// the search is made again, starting from the orders that such a build needs.
#include "commands/relax/relaxing.h"

#include "base/limits.h"
#include "commands/editing/doubts.h"
#include "commands/editing/joining.h"
#include "engine/check/third_thread.h"
#include "frontend/compiled/compiled.h"

enum {
    STATES_WITH_ONE_MORE_THREAD = 2000000,
    // With seq_cst a counter is followed far at little cost. With weak orders each of its values is
    // a write that a thread may lag behind.
    MOST_VALUES_OF_A_COUNTER = 24,
};

static void leave_what_branches_may_need(Relaxing *relaxing) {
    const Builds *builds = &relaxing->builds;
    for (size_t number = 0; number < relaxing->sites.list.count; number++) {
        OrderSite *site = &relaxing->sites.list.items[number];
        const Branch *branch = builds_find_dependant(builds, site->file, site->name->line);
        if (branch != NULL && site->left_for == NULL)
            site->left_for = intern_format(
                "another branch of the #if at %s:%u may need it, and could not be checked",
                builds->branches.files.items[branch->file].source.path,
                builds->branches.list.items[branch->group].first_line);
    }
}

static bool is_first_build(const Relaxing *relaxing, const OrderSearch *search) {
    return search->build == relaxing->builds.list.items;
}

static void list_fixed_sites(Relaxing *relaxing, Machine *machine, const Members *ordered) {
    for (size_t index = 0; index < ordered->count; index++) {
        const Description step = machine_describe(
            machine, NULL, &(Operation){.kind = OPERATION_FENCE, .site = ordered->items[index]});
        if (step.position.file != NULL)
            fixed_lines_add(&relaxing->fixed, &step.position,
                            order_sites_explain(&relaxing->sites, &step.position));
    }
}

// With every dial relaxed and nothing reordered, the file runs as it should. That shows which dials
// are reached, and any order that is left belongs to no dial.
static bool survey(Relaxing *relaxing, OrderSearch *search) {
    for (size_t number = 0; number < relaxing->dials.count; number++)
        relaxing->dials.items[number].order = ORDER_RELAXED;
    Members ordered = {0};
    const PropertySet properties = search->options.properties;
    search->options.properties = PROPERTY_BIT(PROPERTY_ASSERTIONS);
    search->board.ordered = &ordered;
    const bool ok = order_search_try(search, memory_model_of_c()->last_writes);
    search->board.ordered = NULL;
    search->options.properties = properties;
    if (ok && is_first_build(relaxing, search))
        list_fixed_sites(relaxing, search->board.machine, &ordered);
    ARRAY_RELEASE(&ordered);
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        Dial *dial = &relaxing->dials.items[number];
        OrderSite *site = &relaxing->sites.list.items[number];
        if (is_first_build(relaxing, search) && !search->board.is_reached[number])
            site->left_for = "past the set-up and in this build, no thread ever gets there";
        dial->is_open = site->left_for == NULL && search->board.is_reached[number];
        dial->order = dial->is_open ? dial->least : dial->top;
    }
    return ok;
}

// Where the cheapest choice is not decided, or failures teach nothing, the orders come down from
// those of the original instead.
static bool find_orders(Relaxing *relaxing, OrderSearch *search, const Build *build) {
    if (!order_search_open(search, build)) return false;
    search->options.omitted_stages |= STAGE_LONG_ALARMS;
    if (!survey(relaxing, search)) return false;
    order_search_count_runs(search);
    const bool can_raise = build->memory == memory_model_of_c();
    if (can_raise && !order_search_raise(search)) return false;
    relaxing->may_be_dearer = !can_raise || !(order_search_accepts(search, &search->trial) ||
                                              trial_is_cut_short(&search->trial));
    for (size_t number = 0; relaxing->may_be_dearer && number < relaxing->dials.count; number++)
        relaxing->dials.items[number].order = relaxing->dials.items[number].top;
    return order_search_lower(search);
}

static bool find_least_orders(Relaxing *relaxing, OrderSearch *search, const Build *build) {
    if (!find_orders(relaxing, search, build)) return false;
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        Dial *dial = &relaxing->dials.items[number];
        if (!dial->is_open || dial->order == dial->least) continue;
        dial->least = dial->order;
        dial->needed_by = build;
    }
    return true;
}

static void forget_offer(Relaxing *relaxing) {
    dials_release(&relaxing->dials);
    ARRAY_RELEASE(&relaxing->edits);
    ARRAY_RELEASE(&relaxing->fixed);
}

// `values` bounds only the search for orders.
static bool search_orders(Relaxing *relaxing, uint32_t values, Error *error) {
    const OrderSites *sites = &relaxing->sites;
    const Build *builds = relaxing->builds.list.items;
    forget_offer(relaxing);
    for (size_t number = 0; number < sites->list.count; number++)
        ARRAY_PUSH(&relaxing->dials, (Dial){.kind = sites->list.items[number].kind,
                                            .top = sites->list.items[number].order});
    OrderSearch search = {.dials = &relaxing->dials,
                          .wiring = {sites->files, sites->list.count, rewriting_wire, sites},
                          .values = values,
                          .accepts_bounded = relaxing->was_bounded,
                          .error = error};
    bool ok = true;
    for (size_t index = 1; ok && index < relaxing->builds.list.count; index++)
        if (builds[index].is_served) ok = find_least_orders(relaxing, &search, &builds[index]);
    ok = ok && find_orders(relaxing, &search, &builds[0]);
    if (search.is_cut || limits_reached()) relaxing->last.verdict = VERDICT_UNKNOWN;
    order_search_release(&search);
    return ok;
}

// Those of `*fair` that do not pass are taken out of it. If that is not known, nor is the answer.
// The first text is the original, of which it also asks whether it serves three threads.
static bool check_text(Relaxing *relaxing, const CheckOptions *options, PropertySet *fair,
                       Error *error) {
    Trial *last = &relaxing->last;
    const Source *source = user_files_first(relaxing->sites.files);
    Machine *machine = joining_compile(relaxing->sites.files, &relaxing->edits, NULL,
                                       &options->build, options->rounds, error);
    bool ok = machine != NULL &&
              trial_run(last, machine, source->path, options, memory_model_of_c(), error);
    CheckOptions fairness = *options;
    fairness.properties = *fair & ~options->properties & result_applicable(&last->result);
    if (ok && trial_is_enough(last) && fairness.properties != 0) {
        Trial trial = {0};
        ok = trial_run(&trial, machine, source->path, &fairness, memory_model_of_c(), error);
        *fair &= ~run_properties_with(trial_outcome(&trial), VERDICT_VIOLATED);
        if (run_properties_with(trial_outcome(&trial), VERDICT_UNKNOWN) != 0) {
            trial_move(last, &trial);
            last->verdict = VERDICT_UNKNOWN;
        }
        trial_release(&trial);
    }
    if (ok && trial_is_enough(last) && relaxing->builds.list.count == 0)
        relaxing->serves_three = third_thread_is_due(&machine, source, options);
    compiled_close(machine);
    return ok;
}

static bool find_offer(Relaxing *relaxing, PropertySet was_fair, bool can_hurry, Error *error) {
    const CheckOptions *options = &relaxing->builds.list.items[0].options;
    Trial *last = &relaxing->last;
    for (uint32_t values = can_hurry ? HURRIED_VALUES : options->values;;
         values = options->values) {
        if (!search_orders(relaxing, values, error)) return false;
        if (last->verdict == VERDICT_UNKNOWN) return true;
        relaxing->edits = rewriting_edits(&relaxing->sites, &relaxing->dials);
        PropertySet fair = was_fair;
        if (!check_text(relaxing, options, &fair, error)) return false;
        relaxing->lost = was_fair & ~fair;
        if (!trial_failed(last)) break;
        if (values == options->values)
            return error_set(error, ERROR_INTERNAL, "the relaxed text fails %s",
                             property_name(last->property));
    }
    if (last->verdict == VERDICT_BOUNDED && !relaxing->was_bounded) last->verdict = VERDICT_UNKNOWN;
    return true;
}

// Each round keeps one more property, serves one more build or leaves more sites, so they end.
static bool find_safe_offer(Relaxing *relaxing, CheckOptions options, PropertySet was_fair,
                            Error *error) {
    Builds *builds = &relaxing->builds;
    const Bound *bound = trial_bound(&relaxing->last, BOUND_VALUES);
    const bool sets_values = options.values == 0 && bound != NULL;
    if (sets_values)
        options.values = bound->limit < MOST_VALUES_OF_A_COUNTER ? (uint32_t)bound->limit
                                                                 : MOST_VALUES_OF_A_COUNTER;
    const bool can_hurry = sets_values && options.values > HURRIED_VALUES;
    const Demands demands = {.must_serve_one_more = relaxing->serves_three,
                             .must_prove_one_more =
                                 options.build.has_default_threads && !options.allows_bounded};
    builds_find(
        builds, relaxing->sites.files, &options, &relaxing->last,
        (BuildScope){.has_other_branches = true, .wider_states = STATES_WITH_ONE_MORE_THREAD});
    for (size_t index = 0; can_hurry && index < builds->list.count; index++)
        if (builds->list.items[index].is_wider)
            builds->list.items[index].options.values = HURRIED_VALUES;
    order_sites_leave_to_unrun_callers(&relaxing->sites, relaxing->last.result.is_program);
    for (;;) {
        leave_what_branches_may_need(relaxing);
        if (!find_offer(relaxing, was_fair, can_hurry, error)) return false;
        if (!trial_is_enough(&relaxing->last)) return true;
        if (relaxing->lost != 0 && options.are_defaults) {
            relaxing->properties |= relaxing->lost;
            builds->list.items[0].options.properties |= relaxing->lost;
        } else if (doubts_find(builds, &relaxing->edits, demands, &relaxing->last) !=
                   DOUBT_CALLS_FOR_SEARCH) {
            return true;
        }
    }
}

static void list_closed_dials(Relaxing *relaxing) {
    for (size_t number = 0; number < relaxing->dials.count; number++) {
        const Dial *dial = &relaxing->dials.items[number];
        const OrderSite *site = &relaxing->sites.list.items[number];
        const Position position = {user_files_path(relaxing->sites.files, site->file),
                                   site->word->line, 0};
        if (!dial->is_open && dial->top != ORDER_RELAXED && dial->kind != DIAL_FAILURE)
            ARRAY_PUSH(&relaxing->fixed, (FixedLine){position, site->left_for});
    }
}

bool relaxing_find(Relaxing *relaxing, const UserFiles *files, const CheckOptions *options,
                   Error *error) {
    *relaxing = (Relaxing){.sites = order_sites_find(files)};
    Trial *last = &relaxing->last;
    CheckOptions own = *options;
    own.are_defaults = own.properties == 0;
    if (own.are_defaults) own.properties = DECIDING;
    PropertySet was_fair = FAIRNESS;
    if (!check_text(relaxing, &own, &was_fair, error)) return false;
    if (trial_passed(last) && last->result.nobody_enters)
        return error_set(
            error, ERROR_INPUT,
            "no thread ever enters the critical section of %s, so any orders would pass",
            user_files_path(files, 0));
    if (!trial_is_enough(last)) return true;
    relaxing->properties = trial_properties(last);
    relaxing->was_bounded = last->verdict == VERDICT_BOUNDED;
    if (!find_safe_offer(relaxing, own, was_fair, error) && !trial_absorb_limit(last, error))
        return false;
    if (!trial_is_enough(last)) forget_offer(relaxing);
    list_closed_dials(relaxing);
    return true;
}

void relaxing_release(Relaxing *relaxing) {
    forget_offer(relaxing);
    builds_release(&relaxing->builds);
    order_sites_release(&relaxing->sites);
    trial_release(&relaxing->last);
}
