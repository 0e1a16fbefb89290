#include "frontend/compiled/compiled.h"

#include "frontend/compiled/entry_points.h"
#include "frontend/compiled/methods.h"
#include "frontend/compiled/notes.h"
#include "frontend/compiled/sharing.h"
#include "frontend/machine/semantics.h"
#include "frontend/source/unheeded_values.h"

#include <inttypes.h>
#include <string.h>

// In loop rounds, calls and accesses through pointers.
enum { SETUP_FUEL = 20000000 };

static bool refuse_setup(Program *program, const Operation *operation, Error *error) {
    const char *path = program->paths.items[0];
    Position position = sites_position(&program->instrumented.sites, operation->site);
    char *note =
        operation->kind == OPERATION_REFUSE ? notes_describe(program, NULL, operation) : NULL;
    error_set(error, ERROR_INPUT, "%s:%u: %s", position.file != NULL ? position.file : path,
              position.line,
              note != NULL ? note
                           : "init() must run to its end by itself, with no choice, wait, clock or "
                             "very long loop, at most 128 small allocations, and no atomics on its "
                             "own local variables");
    release(note);
    return false;
}

// Nothing else is running, so each operation is carried out on real memory at once.
static bool carry_out(Program *program, Answer *answer) {
    const Operation *operation = &guest.operation;
    if (operation->kind == OPERATION_FENCE) return true;
    if (!operation_touches_memory(operation) || operation->address >= STACKS_BASE) return false;
    uint64_t *word = pointer_at(word_address(operation->address));
    const Effect effect = operation_apply(operation, 0, 0, (Content){.bits = *word});
    program_note_allocation(program, NO_STATE, operation);
    *word = effect.content.bits;
    *answer = effect.answer;
    return effect.is_enabled && (effect.content.sleepers[0] | effect.content.sleepers[1]) == 0;
}

static bool run_setup(Program *program, uint64_t function, Error *error) {
    if (function == 0 || program->setup_failure.kind == OPERATION_FAIL) return true;
    guest.setup = function;
    runner_begin(&program->runner, INIT_THREAD, SETUP_FUEL);
    Answer answer = {0};
    for (uint64_t used = 0; used < SETUP_FUEL && carry_out(program, &answer);
         used += guest.fuel_used)
        runner_continue(answer, SETUP_FUEL);
    runner_end_setup(&program->runner);
    if (guest.operation.kind == OPERATION_FAIL) program->setup_failure = guest.operation;
    return guest.operation.kind == OPERATION_FINISH || guest.operation.kind == OPERATION_FAIL ||
           refuse_setup(program, &guest.operation, error);
}

static void find_passed_areas(Program *program) {
    const Image *image = &program->image;
    for (size_t index = 0; index < image->file.symbols.count; index++) {
        const ElfSymbol *symbol = &image->file.symbols.items[index];
        const Range code = {symbol->address, symbol->size};
        const uint64_t size =
            symbol->type == STT_FUNC ? debug_info_passed_size(program->debug, code.address) : 0;
        if (size != 0) ARRAY_PUSH(&program->passed_areas, (PassedArea){code, size});
    }
}

// Tells the guest what the source says of each global, and the instructions do not.
static void classify_globals(Program *program) {
    StringList texts = {0};
    for (size_t unit = 0; guest.main != 0 && unit < program->instrumented.texts.count; unit++)
        ARRAY_PUSH(&texts, text_string(&program->instrumented.texts.items[unit]));
    Outline outline;
    outline_open(&outline, texts.items, texts.count);
    for (size_t index = 0; index < program->image.globals.count; index++) {
        Global *global = &program->image.globals.items[index];
        DebugVariable variable;
        if (!global->is_writable ||
            !debug_info_global(program->debug, global->range.address, &variable))
            continue;
        global->is_volatile = debug_type_is_volatile(variable.type);
        global->is_unheeded = unheeded_variable_in(&outline, token_of(variable.name));
    }
    outline_close(&outline);
    ARRAY_RELEASE(&texts);
}

static void describe_machine(Program *program) {
    const Image *image = &program->image;
    const Sites *sites = &program->instrumented.sites;
    Machine *machine = &program->machine;
    machine->methods = &program_methods;
    machine->thread_count = guest.thread_count;
    machine->extended_by = &program->extensions;
    machine->fingerprint =
        (Fingerprint){intern_format("%016" PRIx64, program->instrumented.digest),
                      intern_format("picklock %s with %s", PICKLOCK_VERSION, compiler_describe())};
    machine->is_program = guest.main != 0;
    machine->warnings = (const char *const *)program->instrumented.warnings.items;
    machine->warning_count = program->instrumented.warnings.count;
    machine->has_own_threads = program->instrumented.has_own_threads;
    machine->takes_arguments = guest.takes_arguments;
    machine->has_doorway = !machine->is_program && image_imports(image, "picklock_doorway");
    machine->has_other_role = entry_points_has_lock(image) && image_function(image, "main") != 0;
    machine->has_assertion = image_imports(image, "__assert_fail abort picklock_reach_error");
    machine->has_assumption =
        image_imports(image, "__VERIFIER_assume assume_abort_if_not picklock_abandon");
    machine->reads_clocks = image_imports(image, unheeded_values_calls(SOURCE_CLOCK));
    machine->endless_loop_may_exit = sites->endless_loop_may_exit;
    machine->endless_loop_count = machine->is_program ? (uint32_t)sites->endless_loops.count : 0;
}

static void prepare_guest(Program *program, const BuildOptions *options, uint32_t rounds) {
    const Image *image = &program->image;
    program->input = build_options_input(options);
    guest = (Guest){.uses_vectors = program->instrumented.uses_vectors,
                    .rounds = rounds,
                    .thread_locals_size = (uint32_t)image->thread_locals.count,
                    .processors = options->threads,
                    .reuses_handles =
                        (program->instrumented.heeded_sources >> SOURCE_IDENTITY & 1) != 0,
                    .arguments = options->arguments.items,
                    .argument_count = (uint32_t)options->arguments.count,
                    .input = options->input != NULL ? program->input : NULL,
                    .has_keys = image->has_keys,
                    .frees = image_imports(image, "free realloc"),
                    .globals = image->globals.items,
                    .global_count = image->globals.count,
                    .bit_fields = program->bit_fields.items,
                    .bit_field_count = program->bit_fields.count,
                    .passed_areas = program->passed_areas.items,
                    .passed_area_count = program->passed_areas.count};
    memcpy(guest.variables, image->variables, sizeof guest.variables);
}

// They lie on main()'s stack, and so are part of each of its states.
static bool check_arguments(const StringList *arguments, Error *error) {
    enum { MOST_ARGUMENTS = 200, MOST_ARGUMENT_BYTES = 16384 };
    size_t size = 0;
    for (size_t index = 0; index < arguments->count; index++)
        size += strlen(arguments->items[index]) + 1;
    return (arguments->count <= MOST_ARGUMENTS && size <= MOST_ARGUMENT_BYTES) ||
           error_set(error, ERROR_INPUT,
                     "a program can be given at most %d arguments, of %d bytes in all",
                     MOST_ARGUMENTS, MOST_ARGUMENT_BYTES);
}

// Its guards go at its start and its end, and it has neither once it is inlined.
static bool check_atomic_functions(const Program *program, Error *error) {
    for (size_t index = 0; index < program->debug->entries.count; index++) {
        const DebugEntry *entry = &program->debug->entries.items[index];
        if (entry->tag == DW_TAG_INLINED_SUBROUTINE && entry->name != NULL &&
            string_starts_with(entry->name, "__VERIFIER_atomic_"))
            return error_set(
                error, ERROR_INPUT,
                "%s: %s() is inlined, so it cannot be made atomic; take always_inline off it",
                program->paths.items[0], entry->name);
    }
    return true;
}

// The prelude calls one of these where an order is a constant that C forbids.
static bool check_orders(Program *program, Error *error) {
    static const struct {
        const char *call;
        Refusal refusal;
    } marks[] = {{"picklock_atomic_is_invalid", REFUSAL_ORDER},
                 {"picklock_load_is_invalid", REFUSAL_LOAD_ORDER},
                 {"picklock_store_is_invalid", REFUSAL_STORE_ORDER},
                 {"picklock_failure_is_invalid", REFUSAL_FAILURE_ORDER}};
    for (size_t index = 0; index < COUNT_OF(marks); index++) {
        const Operation refusal = {
            .kind = OPERATION_REFUSE,
            .detail = (uint16_t)marks[index].refusal,
            .site = sites_find_call(&program->instrumented.sites, marks[index].call)};
        if (refusal.site != 0) return refuse_setup(program, &refusal, error);
    }
    return true;
}

static bool set_up(Program *program, const BuildOptions *options, uint32_t rounds, Error *error) {
    const Image *image = &program->image;
    program->debug = debug_info_open(&image->file);
    find_passed_areas(program);
    debug_bit_fields_list(program->debug, &program->bit_fields);
    prepare_guest(program, options, rounds);
    if (!entry_points_find(program, options, error) ||
        !check_arguments(&options->arguments, error) || !check_atomic_functions(program, error) ||
        !check_orders(program, error))
        return false;
    classify_globals(program);
    guest.thread_count = guest.main != 0 ? 1 : options->threads;
    describe_machine(program);
    sharing_open(program, &options->shared);
    bool ok =
        program_map_thread(program, INIT_THREAD, error) &&
        image_map(&program->image, RECORDS_BASE, (INIT_THREAD + 1) * sizeof(ThreadRecord), error) &&
        image_map(&program->image, HEAP_BASE, (uint64_t)(INIT_THREAD + 1) * ARENA_SIZE, error);
    for (uint32_t thread = 0; ok && thread < guest.thread_count; thread++)
        ok = program_map_thread(program, thread, error);
    runner_open(&program->runner, image);
    for (size_t index = 0; ok && index < image->constructors.count; index++)
        ok = run_setup(program, image->constructors.items[index], error);
    return ok && (guest.main != 0 || run_setup(program, entry_points_init(image), error));
}

Machine *compiled_open(const Source *source, const BuildOptions *options, uint32_t rounds,
                       Error *error) {
    Program *program = allocate(1, sizeof *program);
    ARRAY_PUSH(&program->paths, source->path);
    ARRAY_APPEND(&program->paths, &options->companions);
    if (instrument_source(source, options, &program->instrumented, error) &&
        image_load(&program->image, program->instrumented.objects.items, &program->paths, error) &&
        set_up(program, options, rounds, error))
        return &program->machine;
    compiled_close(&program->machine);
    return NULL;
}

void compiled_close(Machine *machine) {
    if (machine == NULL) return;
    Program *program = program_of(machine);
    runner_close(&program->runner);
    debug_info_close(program->debug);
    image_unload(&program->image);
    instrumented_release(&program->instrumented);
    owned_strings_release(&machine->shared_names);
    ARRAY_RELEASE(&program->shared_variables);
    ARRAY_RELEASE(&program->extensions);
    ARRAY_RELEASE(&program->shared_stack);
    ARRAY_RELEASE(&program->passed_areas);
    ARRAY_RELEASE(&program->bit_fields);
    ARRAY_RELEASE(&program->paths);
    release(program->input);
    release(program);
}

bool compiled_set_extensions(Machine *machine, const Extensions *extensions, Error *error) {
    Program *program = program_of(machine);
    guest.shared_stack_count = program->shared_stack.count = program->extensions.count = 0;
    if (machine->is_program) guest.thread_count = machine->thread_count = 1;
    runner_forget(&program->runner);
    machine->extensions++;
    for (size_t index = 0; index < extensions->count; index++) {
        const Extension extension = extensions->items[index];
        const bool fits = extension.kind != EXTENSION_THREAD ||
                          (machine->is_program && machine->thread_count < MAX_THREADS);
        if (fits && !program_extend(program, extension, error)) return false;
    }
    return true;
}

void compiled_keep_one_way(Machine *machine) {
    for (Way way = WAY_LOCK + 1; way < WAY_COUNT; way++) {
        guest.acquire[way] = 0;
        machine->acquire_names[way] = machine->release_names[way] = NULL;
    }
}

void compiled_shift_numbers(bool shifts) { guest.shifts_numbers = shifts; }

const char *compiled_unknown_shared_name(Machine *machine) {
    return sharing_unknown_name(program_of(machine));
}

uint64_t compiled_address_of(Machine *machine, const char *name) {
    return image_address_of(&program_of(machine)->image, name);
}
