#include "frontend/compiled/compiled.h"

#include "frontend/compiled/entry_points.h"
#include "frontend/compiled/frames.h"
#include "frontend/compiled/library_calls.h"
#include "frontend/compiled/methods.h"
#include "frontend/compiled/sharing.h"
#include "frontend/machine/semantics.h"

#include <inttypes.h>
#include <string.h>

// In loop rounds, calls and accesses through pointers.
enum { SETUP_FUEL = 20000000 };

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

// The watch needs a state to run from, which is spared where there is nothing to watch for.
static void continue_setup(Program *program, Answer answer, uint32_t *unheeded) {
    if (!program->heeding.has_draws) {
        runner_continue(answer, SETUP_FUEL);
        return;
    }
    runner_forget(&program->runner);
    const Stride stride = {INIT_THREAD, runner_capture(&program->runner, NO_STATE, *unheeded),
                           answer, SETUP_FUEL};
    runner_make(&program->runner, &stride, NULL);
    *unheeded = watch_stride(&program->watcher, &stride);
}

static bool run_setup(Program *program, uint64_t function, Error *error) {
    if (function == 0 || program->setup_failure.kind == OPERATION_FAIL) return true;
    guest.setup = function;
    const Stride first = {INIT_THREAD, NO_STATE, .fuel = SETUP_FUEL};
    runner_make(&program->runner, &first, NULL);
    uint32_t unheeded = watch_stride(&program->watcher, &first);
    Answer answer = {0};
    for (uint64_t used = 0; used < SETUP_FUEL && carry_out(program, &answer);
         used += guest.fuel_used)
        continue_setup(program, answer, &unheeded);
    library_calls_note_end(program, &guest.operation);
    runner_end_setup(&program->runner);
    runner_forget(&program->runner);
    if (guest.operation.kind == OPERATION_FAIL) program->setup_failure = guest.operation;
    return guest.operation.kind == OPERATION_FINISH || guest.operation.kind == OPERATION_FAIL ||
           program_refuse_setup(program, &guest.operation, error);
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

// The compilers do not tell of every access to one.
static void find_volatile_globals(Program *program) {
    for (size_t index = 0; index < program->image.globals.count; index++) {
        Global *global = &program->image.globals.items[index];
        DebugVariable variable;
        if (global->is_writable &&
            debug_info_global(program->debug, global->range.address, &variable))
            global->is_volatile = debug_type_is_volatile(variable.type);
    }
}

static void describe_machine(Program *program) {
    const Image *image = &program->image;
    const Sites *sites = &program->instrumented.sites;
    Machine *machine = &program->machine;
    machine->methods = &program_methods;
    machine->thread_count = guest.thread_count;
    machine->extended_by = &program->extensions;
    machine->compounds = &program->compounds;
    machine->fingerprint =
        (Fingerprint){intern_format("%016" PRIx64, program->instrumented.digest),
                      intern_format("picklock %s with %s", PICKLOCK_VERSION,
                                    compiler_describe(language_of(program->paths.items[0])))};
    machine->is_program = guest.main != 0;
    machine->has_library = guest.has_library;
    machine->warnings = (const char *const *)program->instrumented.warnings.items;
    machine->warning_count = program->instrumented.warnings.count;
    machine->processor_tests = program->instrumented.processor_tests.items;
    machine->processor_test_count = program->instrumented.processor_tests.count;
    machine->has_own_threads = program->instrumented.has_own_threads;
    machine->takes_arguments = guest.takes_arguments;
    machine->has_doorway = !machine->is_program && image_imports(image, "picklock_doorway");
    machine->has_other_role = entry_points_has_lock(image) && image_function(image, "main") != 0;
    machine->has_assertion = image_imports(image, "__assert_fail abort picklock_reach_error");
    machine->has_assumption =
        image_imports(image, "__VERIFIER_assume assume_abort_if_not picklock_abandon");
    machine->has_plain_sleep =
        machine->is_program &&
        image_imports(image, "sleep usleep nanosleep clock_nanosleep thrd_sleep poll ppoll select "
                             "pselect picklock_pass_time");
    machine->cancels = guest.cancels;
    machine->endless_loop_count = machine->is_program ? (uint32_t)sites->endless_loops.count : 0;
}

static bool tracks_scheduling(const Image *image) {
    return image_imports(image,
                         "sched_setaffinity pthread_setaffinity_np pthread_attr_setaffinity_np "
                         "sched_setscheduler sched_setparam pthread_setschedparam "
                         "pthread_setschedprio pthread_attr_setinheritsched") &&
           image_imports(image, "sched_getaffinity pthread_getaffinity_np "
                                "pthread_attr_getaffinity_np sched_getcpu getcpu "
                                "sched_getscheduler sched_getparam pthread_getschedparam "
                                "sched_setparam pthread_setschedprio picklock_rdtscp");
}

static void prepare_guest(Program *program, const BuildOptions *options, uint32_t rounds) {
    const Image *image = &program->image;
    program->input = build_options_input(options);
    guest = (Guest){.uses_vectors = program->instrumented.uses_vectors,
                    .rounds = rounds,
                    .thread_locals_size = (uint32_t)image->thread_locals.count,
                    .processors = options->threads,
                    .arguments = options->arguments.items,
                    .argument_count = (uint32_t)options->arguments.count,
                    .input = options->input != NULL ? program->input : NULL,
                    .error_texts = image->error_texts,
                    .has_keys = image->has_keys,
                    .has_exit_handlers =
                        image->destructors.count > 0 || image_imports(image, "atexit __cxa_atexit"),
                    .has_thread_exit_handlers = image->has_thread_exit_handlers,
                    .unwinds = program->instrumented.unwinds,
                    .sizes_stacks = image_imports(image, "pthread_attr_setstacksize"),
                    .sets_condition_clocks = image_imports(image, "pthread_condattr_setclock"),
                    .frees = image_imports(image, "free realloc munmap"),
                    .maps = image_imports(image, "mmap mmap64"),
                    .cancels = image_imports(image, "pthread_cancel"),
                    .tracks_scheduling = tracks_scheduling(image),
                    .globals = image->globals.items,
                    .global_count = image->globals.count,
                    .bit_fields = program->bit_fields.items,
                    .bit_field_count = program->bit_fields.count,
                    .passed_areas = program->passed_areas.items,
                    .passed_area_count = program->passed_areas.count};
    memcpy(guest.variables, image->variables, sizeof guest.variables);
    frames_tell_guest(program);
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
        if (refusal.site != 0) return program_refuse_setup(program, &refusal, error);
    }
    return true;
}

// They run after every function that the program itself registers.
static bool register_destructors(const Program *program, Error *error) {
    const FunctionList *destructors = &program->image.destructors;
    if (destructors->count > MAX_EXIT_HANDLERS)
        return error_set(error, ERROR_INPUT, "%s has more than the %d destructors allowed",
                         program->paths.items[0], MAX_EXIT_HANDLERS);
    ProcessRecord *process = pointer_at(PROCESS_RECORD);
    for (size_t index = 0; index < destructors->count; index++)
        process->handlers[process->handler_count++].function = destructors->items[index];
    return true;
}

static bool set_up(Program *program, const BuildOptions *options, uint32_t rounds, Error *error) {
    const Image *image = &program->image;
    program->debug = debug_info_open(&image->file);
    frames_move_variables(program);
    find_passed_areas(program);
    debug_bit_fields_list(program->debug, &program->bit_fields);
    prepare_guest(program, options, rounds);
    if (!entry_points_find(program, options, error) ||
        !check_arguments(&options->arguments, error) || !check_atomic_functions(program, error) ||
        !check_orders(program, error))
        return false;
    if (guest.main != 0) guest.main_size = elf_file_defined_symbol(&image->file, "main")->size;
    find_volatile_globals(program);
    heeding_open(&program->heeding, image, &program->instrumented);
    program->watcher = (Watcher){&program->machine, &program->runner, .heeding = &program->heeding};
    guest.thread_count = guest.main != 0 ? 1 : options->threads;
    describe_machine(program);
    sharing_open(program, &options->shared);
    bool ok =
        program_map_thread(program, INIT_THREAD, error) &&
        image_map(&program->image, RECORDS_BASE, RECORDS_SIZE, error) &&
        register_destructors(program, error) &&
        image_map(&program->image, HEAP_BASE, (uint64_t)(INIT_THREAD + 1) * ARENA_SIZE, error);
    for (uint32_t thread = 0; ok && thread < guest.thread_count; thread++)
        ok = program_map_thread(program, thread, error);
    runner_open(&program->runner, image);
    origins_open(&program->origins, &program->runner, &program->instrumented.sites);
    return ok;
}

static bool run_constructors(Program *program, Error *error) {
    const Image *image = &program->image;
    for (size_t index = 0; index < image->constructors.count; index++)
        if (!run_setup(program, image->constructors.items[index], error)) return false;
    return guest.main != 0 || run_setup(program, entry_points_init(image), error);
}

// It takes the compiled code over.
static Program *open_program(const Source *source, const BuildOptions *options,
                             Instrumented *instrumented, uint32_t rounds, Error *error) {
    Program *program = allocate(1, sizeof *program);
    program->instrumented = *instrumented;
    *instrumented = (Instrumented){0};
    program->shows_library = options->shows_library;
    ARRAY_PUSH(&program->paths, source->path);
    ARRAY_APPEND(&program->paths, &options->companions);
    ARRAY_APPEND(&program->paths, &program->instrumented.support_paths);
    if (image_load(&program->image, program->instrumented.objects.items, &program->paths, error) &&
        set_up(program, options, rounds, error))
        return program;
    compiled_close(&program->machine);
    return NULL;
}

// Constructors are run once, before the search, if they can be. One that starts a thread or makes a
// choice cannot, so the program is then loaded again, and they become the first steps of main().
Machine *compiled_open(const Source *source, const BuildOptions *options, uint32_t rounds,
                       Error *error) {
    Instrumented instrumented;
    Program *program = instrument_source(source, options, &instrumented, error)
                           ? open_program(source, options, &instrumented, rounds, error)
                           : NULL;
    instrumented_release(&instrumented);
    if (program == NULL) return NULL;
    if (run_constructors(program, error)) return &program->machine;
    const bool tries_in_main = guest.main != 0 && error->kind == ERROR_INPUT;
    if (tries_in_main) {
        error_release(error);
        instrumented = program->instrumented;
        program->instrumented = (Instrumented){0};
    }
    compiled_close(&program->machine);
    program = tries_in_main ? open_program(source, options, &instrumented, rounds, error) : NULL;
    if (program == NULL) return NULL;
    guest.constructors = program->image.constructors.items;
    guest.constructor_count = program->image.constructors.count;
    return &program->machine;
}

void compiled_close(Machine *machine) {
    if (machine == NULL) return;
    Program *program = program_of(machine);
    runner_close(&program->runner);
    watch_forget(&program->watcher);
    origins_close(&program->origins);
    heeding_close(&program->heeding);
    debug_info_close(program->debug);
    image_unload(&program->image);
    instrumented_release(&program->instrumented);
    owned_strings_release(&machine->shared_names);
    ARRAY_RELEASE(&program->shared_variables);
    ARRAY_RELEASE(&program->write_sites);
    ARRAY_RELEASE(&program->extensions);
    ARRAY_RELEASE(&program->shared_stack);
    ARRAY_RELEASE(&program->passed_areas);
    ARRAY_RELEASE(&program->layouts);
    ARRAY_RELEASE(&program->return_sites);
    ARRAY_RELEASE(&program->frame_rules);
    interner_release(&program->final_calls);
    ARRAY_RELEASE(&program->bit_fields);
    ARRAY_RELEASE(&program->paths);
    atomic_bytes_release(&program->atomics[false]);
    atomic_bytes_release(&program->atomics[true]);
    ARRAY_RELEASE(&program->compounds);
    weaknesses_release(&program->counts);
    release(program->input);
    release(program);
}

bool compiled_set_extensions(Machine *machine, const Extensions *extensions, Error *error) {
    Program *program = program_of(machine);
    guest.shared_stack_count = program->shared_stack.count = program->extensions.count = 0;
    program->compounds.count = 0;
    if (machine->is_program) guest.thread_count = machine->thread_count = 1;
    program_forget_states(program);
    for (size_t index = 0; index < extensions->count; index++) {
        const Extension extension = extensions->items[index];
        const bool fits = extension.kind != EXTENSION_THREAD ||
                          (machine->is_program && machine->thread_count < MAX_THREADS);
        if (fits && !program_extend(program, extension, error)) return false;
    }
    return true;
}

void compiled_heed_call(Machine *machine, const char *function, uint32_t line) {
    Program *program = program_of(machine);
    if (heeding_heed_call(&program->heeding, function, line)) program_forget_states(program);
}

void compiled_keep_one_way(Machine *machine) {
    for (Way way = WAY_LOCK + 1; way < WAY_COUNT; way++) {
        guest.acquire[way] = 0;
        machine->acquire_names[way] = machine->release_names[way] = NULL;
    }
}

void compiled_shift_numbers(bool shifts) { guest.shifts_numbers = shifts; }

const StringList *compiled_headers(const Machine *machine) {
    return &constant_program_of(machine)->instrumented.headers;
}

const char *compiled_unknown_shared_name(Machine *machine) {
    return sharing_unknown_name(program_of(machine));
}

uint64_t compiled_address_of(Machine *machine, const char *name) {
    return image_address_of(&program_of(machine)->image, name);
}
