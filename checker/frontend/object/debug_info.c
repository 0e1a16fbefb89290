// Finds the variable that holds an address. Only the steps of a trace are named, so each question
// is answered by a plain pass over the entries.
#include "frontend/object/debug_info.h"
#include "frontend/object/debug_types.h"
#include "frontend/object/stack_frame.h"

#include <string.h>

static const char *const section_names[DEBUG_SECTION_COUNT] = {
    [DEBUG_INFO] = ".debug_info",
    [DEBUG_ABBREV] = ".debug_abbrev",
    [DEBUG_STR] = ".debug_str",
    [DEBUG_LINE_STR] = ".debug_line_str",
    [DEBUG_STR_OFFSETS] = ".debug_str_offsets",
    [DEBUG_ADDR] = ".debug_addr",
    [DEBUG_RNGLISTS] = ".debug_rnglists",
};

// A function's static `count` has the symbol "count.0" from GCC and "function.count" from clang.
static bool is_symbol_of(const char *symbol, const char *name) {
    const size_t length = strlen(name);
    const char *dot = strchr(symbol, '.');
    if (dot == NULL) return strcmp(symbol, name) == 0;
    if (dot[1] < '0' || dot[1] > '9') return strcmp(dot + 1, name) == 0;
    return (size_t)(dot - symbol) == length && strncmp(symbol, name, length) == 0;
}

// On AArch64 neither compiler says where a thread-local is, but the symbol table does.
static void locate_thread_local(DebugInfo *info, const ElfSymbol *symbol) {
    for (size_t k = 0; k < info->entries.count; k++) {
        DebugEntry *entry = &info->entries.items[k];
        if (entry->tag == DW_TAG_VARIABLE && entry->location.base == LOCATION_UNKNOWN &&
            entry->name != NULL && is_symbol_of(symbol->name, entry->name) &&
            debug_info_size(info, entry->type) == symbol->size) {
            entry->location =
                (DebugLocation){LOCATION_THREAD, 0, debug_symbol_address(info->file, symbol)};
            return;
        }
    }
}

DebugInfo *debug_info_open(const ElfFile *file) {
    DebugInfo *info = allocate(1, sizeof *info);
    info->file = file;
    for (size_t k = 0; k < DEBUG_SECTION_COUNT; k++)
        info->sections[k] = debug_section_load(file, section_names[k]);
    debug_entries_read(info);
    for (size_t k = 0; k < file->symbols.count && file->machine == EM_AARCH64; k++) {
        const ElfSymbol *symbol = &file->symbols.items[k];
        if (symbol->type == STT_TLS && symbol->section != SHN_UNDEF)
            locate_thread_local(info, symbol);
    }
    return info;
}

void debug_info_close(DebugInfo *info) {
    if (info == NULL) return;
    for (size_t k = 0; k < DEBUG_SECTION_COUNT; k++) release(info->sections[k].bytes);
    ARRAY_RELEASE(&info->entries);
    ARRAY_RELEASE(&info->ranges);
    release(info);
}

// Fills `variable` if the entry is one, and `offset` is within it.
static bool describe(const DebugInfo *info, const DebugEntry *entry, uint64_t offset,
                     DebugVariable *variable) {
    if (entry->tag != DW_TAG_VARIABLE && entry->tag != DW_TAG_FORMAL_PARAMETER) return false;
    if (entry->name == NULL || offset >= debug_info_size(info, entry->type)) return false;
    *variable = (DebugVariable){.name = entry->name, .type = entry->type, .offset = offset};
    return true;
}

static bool find_fixed(const DebugInfo *info, LocationBase base, uint64_t address,
                       DebugVariable *variable) {
    for (size_t k = 0; k < info->entries.count; k++) {
        const DebugEntry *entry = &info->entries.items[k];
        if (entry->location.base == base &&
            describe(info, entry, address - entry->location.offset, variable))
            return true;
    }
    return false;
}

bool debug_info_global(const DebugInfo *info, uint64_t address, DebugVariable *variable) {
    return find_fixed(info, LOCATION_STATIC, address, variable);
}

bool debug_info_thread_local(const DebugInfo *info, uint64_t offset, DebugVariable *variable) {
    return find_fixed(info, LOCATION_THREAD, offset, variable);
}

static bool covers(const DebugInfo *info, const DebugEntry *scope, uint64_t code_address) {
    for (uint32_t k = 0; k < scope->range_count; k++) {
        const CodeRange *range = &info->ranges.items[scope->first_range + k];
        if (range->start <= code_address && code_address < range->end) return true;
    }
    return false;
}

static const DebugEntry *find_function(const DebugInfo *info, uint64_t code_address) {
    for (size_t k = 0; k < info->entries.count; k++) {
        const DebugEntry *entry = &info->entries.items[k];
        if (entry->tag == DW_TAG_SUBPROGRAM && covers(info, entry, code_address)) return entry;
    }
    return NULL;
}

static Cursor code_at(const ElfFile *file, uint64_t address) {
    for (size_t k = 0; k < file->sections.count; k++) {
        const ElfSection *section = &file->sections.items[k];
        const uint64_t offset = address - section->address;
        if ((section->flags & SHF_EXECINSTR) != 0 && section->bytes != NULL &&
            offset < section->size)
            return (Cursor){.bytes = section->bytes, .size = section->size, .at = offset};
    }
    return (Cursor){0};
}

// Zero if it is not known, or not in the frame.
static uint64_t address_in(const StackFrame *frame, uint64_t frame_base,
                           const DebugLocation *location) {
    uint64_t base = 0;
    if (location->base == LOCATION_FRAME_BASE) base = frame_base;
    if (location->base == LOCATION_CALL_FRAME) base = frame->call_frame;
    if (location->base == LOCATION_REGISTER) {
        if (location->register_number == frame->frame_register) base = frame->frame_pointer;
        if (location->register_number == frame->stack_register) base = frame->stack_pointer;
    }
    return base == 0 ? 0 : base + location->offset;
}

static StackFrame frame_of(const DebugInfo *info, const DebugEntry *function,
                           uint64_t frame_pointer) {
    const Cursor code = code_at(info->file, info->ranges.items[function->first_range].start);
    return stack_frame_measure(info->file->machine, code, frame_pointer);
}

uint64_t debug_info_passed_size(const DebugInfo *info, uint64_t code_address) {
    const DebugEntry *function = find_function(info, code_address);
    if (function == NULL) return 0;
    const StackFrame frame = frame_of(info, function, UINT32_MAX); // any place will do
    const uint64_t frame_base = address_in(&frame, 0, &function->location);
    uint64_t end = 0;
    for (const DebugEntry *child = function->child; child != NULL; child = child->sibling) {
        const uint64_t start = address_in(&frame, frame_base, &child->location);
        if (child->tag != DW_TAG_FORMAL_PARAMETER || frame.call_frame == 0 ||
            start < frame.call_frame)
            continue;
        const uint64_t own_end = start + debug_info_size(info, child->type);
        if (own_end > end) end = own_end;
    }
    const uint64_t return_address_size = info->file->machine == EM_X86_64 ? sizeof(uint64_t) : 0;
    return end == 0 ? 0 : end - frame.call_frame + return_address_size;
}

bool debug_info_local(const DebugInfo *info, uint64_t code_address, uint64_t frame_pointer,
                      uint64_t address, DebugVariable *variable) {
    const DebugEntry *function = find_function(info, code_address);
    if (function == NULL) return false;
    const StackFrame frame = frame_of(info, function, frame_pointer);
    const uint64_t frame_base = address_in(&frame, 0, &function->location);
    const DebugEntry *entries = info->entries.items;
    bool found = false;
    for (const DebugEntry *entry = function + 1; entry < entries + function->end; entry++) {
        const uint64_t start = address_in(&frame, frame_base, &entry->location);
        if (start == 0 || !describe(info, entry, address - start, variable)) continue;
        // Blocks may share a slot. One whose block has ended still beats having no name.
        // The address is usually one that a call returns to, so the byte before it is the call's.
        if (covers(info, &entries[entry->parent], code_address - 1)) return true;
        found = true;
    }
    return found;
}

DebugType debug_info_allocated_type(const DebugInfo *info, uint64_t block_size,
                                    uint64_t code_address) {
    const DebugEntry *entries = info->entries.items;
    if (entries == NULL) return NO_TYPE;
    const DebugType type =
        debug_types_guess_pointee(info, entries, entries + info->entries.count, block_size);
    const DebugEntry *function = find_function(info, code_address);
    if (type != NO_TYPE || function == NULL) return type;
    const DebugType local =
        debug_types_guess_pointee(info, function, entries + function->end, block_size);
    return debug_info_size(info, local) == block_size ? local : NO_TYPE;
}

size_t debug_info_parameters(const DebugInfo *info, uint64_t code_address, DebugType *types,
                             size_t most) {
    const DebugEntry *function = find_function(info, code_address);
    if (function == NULL) return 0;
    size_t count = 0;
    for (const DebugEntry *child = function->child; child != NULL && count < most;
         child = child->sibling)
        if (child->tag == DW_TAG_FORMAL_PARAMETER) types[count++] = child->type;
    return count;
}

bool debug_info_takes_integers(const DebugInfo *info, uint64_t code_address, uint32_t most) {
    DebugType types[2];
    const size_t count = debug_info_parameters(info, code_address, types, COUNT_OF(types));
    const ValueKind kind = count == 1 ? debug_info_value_kind(info, types[0]) : VALUE_SIGNED;
    return count <= most && (kind == VALUE_SIGNED || kind == VALUE_UNSIGNED);
}

size_t debug_info_scopes(const DebugInfo *info, uint64_t code_address, DebugScope *scopes,
                         size_t most) {
    const DebugEntry *function = find_function(info, code_address);
    if (function == NULL) return 0;
    const DebugEntry *entries = info->entries.items;
    uint32_t unit = 0;
    for (const DebugEntry *root = entries; entries + root->end <= function;
         root = entries + root->end)
        unit++;
    size_t count = 0;
    for (const DebugEntry *entry = entries + function->end; entry-- > function && count < most;)
        if ((entry == function || entry->tag == DW_TAG_INLINED_SUBROUTINE) &&
            covers(info, entry, code_address))
            scopes[count++] = (DebugScope){entry->name, unit, entry->call_file, entry->call_line};
    return count;
}

const char *debug_info_inlined_function(const DebugInfo *info, const char *prefix) {
    for (size_t k = 0; k < info->entries.count; k++) {
        const DebugEntry *entry = &info->entries.items[k];
        if (entry->tag == DW_TAG_INLINED_SUBROUTINE && entry->name != NULL &&
            string_starts_with(entry->name, prefix))
            return entry->name;
    }
    return NULL;
}
