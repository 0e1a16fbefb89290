#include "frontend/compiled/names.h"

#include <inttypes.h>
#include <string.h>

#include "frontend/compiled/frames.h"
#include "frontend/object/demangling.h"
#include "guest/stepping/samples.h"

// A variable or heap block, and a place in it. Its type may not be known.
typedef struct Place {
    Text name;
    const DebugEntry *type;
    uint64_t offset;
} Place;

static bool find_on_stack(Program *program, LocalState state, uint32_t thread, uint64_t address,
                          DebugVariable *variable) {
    if (address >= thread_locals_address(thread))
        return debug_info_thread_local(program->debug, address - thread_locals_address(thread),
                                       variable);
    for (uint64_t record[2] = {0}; frames_next(program, state, record);)
        if (debug_info_local(program->debug, record[1] - 1, record[0], address, variable))
            return true;
    return false;
}

static Place place_on_heap(Program *program, HeapPlace heap, uint64_t address) {
    Place place = {.offset = address - heap.block};
    if (heap.thread == INIT_THREAD)
        text_format(&place.name, "heap_%u", heap.slot);
    else
        text_format(&place.name, "heap%u_%u", heap.thread, heap.slot);
    Allocation *allocation = &program->allocations[heap.thread][heap.slot];
    const uint64_t size = allocation->size;
    if (!allocation->has_type)
        allocation->type =
            allocation->is_of_library
                ? debug_info_library_allocated_type(program->debug, allocation->code_address,
                                                    &allocation->start)
                : debug_info_allocated_type(program->debug, size, allocation->code_address);
    allocation->has_type = true;
    if (allocation->type == NULL || place.offset < allocation->start) return place;
    place.type = allocation->type;
    place.offset -= allocation->start;
    const uint64_t element = debug_type_size(place.type);
    if (element != 0 && element < size && allocation->start == 0) {
        text_format(&place.name, "[%" PRIu64 "]", place.offset / element);
        place.offset %= element;
    }
    return place;
}

static const char *name_of_symbol(const Program *program, const char *symbol) {
    const char *name = demangle(symbol);
    const bool is_internal = strstr(name, "::_") != NULL || strstr(name, "picklock") != NULL;
    return is_internal && !program->shows_library && string_starts_with(symbol, "_Z")
               ? "(a part of the library)"
               : name;
}

// What a compiler of C++ makes by itself, such as a table of virtual functions, has only a symbol.
static const char *name_of_data(const Program *program, uint64_t address) {
    const ElfFile *file = &program->image.file;
    for (const ElfSymbol *symbol = file->symbols.items; symbol != ARRAY_END(&file->symbols);
         symbol++)
        if (symbol->type == STT_OBJECT && address - symbol->address < symbol->size &&
            string_starts_with(symbol->name, "_Z"))
            return name_of_symbol(program, symbol->name);
    return image_library_variable_at(&program->image, address);
}

static bool find_place(Program *program, const LocalState *locals, uint64_t address, Place *place) {
    HeapPlace heap;
    DebugVariable variable;
    uint32_t thread = 0;
    if (heap_place_of(address, &heap)) {
        *place = place_on_heap(program, heap, address);
        return true;
    }
    if (stack_owner(address, &thread)) {
        text_format(&place->name, "thread%u.", thread);
        if (locals == NULL || thread >= program->machine.thread_count ||
            !find_on_stack(program, locals[thread], thread, address, &variable)) {
            text_format(&place->name, "stack[-%" PRIu64 "]", stack_top(thread) - address);
            return true;
        }
    } else if (!debug_info_global(program->debug, address, &variable)) {
        variable = (DebugVariable){name_of_data(program, address), NULL, 0};
        if (variable.name == NULL) return false;
    }
    const char *file = image_file_of_namesake(&program->image, address);
    if (file != NULL) text_format(&place->name, "%s::", file);
    const bool is_internal = string_starts_with(variable.name, "_M_") && !program->shows_library;
    text_append(&place->name, is_internal ? "(a part of the library)" : variable.name);
    place->type = variable.type;
    place->offset = variable.offset;
    return true;
}

// An address shortly after a global is named from that.
static bool find_overrun(const Program *program, uint64_t address, Place *place) {
    enum { MAX_OVERRUN = 128 };
    DebugVariable variable;
    for (uint64_t back = 1; back <= MAX_OVERRUN && back <= address; back++) {
        if (!debug_info_global(program->debug, address - back, &variable)) continue;
        text_append(&place->name, variable.name);
        place->offset = variable.offset + back;
        return true;
    }
    return false;
}

// Any address gets a name.
static Place place_of(Program *program, const LocalState *locals, uint64_t address) {
    Place place = {0};
    if (address == CLOCK_ADDRESS) {
        text_append(&place.name, "the time");
    } else if (address >= RECORDS_BASE && address < record_address(INIT_THREAD + 1)) {
        const uint32_t thread = (uint32_t)((address - RECORDS_BASE) / sizeof(ThreadRecord));
        const char *part = address == RECORD_FIELD(thread, result) ? "'s result" : "";
        text_format(&place.name, "thread %u%s", thread, part);
    } else if (annex_owner(address) <= INIT_THREAD) {
        text_format(&place.name, "thread %" PRIu64, annex_owner(address));
    } else if (is_in_records(address)) {
        text_append(&place.name, "the process");
    } else if (!find_place(program, locals, address, &place) &&
               !find_overrun(program, address, &place)) {
        text_format(&place.name, "*0x%" PRIx64, address);
    }
    return place;
}

char *names_location(Program *program, const LocalState *locals, uint64_t address, uint32_t size) {
    Place place = place_of(program, locals, address);
    debug_type_path(place.type, place.offset, size, program->shows_library, &place.name);
    return text_take(&place.name);
}

const char *names_text(const Program *program, uint64_t address) {
    const Global *global = image_global_at(&program->image, address);
    if (global == NULL) return "";
    return intern_format("%.*s", (int)(global->range.address + global->range.size - address),
                         (const char *)pointer_at(address));
}

char *names_variable(const Program *program, uint32_t number) {
    const Sites *sites = &program->instrumented.sites;
    const Site *declaration = &sites->variables.items[number];
    if (declaration->file >= sites->files.count) return duplicate_string(declaration->text);
    if (sites->files.items[declaration->file].is_of_library)
        return duplicate_string(strcmp(declaration->text, "picklock_removed") == 0
                                    ? "an object that was destroyed, or removed from its container"
                                    : "a variable of the C++ library");
    const bool has_no_name =
        strcmp(declaration->text, MISSING_RESULT) == 0 || strcmp(declaration->text, TEMPORARY) == 0;
    return string_format("%s, %sat %s:%u", declaration->text, has_no_name ? "" : "declared ",
                         path_last_part(sites->files.items[declaration->file].path),
                         declaration->line);
}

// NULL if the bits point at nothing that has a name.
static char *name_pointer(Program *program, const LocalState *locals, const DebugEntry *pointee,
                          uint64_t bits) {
    const char *stream = image_library_variable_at(&program->image, bits);
    if (stream != NULL) return duplicate_string(stream);
    const char *function = image_symbol_at(&program->image, bits);
    if (function != NULL) return string_format("&%s", name_of_symbol(program, function));
    Place place = {0};
    if (!find_place(program, locals, bits, &place)) return NULL;
    debug_type_pointer_path(place.type, place.offset, pointee, program->shows_library, &place.name);
    char *name = string_format("&%s", text_string(&place.name));
    text_release(&place.name);
    return name;
}

// These take the string over.
static Value number_value(char *text) { return (Value){.text = intern_owned(text)}; }
static Value pointer_value(char *text) { return (Value){intern_owned(text), true, NULL}; }

static Value floating_value(uint64_t bits, uint32_t size) {
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, &bits, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    const double value = size == sizeof narrow ? (double)narrow : wide;
    char *text = string_format("%.*g", size == sizeof narrow ? 9 : 17, value);
    // JSON has no number for the others, so they are quoted like pointers.
    return __builtin_isfinite(value) ? number_value(text) : pointer_value(text);
}

// Zeroes each run of three bytes or more of the filling.
static uint64_t without_padding(uint64_t bits) {
    uint64_t padding = 0;
    for (uint32_t first = 0; first + 3 <= WORD_SIZE; first++) {
        const uint64_t run = size_mask(3) << 8 * first;
        if (((bits ^ FILLING) & run) == 0) padding |= run;
    }
    return bits & ~padding;
}

Value names_value(Machine *machine, const LocalState *locals, const Operation *operation,
                  uint64_t bits) {
    Program *program = program_of(machine);
    if (operation->kind == OPERATION_CHOOSE) {
        const uint64_t sample = operation->detail == SAMPLE_SEEDED
                                    ? operation->expected
                                    : sample_value((SampleKind)operation->detail, (uint32_t)bits);
        return number_value(operation->detail < SAMPLE_UNSIGNED
                                ? string_format("%" PRId64, (int64_t)sample)
                                : string_format("%" PRIu64, sample));
    }
    const uint32_t size = operation->size;
    Place place = place_of(program, locals, operation->address);
    const DebugEntry *type =
        debug_type_path(place.type, place.offset, size, program->shows_library, &place.name);
    text_release(&place.name);
    const ValueKind kind = debug_type_value_kind(type);
    if (size >= sizeof(int) && bits == (FILLING & size_mask(size)))
        return (Value){kind == VALUE_POINTER ? "NULL" : "0", kind == VALUE_POINTER, "unwritten"};
    if (kind == VALUE_UNKNOWN) bits = without_padding(bits);
    if (kind == VALUE_FLOATING) return floating_value(bits, size);
    uint32_t thread = 0;
    if (thread_of_handle(bits, &thread)) return number_value(string_format("%u", thread + 1));
    if (kind == VALUE_POINTER && bits == 0) return (Value){.text = "NULL", .is_pointer = true};
    if (kind == VALUE_POINTER || (kind == VALUE_UNKNOWN && size == WORD_SIZE)) {
        char *pointer = name_pointer(program, locals, debug_type_pointee(type), bits);
        if (pointer != NULL) return pointer_value(pointer);
        if (kind == VALUE_POINTER) return pointer_value(string_format("0x%" PRIx64, bits));
    }
    const bool is_signed = kind == VALUE_SIGNED || (kind == VALUE_UNKNOWN && size >= sizeof(int));
    return (Value){
        .text = intern_owned(is_signed && bits > size_mask(size) / 2
                                 ? string_format("-%" PRIu64, (0 - bits) & size_mask(size))
                                 : string_format("%" PRIu64, bits)),
        .name = intern_owned(kind == VALUE_UNKNOWN
                                 ? debug_type_bit_fields(place.type, place.offset, size, bits)
                                 : debug_type_enumerator(type, bits))};
}
