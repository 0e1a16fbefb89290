#include "frontend/compiled/entry_points.h"

#include <string.h>

#include "frontend/compiled/wrapper_advice.h"

// The macros of picklock.h define a function of each of these names, and beside it the user's own
// name.
static const char *const wrappers[WAY_COUNT][2] = {
    [WAY_LOCK] = {"picklock_lock", "picklock_unlock"},
    [WAY_TRY] = {"picklock_try_lock", NULL},
    [WAY_READ] = {"picklock_read_lock", "picklock_read_unlock"}};

bool entry_points_has_lock(const Image *image) {
    return image_function(image, wrappers[WAY_LOCK][0]) != 0 ||
           (image_function(image, "lock") != 0 && image_function(image, "unlock") != 0);
}

// Where the function had to be kept, only the pointer that keeps it is sure to lead to it.
uint64_t entry_points_init(const Image *image) {
    const uint64_t caller = image_function(image, "picklock_init");
    if (caller != 0) return caller;
    const uint64_t kept = image_address_of(image, "picklock_kept_init");
    const uint64_t address = kept != 0 ? *(const uint64_t *)pointer_at(kept) : 0;
    const bool is_code =
        address >= IMAGE_BASE && address < image->end && image_symbol_at(image, address) != NULL;
    return is_code ? address : image_function(image, "init");
}

static bool is_program(const Image *image, const BuildOptions *options) {
    return options->role != NULL ? strcmp(options->role, "program") == 0
                                 : image_function(image, "main") != 0;
}

// Whether it has no parameter, or one integer where `most` is 1.
static bool takes_integers(const Program *program, uint64_t function, uint32_t most) {
    const DebugEntry *first = debug_info_parameters(program->debug, function);
    if (first == NULL) return true;
    const ValueKind kind = debug_type_value_kind(first->type);
    return most == 1 && first->next == NULL && (kind == VALUE_SIGNED || kind == VALUE_UNSIGNED);
}

// A function that expects a pointer would be blamed for crashing on the thread's number.
static bool check_parameters(const Program *program, const char *name, uint64_t function,
                             uint32_t most, Error *error) {
    if (function == 0 || takes_integers(program, function, most)) return true;
    const bool is_usual = strcmp(name, "lock") == 0 || strcmp(name, "unlock") == 0;
    char *advice = is_usual    ? wrapper_advice(program)
                   : most == 0 ? duplicate_string("rename it, and call it from one of that form")
                               : duplicate_string("call it from a function of that form, and give "
                                                  "that one's name to CHECK_LOCK or its kin");
    error_set(error, ERROR_INPUT,
              "%s: picklock calls `void %s(%s)`, but this one has other parameters; %s",
              program->paths.items[0], name, most == 0 ? "void" : "int me", advice);
    release(advice);
    return false;
}

// `usual` is the function to take if the file has no such wrapper, or NULL.
static bool find_function(const Program *program, const char *wrapper, const char *usual,
                          uint64_t *address, const char **name, Error *error) {
    *address = wrapper != NULL ? image_function(&program->image, wrapper) : 0;
    *name = usual;
    if (*address != 0) {
        char *symbol = string_format("%s_name", wrapper);
        *name = pointer_at(image_address_of(&program->image, symbol));
        release(symbol);
    } else if (usual != NULL) {
        *address = image_function(&program->image, usual);
    }
    return *name == NULL ||
           check_parameters(program, *name, image_function(&program->image, *name), 1, error);
}

static bool find_ways(Program *program, Error *error) {
    Machine *machine = &program->machine;
    for (Way way = 0; way < WAY_COUNT; way++) {
        const bool is_usual = way == WAY_LOCK;
        if (!find_function(program, wrappers[way][0], is_usual ? "lock" : NULL, &guest.acquire[way],
                           &machine->acquire_names[way], error) ||
            !find_function(program, wrappers[way][1], is_usual ? "unlock" : NULL,
                           &guest.release[way], &machine->release_names[way], error))
            return false;
    }
    return check_parameters(program, "init", entry_points_init(&program->image), 0, error);
}

bool entry_points_find(Program *program, const BuildOptions *options, Error *error) {
    const Image *image = &program->image;
    const char *path = program->paths.items[0];
    if (is_program(image, options)) {
        guest.main = image_function(image, "main");
        guest.main_is_void = debug_info_returns_void(program->debug, guest.main);
        guest.takes_arguments = debug_info_parameters(program->debug, guest.main) != NULL;
        return guest.main != 0 ||
               error_set(error, ERROR_INPUT, "%s has no main(), which --as program needs", path);
    }
    if (!entry_points_has_lock(image)) {
        char *advice = wrapper_advice(program);
        error_set(error, ERROR_INPUT, "%s has no function `%s`; %s", path,
                  image_function(image, "lock") == 0 ? "lock" : "unlock", advice);
        release(advice);
        return false;
    }
    if (options->arguments.count > 0)
        return error_set(error, ERROR_INPUT,
                         "%s is a lock, so it has no main() to take the arguments after --", path);
    return find_ways(program, error);
}
