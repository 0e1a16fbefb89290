// On-demand tables give the answers of precomputed ones, even when they start with no room.
#include "base/text.h"
#include "engine/check/decide.h"
#include "frontend/compiled/compiled.h"
#include "frontend/source/resources.h"

#include <assert.h>

static Run decide_with(Machine *machine, const MemoryModel *memory, const CheckOptions *options,
                       bool is_on_demand) {
    Error error = {0};
    Driver driver;
    Result result = {.has_doorway = machine->has_doorway};
    Run run = {0};
    const bool has_opened = driver_open(&driver, machine, memory, options, &error);
    assert(has_opened);
    driver.needs_on_demand_tables = is_on_demand;
    driver.room = (Room){.states = 2, .moves = 1};
    Models models = {
        .items = {{.memory = driver.memory, .evidence = {.wanted = result_applicable(&result)}}},
        .count = 1};
    const bool has_decided = decide(&driver, &models, NULL, &result, &run);
    evidence_release(&models.items[0].evidence, &run);
    models_release_runs(&models);
    assert(has_decided);
    const Tables *tables = driver_space(&driver, PURPOSE_SAFETY)->tables;
    assert((tables->filler != NULL) == is_on_demand);
    driver_close(&driver);
    result_release(&result);
    return run;
}

static void assert_same_trace(const Trace *one, const Trace *other) {
    assert(one->steps.count == other->steps.count);
    for (size_t index = 0; index < one->steps.count; index++) {
        const Step *step = &one->steps.items[index];
        const Step *twin = &other->steps.items[index];
        assert(step->thread == twin->thread && step->kind == twin->kind &&
               step->address == twin->address);
    }
}

// Gives the properties that the lock violates.
static PropertySet compare(const char *name, uint32_t threads) {
    char *path = string_format("%s/%s.c", resource_folder(RESOURCE_MODELS), name);
    const CheckOptions options = {.build.threads = threads};
    Error error = {0};
    Source source;
    const bool has_loaded = source_load(&source, path, &error);
    assert(has_loaded);
    Machine *machine = compiled_open(&source, &options.build, 0, &error);
    assert(machine != NULL);
    PropertySet violated = 0;
    for (size_t memory = 0; memory < 2; memory++) {
        Run precomputed = decide_with(machine, memory_model_at(memory), &options, false);
        Run on_demand = decide_with(machine, memory_model_at(memory), &options, true);
        assert(precomputed.bypass_kind == on_demand.bypass_kind &&
               precomputed.bypass == on_demand.bypass);
        for (Property property = 0; property < PROPERTY_COUNT; property++) {
            assert(precomputed.verdicts[property] == on_demand.verdicts[property]);
            if (precomputed.verdicts[property] == VERDICT_VIOLATED)
                violated |= PROPERTY_BIT(property);
        }
        // A cycle may close sooner on minimised tables, so only runs that end are compared.
        if (precomputed.traces[PROPERTY_MUTUAL_EXCLUSION] != NULL)
            assert(trace_length(precomputed.traces[PROPERTY_MUTUAL_EXCLUSION]) ==
                   trace_length(on_demand.traces[PROPERTY_MUTUAL_EXCLUSION]));
        if (precomputed.traces[PROPERTY_FCFS] != NULL)
            assert_same_trace(precomputed.traces[PROPERTY_FCFS], on_demand.traces[PROPERTY_FCFS]);
        run_release(&precomputed);
        run_release(&on_demand);
    }
    compiled_close(machine);
    source_release(&source);
    release(path);
    return violated;
}

int main(void) {
    const PropertySet violated =
        compare("peterson", 2) | compare("after_you_fenced", 2) | compare("alternation", 2) |
        compare("knuth_fenced", 3) | compare("mcs", 3) | compare("futex_mutex", 3) |
        compare("filter_vector", 2) | compare("ll_sc", 3) | compare("lamport_fast", 2);
    const PropertySet unused = PROPERTY_BIT(PROPERTY_ASSERTIONS) |
                               PROPERTY_BIT(PROPERTY_DATA_RACES) |
                               PROPERTY_BIT(PROPERTY_STUCK_AT_EXIT);
    assert((violated | unused) == PROPERTY_BIT(PROPERTY_COUNT) - 1);
    return 0;
}
