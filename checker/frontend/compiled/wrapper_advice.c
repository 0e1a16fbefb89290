// The two functions are guessed by their names. The first pointer that they take is taken for the
// lock, any other for something that each thread has one of, a number for the thread's own, and a
// second for the other's.
#include "frontend/compiled/wrapper_advice.h"

#include <string.h>

enum { MOST_PARAMETERS = 4 };

static bool has_part(const char *name, const char *const *parts) {
    for (; *parts != NULL; parts++)
        if (strcasestr(name, *parts) != NULL) return true;
    return false;
}

static const char *guess_initialiser(const Image *image) {
    static const char *const parts[] = {"init", NULL};
    for (size_t index = 0; index < image->file.symbols.count; index++) {
        const ElfSymbol *symbol = &image->file.symbols.items[index];
        if (symbol->type == STT_FUNC && has_part(symbol->name, parts) &&
            strcmp(symbol->name, "init") != 0)
            return symbol->name;
    }
    return NULL;
}

static const char *guess_function(const Image *image, bool releases) {
    static const char *const ways_in[] = {"lock", "acquire", "enter", "entry", "take", "get", NULL};
    static const char *const ways_out[] = {"unlock", "release", "exit", "leave",
                                           "give",   "put",     NULL};
    static const char *const others[] = {"init", "try", "destroy", "picklock", "locked", NULL};
    if (image_function(image, releases ? "unlock" : "lock") != 0)
        return releases ? "unlock" : "lock";
    for (size_t index = image->file.symbols.count; index-- > 0;) {
        const ElfSymbol *symbol = &image->file.symbols.items[index];
        if (symbol->type != STT_FUNC || has_part(symbol->name, others)) continue;
        if (has_part(symbol->name, ways_out) ? releases
                                             : !releases && has_part(symbol->name, ways_in))
            return symbol->name;
    }
    return NULL;
}

// Declares in `variables` what the call needs, unless that is NULL.
static void append_call(Text *text, Text *variables, const Program *program, const char *function) {
    const DebugEntry *parameter =
        debug_info_parameters(program->debug, image_function(&program->image, function));
    uint32_t pointers = 0;
    text_format(text, "%s(", function);
    for (size_t index = 0; index < MOST_PARAMETERS && parameter != NULL;
         index++, parameter = parameter->next) {
        const bool is_pointer = debug_type_value_kind(parameter->type) == VALUE_POINTER;
        pointers += is_pointer;
        text_append(text, index > 0 ? ", " : "");
        text_append(text, !is_pointer     ? (index > pointers ? "1 - me" : "me")
                          : pointers == 1 ? "&the_lock"
                                          : "&the_nodes[me]");
        if (!is_pointer || variables == NULL || pointers > 2) continue;
        char *type = debug_type_name(debug_type_pointee(parameter->type));
        text_format(variables, "    static %s %s;\n", type,
                    pointers == 1 ? "the_lock" : "the_nodes[THREADS]");
        release(type);
    }
    text_append(text, ")");
}

char *wrapper_advice(const Program *program) {
    const char *acquire = guess_function(&program->image, false);
    const char *release_name = guess_function(&program->image, true);
    if (acquire == NULL || release_name == NULL)
        return duplicate_string(
            "define void lock(int me) and void unlock(int me), or write a program with main()");
    Text text = {0};
    Text functions = {0};
    text_format(&text, "to check %s() and %s(), add this at the end of the file:\n", acquire,
                release_name);
    text_append(&text, "    #include <picklock.h>\n");
    text_append(&functions, "    static void check_in(int me) { ");
    append_call(&functions, &text, program, acquire);
    text_append(&functions, "; }\n    static void check_out(int me) { ");
    append_call(&functions, NULL, program, release_name);
    text_format(&text, "%s; }\n    CHECK_LOCK(check_in, check_out);", text_string(&functions));
    const char *initialiser = guess_initialiser(&program->image);
    const uint64_t init = image_function(&program->image, "init");
    if (initialiser != NULL && init == 0)
        text_format(&text, "\n    // and call %s() from a function `void init(void)`", initialiser);
    else if (initialiser == NULL && init != 0 &&
             debug_info_parameters(program->debug, init) != NULL)
        text_append(&text,
                    "\n    // and rename init(), to call it from a function `void init(void)`");
    text_release(&functions);
    return text_take(&text);
}
