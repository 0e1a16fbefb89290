#include "frontend/compiled/imports.h"

#include "base/array.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

// Gives the table's last row, of zeros, if no other has the name.
static Import find_in(const Import *table, const char *name) {
    while (table->name != NULL && strcmp(table->name, name) != 0) table++;
    return *table;
}

static Import find_sized_atomic(const char *name) {
    static const char prefix[] = "__tsan_atomic";
    if (!string_starts_with(name, prefix)) return (Import){0};
    char *rest = NULL;
    const unsigned long bits = strtoul(name + strlen(prefix), &rest, 10);
    if (bits == 0 || bits > 8UL * WORD_SIZE || rest[0] != '_') return (Import){0};
    Import import = find_in(guest_sized_atomic_imports, rest + 1);
    import.detail += (uint32_t)bits / 8;
    return import;
}

Import imports_find(const char *name) {
    static const Import *const tables[] = {
        guest_guard_imports,     guest_unwinding_imports,    guest_atomic_wait_imports,
        guest_count_imports,     guest_bit_field_imports,    guest_dsl_imports,
        guest_atomic_imports,    guest_thread_imports,       guest_lock_imports,
        guest_condition_imports, guest_barrier_imports,      guest_semaphore_imports,
        guest_futex_imports,     guest_attribute_imports,    guest_heap_imports,
        guest_string_imports,    guest_numeral_imports,      guest_output_imports,
        guest_system_imports,    guest_verifier_imports,     guest_wide_atomic_imports,
        guest_key_imports,       guest_input_imports,        guest_argument_imports,
        guest_character_imports, guest_math_imports,         guest_clock_imports,
        guest_random_imports,    guest_exit_handler_imports, guest_cancellation_imports,
        guest_round_imports,     guest_system_call_imports,  guest_scheduling_imports,
        guest_mapping_imports};
    for (size_t index = 0; index < COUNT_OF(tables); index++) {
        const Import import = find_in(tables[index], name);
        if (import.name != NULL) return import;
    }
    return find_sized_atomic(name);
}
