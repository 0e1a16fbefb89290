#include "frontend/compiled/globals.h"

#include "frontend/source/unheeded_values.h"

void globals_classify(Program *program, bool is_program) {
    StringList texts = {0};
    for (size_t unit = 0; is_program && unit < program->instrumented.texts.count; unit++)
        ARRAY_PUSH(&texts, text_string(&program->instrumented.texts.items[unit]));
    Outline outline;
    outline_open(&outline, texts.items, texts.count);
    for (size_t index = 0; index < program->image.globals.count; index++) {
        Global *global = &program->image.globals.items[index];
        DebugVariable variable;
        if (!global->is_writable ||
            !debug_info_global(program->debug, global->range.address, &variable))
            continue;
        global->is_volatile = debug_info_is_volatile(program->debug, variable.type);
        global->is_unheeded = unheeded_variable_in(&outline, token_of(variable.name));
    }
    outline_close(&outline);
    ARRAY_RELEASE(&texts);
}
