// Exactly the loops with no way out are endless, and a thread comes round only at their own ends.
#include "base/process.h"
#include "frontend/compiled/compiled.h"
#include "frontend/compiled/program.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// The subject's shapes, in order: those that go round, those stuck inside, and the rest.
enum { FIRST_STUCK = 10, FIRST_WITH_WAY_OUT = 15, SHAPE_COUNT = 20, STEPS = 40 };

static bool says_endless(const Source *source, uint32_t number) {
    char *line = source_line(source, number);
    const bool says_so = line != NULL && string_ends_with(line, "// endless");
    release(line);
    return says_so;
}

static void check_list(const Source *source, const Sites *sites) {
    size_t count = 0;
    for (const char *at = source->text.items; (at = strstr(at, "// endless\n")) != NULL; at++)
        count++;
    assert(sites->endless_loops.count == count);
    for (size_t index = 0; index < count; index++) {
        const Position position = sites_position(sites, sites->endless_loops.items[index]);
        assert(strcmp(position.file, source->path) == 0 && says_endless(source, position.line));
    }
}

static void check_shape(const Source *source, Machine *machine, uint32_t shape) {
    const Sites *sites = &((const Program *)machine)->instrumented.sites;
    LocalState state = machine->methods->start(machine, 0);
    assert(machine_operation(machine, state)->phase == PHASE_TRYING);
    uint32_t rounds = 0;
    for (int step = 0; step < STEPS && machine_operation(machine, state)->kind < OPERATION_FINISH;
         step++) {
        state = machine->methods->resume(machine, state, (Answer){.variant = shape}, FUEL_FULL);
        const Operation *operation = machine_operation(machine, state);
        const bool waits_first = shape == FIRST_STUCK - 1 && step == 0;
        const bool is_looping = operation->phase == PHASE_LOOPING || operation_idles(operation);
        assert(is_looping == (shape < FIRST_WITH_WAY_OUT && !waits_first));
        if (operation->kind != OPERATION_ROUND) continue;
        assert(says_endless(source, sites->sites.items[operation->site].line));
        rounds++;
    }
    assert(shape < FIRST_STUCK ? rounds > 2 : rounds == 0);
}

static void check_file(const char *path, uint32_t shape_count) {
    Error error = {0};
    Source source;
    const bool has_loaded = source_load(&source, path, &error);
    assert(has_loaded);
    Machine *machine = compiled_open(&source, &(BuildOptions){.threads = 1}, 0, &error);
    assert(machine != NULL);
    machine->watch = WATCH_NOTHING;
    check_list(&source, &((const Program *)machine)->instrumented.sites);
    for (uint32_t shape = 0; shape < shape_count; shape++) check_shape(&source, machine, shape);
    compiled_close(machine);
    source_release(&source);
}

int main(void) {
    const char *listed = getenv("PICKLOCK_COMPILERS");
    char *names = duplicate_string(listed != NULL ? listed : "gcc clang");
    for (char *rest = names, *name = NULL; (name = strsep(&rest, " ")) != NULL;) {
        ProcessResult result;
        const char *const arguments[] = {name, "--version", NULL};
        if (process_run(&(ProcessRequest){.arguments = arguments}, &result, NULL) &&
            setenv("CC", name, 1) == 0) {
            check_file(PICKLOCK_ROOT "/tests/unit/subjects/loops.c", SHAPE_COUNT);
            check_file(PICKLOCK_ROOT "/tests/unit/subjects/pool.c", 0);
        }
        process_result_release(&result);
    }
    release(names);
    return EXIT_SUCCESS;
}
