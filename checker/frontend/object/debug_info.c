// Finds the variable that holds an address. Only the steps of a trace are named, so each question
// is answered by a plain pass over the entries.
#include "frontend/object/debug_info.h"
#include "frontend/object/stack_frame.h"

#include <stdlib.h>
#include <string.h>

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
            debug_type_size(entry->type) == symbol->size) {
            entry->location =
                (DebugLocation){LOCATION_THREAD, 0, elf_placed_value(info->file, symbol)};
            return;
        }
    }
}

static int compare_starts(const void *first, const void *second) {
    const uint64_t one = (*(const DebugEntry *const *)first)->ranges.items[0].start;
    const uint64_t other = (*(const DebugEntry *const *)second)->ranges.items[0].start;
    return (one > other) - (one < other);
}

static void list_functions(DebugInfo *info) {
    for (const DebugEntry *entry = info->entries.items; entry != ARRAY_END(&info->entries); entry++)
        if (entry->tag == DW_TAG_SUBPROGRAM && entry->ranges.count > 0)
            ARRAY_PUSH(&info->functions, entry);
    if (info->functions.count > 0)
        qsort((void *)info->functions.items, info->functions.count, sizeof *info->functions.items,
              compare_starts);
}

DebugInfo *debug_info_open(const ElfFile *file) {
    DebugInfo *info = allocate(1, sizeof *info);
    info->file = file;
    for (DebugSectionName name = 0; name < DEBUG_SECTION_COUNT; name++)
        info->sections[name] = debug_section_load(file, name);
    debug_entries_read(info);
    list_functions(info);
    for (size_t k = 0; k < file->symbols.count && file->machine == EM_AARCH64; k++) {
        const ElfSymbol *symbol = &file->symbols.items[k];
        if (symbol->type == STT_TLS && symbol->section != SHN_UNDEF)
            locate_thread_local(info, symbol);
    }
    return info;
}

void debug_info_close(DebugInfo *info) {
    if (info == NULL) return;
    for (size_t k = 0; k < DEBUG_SECTION_COUNT; k++) text_release(&info->sections[k]);
    for (size_t k = 0; k < info->entries.count; k++) ARRAY_RELEASE(&info->entries.items[k].ranges);
    ARRAY_RELEASE(&info->entries);
    ARRAY_RELEASE(&info->functions);
    release(info);
}

// Fills `variable` if the entry is one, and `offset` is within it.
static bool describe(const DebugEntry *entry, uint64_t offset, DebugVariable *variable) {
    if (entry->tag != DW_TAG_VARIABLE && entry->tag != DW_TAG_FORMAL_PARAMETER) return false;
    if (entry->name == NULL || offset >= debug_type_size(entry->type)) return false;
    *variable = (DebugVariable){.name = entry->name, .type = entry->type, .offset = offset};
    return true;
}

static bool find_fixed(const DebugInfo *info, LocationBase base, uint64_t address,
                       DebugVariable *variable) {
    for (size_t k = 0; k < info->entries.count; k++) {
        const DebugEntry *entry = &info->entries.items[k];
        if (entry->location.base == base &&
            describe(entry, address - entry->location.offset, variable))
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

static bool covers(const DebugEntry *scope, uint64_t code_address) {
    for (size_t k = 0; k < scope->ranges.count; k++) {
        const CodeRange *range = &scope->ranges.items[k];
        if (range->start <= code_address && code_address < range->end) return true;
    }
    return false;
}

// Unoptimised code keeps each function in one piece.
const DebugEntry *debug_info_function(const DebugInfo *info, uint64_t code_address) {
    size_t low = 0;
    for (size_t high = info->functions.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (info->functions.items[middle]->ranges.items[0].start <= code_address)
            low = middle + 1;
        else
            high = middle;
    }
    return low > 0 && covers(info->functions.items[low - 1], code_address)
               ? info->functions.items[low - 1]
               : NULL;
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
    const Cursor code = code_at(info->file, function->ranges.items[0].start);
    return stack_frame_measure(info->file->machine, code, frame_pointer);
}

uint64_t debug_info_passed_size(const DebugInfo *info, uint64_t code_address) {
    const DebugEntry *function = debug_info_function(info, code_address);
    if (function == NULL) return 0;
    const StackFrame frame = frame_of(info, function, UINT32_MAX); // any place will do
    const uint64_t frame_base = address_in(&frame, 0, &function->location);
    uint64_t end = 0;
    for (const DebugEntry *parameter = function->parts; parameter != NULL;
         parameter = parameter->next) {
        const uint64_t start = address_in(&frame, frame_base, &parameter->location);
        if (frame.call_frame == 0 || start < frame.call_frame) continue;
        const uint64_t own_end = start + debug_type_size(parameter->type);
        if (own_end > end) end = own_end;
    }
    const uint64_t return_address_size = info->file->machine == EM_X86_64 ? sizeof(uint64_t) : 0;
    return end == 0 ? 0 : end - frame.call_frame + return_address_size;
}

bool debug_info_local(const DebugInfo *info, uint64_t code_address, uint64_t frame_pointer,
                      uint64_t address, DebugVariable *variable) {
    const DebugEntry *function = debug_info_function(info, code_address);
    if (function == NULL) return false;
    const StackFrame frame = frame_of(info, function, frame_pointer);
    const uint64_t frame_base = address_in(&frame, 0, &function->location);
    bool found = false;
    for (const DebugEntry *entry = function + 1; entry < function->end; entry++) {
        const uint64_t start = address_in(&frame, frame_base, &entry->location);
        if (start == 0 || !describe(entry, address - start, variable)) continue;
        // Blocks may share a slot. One whose block has ended still beats having no name.
        // The address is usually one that a call returns to, so the byte before it is the call's.
        if (covers(entry->parent, code_address - 1)) return true;
        found = true;
    }
    return found;
}

const DebugEntry *debug_info_allocated_type(const DebugInfo *info, uint64_t block_size,
                                            uint64_t code_address) {
    const DebugEntry *entries = info->entries.items;
    if (entries == NULL) return NULL;
    const DebugEntry *type =
        debug_types_guess_pointee(entries, entries + info->entries.count, block_size);
    const DebugEntry *function = debug_info_function(info, code_address);
    if (type != NULL || function == NULL) return type;
    const DebugEntry *local = debug_types_guess_pointee(function, function->end, block_size);
    return debug_type_size(local) == block_size ? local : NULL;
}

static const DebugEntry *first_type_argument(const DebugEntry *instance) {
    for (const DebugEntry *entry = instance + 1; entry < instance->end; entry++)
        if (entry->tag == DW_TAG_TEMPLATE_TYPE_PARAMETER && entry->parent == instance)
            return entry->type;
    return NULL;
}

const DebugEntry *debug_info_library_allocated_type(const DebugInfo *info, uint64_t code_address,
                                                    uint32_t *start) {
    const DebugEntry *function = debug_info_function(info, code_address);
    if (function == NULL || function->name == NULL) return NULL;
    if (string_starts_with(function->name, "make_unique<")) return first_type_argument(function);
    if (strcmp(function->name, "allocate") != 0) return NULL;
    const DebugEntry *type = debug_type_bare(debug_type_pointee(function->type));
    if (!debug_type_is_of_library(type) || type->name == NULL || type->name[0] != '_') return type;
    for (const DebugEntry *member = type->parts; member != NULL; member = member->next) {
        if (member->name == NULL ||
            !is_among(member->name, strlen(member->name), "_M_storage _M_impl"))
            continue;
        *start = (uint32_t)(member->bit_offset / 8);
        return first_type_argument(type);
    }
    return NULL;
}

bool debug_info_returns_void(const DebugInfo *info, uint64_t code_address) {
    const DebugEntry *function = debug_info_function(info, code_address);
    return function != NULL && function->type == NULL;
}

const DebugEntry *debug_info_parameters(const DebugInfo *info, uint64_t code_address) {
    const DebugEntry *function = debug_info_function(info, code_address);
    return function != NULL ? function->parts : NULL;
}

const DebugEntry *debug_info_next_scope(const DebugInfo *info, uint64_t code_address,
                                        const DebugEntry *inner) {
    const DebugEntry *function = debug_info_function(info, code_address);
    if (function == NULL || inner == function) return NULL;
    const DebugEntry *scope = (inner != NULL ? inner : function->end) - 1;
    while (scope > function &&
           (scope->tag != DW_TAG_INLINED_SUBROUTINE || !covers(scope, code_address)))
        scope--;
    return scope;
}
