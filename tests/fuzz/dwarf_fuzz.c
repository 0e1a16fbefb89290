// Asks every question of an object's debug information. Damage may cost names, and nothing else.
#include "target.h"

#include "frontend/object/debug_info.h"

#include <assert.h>

size_t accepted_inputs;

enum { SECTION_SPACING = 1 << 20, FRAME_POINTER = 1 << 30, MAX_SYMBOLS = 100 };

static void spell(const DebugVariable *variable) {
    assert(variable->name != NULL && variable->offset < debug_type_size(variable->type));
    Text path = {0};
    for (uint64_t size = 1; size <= 8; size *= 2) {
        const DebugEntry *part =
            debug_type_path(variable->type, variable->offset, size, false, &path);
        const DebugEntry *pointee = debug_type_pointee(part);
        assert(pointee == NULL || debug_type_value_kind(part) == VALUE_POINTER);
        debug_type_pointer_path(variable->type, variable->offset, pointee, false, &path);
    }
    text_release(&path);
}

static void ask_about(const DebugInfo *info, const ElfSymbol *symbol, uint64_t address) {
    DebugVariable variable;
    for (uint64_t quarter = 0; quarter < 4; quarter++) {
        const uint64_t inside = address + symbol->size / 4 * quarter;
        if (symbol->type == STT_OBJECT && debug_info_global(info, inside, &variable))
            spell(&variable);
        if (symbol->type == STT_TLS && debug_info_thread_local(info, inside, &variable))
            spell(&variable);
        if (symbol->type == STT_FUNC &&
            debug_info_local(info, inside, FRAME_POINTER, FRAME_POINTER - 24 * quarter, &variable))
            spell(&variable);
    }
    const DebugEntry *guess = debug_info_allocated_type(info, symbol->size, 0);
    assert(guess == NULL || symbol->size % debug_type_size(guess) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    ElfFile file;
    Error error = {0};
    if (!elf_file_open(&file, bytes, size, &error)) {
        error_release(&error);
        return 0;
    }
    accepted_inputs++;
    for (size_t k = 0; k < file.sections.count; k++)
        if ((file.sections.items[k].flags & SHF_ALLOC) != 0)
            file.sections.items[k].address = k * SECTION_SPACING;
    DebugInfo *info = debug_info_open(&file);
    for (size_t k = 0; k < file.symbols.count && k < MAX_SYMBOLS; k++) {
        const ElfSymbol *symbol = &file.symbols.items[k];
        ask_about(info, symbol, (uint64_t)symbol->section * SECTION_SPACING + symbol->value);
    }
    debug_info_close(info);
    elf_file_close(&file);
    return 0;
}
