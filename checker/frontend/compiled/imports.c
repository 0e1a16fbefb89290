#include "frontend/compiled/imports.h"

#include "base/array.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

static bool find_in(const Import *table, const char *name, Import *import) {
    for (; table->name != NULL; table++) {
        if (strcmp(table->name, name) != 0) continue;
        *import = *table;
        return true;
    }
    return false;
}

static bool find_sized_atomic(const char *name, Import *import) {
    static const char prefix[] = "__tsan_atomic";
    if (!string_starts_with(name, prefix)) return false;
    char *rest = NULL;
    const unsigned long bits = strtoul(name + strlen(prefix), &rest, 10);
    if (bits == 0 || bits > 8UL * WORD_SIZE || rest[0] != '_') return false;
    if (!find_in(guest_sized_atomic_imports, rest + 1, import)) return false;
    import->detail += (uint32_t)bits / 8;
    return true;
}

bool imports_find(const char *name, Import *import) {
    static const Import *const tables[] = {
        guest_guard_imports,     guest_bit_field_imports, guest_dsl_imports,
        guest_atomic_imports,    guest_thread_imports,    guest_lock_imports,
        guest_condition_imports, guest_barrier_imports,   guest_semaphore_imports,
        guest_futex_imports,     guest_attribute_imports, guest_heap_imports,
        guest_string_imports,    guest_numeral_imports,   guest_output_imports,
        guest_system_imports,    guest_verifier_imports,  guest_wide_atomic_imports,
        guest_key_imports,       guest_input_imports,     guest_argument_imports,
        guest_character_imports, guest_math_imports};
    for (size_t index = 0; index < COUNT_OF(tables); index++)
        if (find_in(tables[index], name, import)) return true;
    return find_sized_atomic(name, import);
}
