// Only an assembler can make sense of the debug information in a listing. It is given the listing
// with a `nop` for each instruction, so that an address of code is just a count of instructions.
#include "frontend/instrument/locals.h"

#include "frontend/instrument/dead_values.h"
#include "frontend/instrument/dialect.h"
#include "frontend/instrument/reach.h"
#include "frontend/instrument/spacing.h"
#include "frontend/instrument/temporaries.h"
#include "frontend/object/debug_info.h"

#include <ctype.h>
#include <stdlib.h>

// One function, and its entry in the debug information.
typedef struct Subject {
    Unit *unit;
    Function *function;
    const DebugEntry *entry;
    const DebugInfo *debug;     // of the file
    const DebugEntry **entries; // of each of its functions, or NULL
    ARRAY(size_t) instructions; // the statements that are
} Subject;

static void write_skeleton(const Listing *listing, Text *skeleton) {
    for (size_t index = 0; index < listing->functions.count; index++) {
        const Function *function = &listing->functions.items[index];
        text_append(skeleton, text_string(&function->preface));
        for (size_t at = 0; at < function->statements.count; at++) {
            const Statement *statement = &function->statements.items[at];
            if (statement->instruction.kind != INSTRUCTION_NONE)
                text_append(skeleton, "nop\n");
            else if (!span_is((Span){statement->text, strcspn(statement->text, " \t")}, ".loc"))
                text_format(skeleton, "%s\n", statement->text);
        }
    }
}

static bool holds_array(const DebugEntry *type, uint32_t depth) {
    const DebugEntry *bare = debug_type_bare(type);
    if (bare == NULL) return false;
    if (bare->tag == DW_TAG_ARRAY_TYPE || depth == MAX_TYPE_DEPTH) return true;
    for (const DebugEntry *member = debug_type_has_members(bare) ? bare->parts : NULL;
         member != NULL; member = member->next)
        if (holds_array(member->type, depth + 1)) return true;
    return false;
}

// False if the location is not at a known distance from the frame's base.
static bool offset_of(const Subject *subject, const Anchors *anchors, DebugLocation location,
                      int64_t *offset) {
    if (location.base == LOCATION_FRAME_BASE) {
        const DebugLocation base = subject->entry->location;
        if (base.base == LOCATION_FRAME_BASE || !offset_of(subject, anchors, base, offset))
            return false;
    } else if (location.base == LOCATION_CALL_FRAME && !anchors->counts_from_stack) {
        *offset = anchors->call_frame;
    } else if (location.base == LOCATION_REGISTER &&
               (location.register_number == anchors->base_register ||
                location.register_number == anchors->stack_register)) {
        *offset = location.register_number == anchors->base_register ? 0 : anchors->stack;
    } else {
        return false;
    }
    *offset += (int64_t)location.offset;
    return true;
}

static void add_block(const Subject *subject, const DebugEntry *block, Local *local) {
    const uint64_t start = subject->entry->ranges.items[0].start;
    for (size_t index = 0; index < block->ranges.count; index++) {
        const uint64_t first = (block->ranges.items[index].start - start) / dialect_nop_size;
        const uint64_t end = (block->ranges.items[index].end - start) / dialect_nop_size;
        if (first < end && end <= subject->instructions.count)
            ARRAY_PUSH(&local->block, (Stretch){subject->instructions.items[first],
                                                subject->instructions.items[end - 1]});
    }
}

static bool is_in_inlined_function(const DebugEntry *entry) {
    while (entry != NULL && entry->tag != DW_TAG_INLINED_SUBROUTINE) entry = entry->parent;
    return entry != NULL;
}

static void add_local(const Subject *subject, const DebugEntry *variable) {
    const uint64_t size = debug_type_size(variable->type);
    int64_t offset = 0;
    if (size == 0 || size > STACK_SIZE) return;
    if (!offset_of(subject, &subject->function->anchors, variable->location, &offset)) {
        ARRAY_PUSH(&subject->function->unplaced,
                   (Unplaced){variable->declared_line, (uint32_t)size});
        return;
    }
    if (offset < -STACK_SIZE || offset + (int64_t)size > subject->function->anchors.call_frame)
        return;
    Sites *sites = subject->unit->sites;
    Local local = {.offset = (int32_t)offset,
                   .size = (uint32_t)size,
                   .variable = (uint32_t)sites->variables.count,
                   .holds_array = holds_array(variable->type, 0),
                   .is_parameter = variable->tag == DW_TAG_FORMAL_PARAMETER &&
                                   variable->parent == subject->entry};
    const DebugEntry *type = debug_type_bare(variable->type);
    if (type->tag == DW_TAG_ARRAY_TYPE) local.element_size = (uint32_t)debug_type_size(type->type);
    // An inlined function may build its result in the slot where its caller goes on using it.
    local.may_be_result = variable->tag == DW_TAG_VARIABLE && is_in_inlined_function(variable) &&
                          debug_type_has_members(type);
    if (variable->parent != subject->entry) add_block(subject, variable->parent, &local);
    ARRAY_PUSH(&subject->function->locals, local);
    const size_t first =
        local.block.count > 0 ? local.block.items[0].first : subject->instructions.items[0];
    const Site place = {.file = subject->function->statements.items[first].site.file,
                        .line = variable->declared_line};
    sites_add_variable(sites, &place, variable->name);
}

// Whether the slot is no part of a variable, nor of something else whose address is taken.
static bool stands_alone(const Function *function, const Instruction *access) {
    int32_t floor = -STACK_SIZE;
    for (const Local *local = function->locals.items; local != ARRAY_END(&function->locals);
         local++) {
        if (local_is_touched(local, access)) return false;
        if (local->offset < access->frame_offset && local_end(local) > floor)
            floor = local_end(local);
    }
    const int32_t end = access->frame_offset + (int32_t)access->size;
    for (size_t index = 0; index < function->statements.count; index++) {
        const Instruction *taking = &function->statements.items[index].instruction;
        if (taking->points_at_slot && taking->frame_offset >= floor && taking->frame_offset < end)
            return false;
    }
    return true;
}

// Clang keeps a function's result in a slot with no name, which it loads as the last thing. Where
// some way leads there with no `return`, the slot is a variable like any other.
static void add_result(const Subject *subject) {
    Function *function = subject->function;
    DeadValues *dead = dead_values_open(function, false);
    const Statement *load = NULL;
    for (const Statement *statement = function->statements.items;
         statement != ARRAY_END(&function->statements); statement++) {
        const Instruction *instruction = &statement->instruction;
        if (instruction->kind == INSTRUCTION_RETURN && load != NULL) break;
        if (instruction->kind <= INSTRUCTION_PLAIN) continue;
        load = instruction->access == GUARD_READ && instruction->is_local ? statement : NULL;
    }
    if (load != NULL && !load->instruction.is_spill &&
        load->instruction.size == debug_type_size(subject->entry->type) &&
        stands_alone(function, &load->instruction) &&
        !dead_values_is_dead(dead, load->instruction.frame_offset, load->instruction.size, 0))
        ARRAY_PUSH(&function->locals,
                   (Local){.offset = load->instruction.frame_offset,
                           .size = load->instruction.size,
                           .variable = sites_add_variable(subject->unit->sites, &load->site,
                                                          MISSING_RESULT)});
    dead_values_close(dead);
}

// A destructor's symbol ends with the name of its class. Zero unless all of that name have one
// size.
static uint64_t size_by_name(const DebugInfo *debug, Span destructor) {
    const size_t end = destructor.length - strlen("D1Ev");
    uint64_t size = 0;
    for (const DebugEntry *type = debug->entries.items; type != ARRAY_END(&debug->entries);
         type++) {
        const size_t length =
            debug_type_has_members(type) && type->name != NULL ? strlen(type->name) : end;
        if (length >= end || !isdigit((unsigned char)destructor.start[end - length - 1]) ||
            memcmp(destructor.start + end - length, type->name, length) != 0)
            continue;
        if (type->byte_size == 0 || (size != 0 && size != type->byte_size)) return 0;
        size = type->byte_size;
    }
    return size;
}

// Zero if it is not known.
static uint64_t size_destroyed_by(const Subject *subject, const Statement *call) {
    const Listing *listing = &subject->unit->listing;
    const Function *callee = listing_function(listing, call->instruction.target);
    const DebugEntry *entry =
        callee != NULL ? subject->entries[callee - listing->functions.items] : NULL;
    return entry != NULL && entry->parts != NULL
               ? debug_type_size(debug_type_pointee(entry->parts->type))
               : size_by_name(subject->debug, call->instruction.target);
}

static void add_temporary(const Subject *subject, Destruction destruction) {
    Function *function = subject->function;
    const Statement *call = &function->statements.items[destruction.call];
    const uint64_t size = size_destroyed_by(subject, call);
    if (size == 0 || size > STACK_SIZE) return;
    const Instruction object = {
        .names_slot = true, .frame_offset = destruction.offset, .size = (uint32_t)size};
    Local *local = function->locals.items;
    while (local != ARRAY_END(&function->locals) && !local_is_touched(local, &object)) local++;
    if (local == ARRAY_END(&function->locals)) {
        ARRAY_PUSH(&function->locals, (Local){.offset = object.frame_offset,
                                              .size = object.size,
                                              .variable = sites_add_variable(
                                                  subject->unit->sites, &call->site, TEMPORARY),
                                              .is_temporary = true});
        local = &function->locals.items[function->locals.count - 1];
    }
    if (local->is_temporary && local->offset == object.frame_offset && local->size == object.size)
        ARRAY_PUSH(&local->block, (Stretch){destruction.call, destruction.call});
}

static void add_temporaries(const Subject *subject) {
    Destructions destructions = {0};
    temporaries_find_destructions(subject->function, &destructions);
    for (size_t index = 0; index < destructions.count; index++)
        add_temporary(subject, destructions.items[index]);
    ARRAY_RELEASE(&destructions);
}

static int compare_offsets(const void *first, const void *second) {
    const Local *one = first;
    const Local *other = second;
    if (one->offset != other->offset) return one->offset < other->offset ? -1 : 1;
    return (one->variable > other->variable) - (one->variable < other->variable);
}

// Variables that share bytes become one, which lasts as long as the function.
static void sort_and_merge(Function *function) {
    if (function->locals.count == 0) return;
    Local *locals = function->locals.items;
    qsort(locals, function->locals.count, sizeof *locals, compare_offsets);
    size_t last = 0;
    for (size_t index = 1; index < function->locals.count; index++) {
        Local *kept = &locals[last];
        if (locals[index].offset >= local_end(kept)) {
            locals[++last] = locals[index];
            continue;
        }
        if (local_end(&locals[index]) > local_end(kept))
            kept->size = (uint32_t)(local_end(&locals[index]) - kept->offset);
        kept->holds_array |= locals[index].holds_array;
        kept->is_parameter |= locals[index].is_parameter;
        ARRAY_RELEASE(&kept->block);
        ARRAY_RELEASE(&locals[index].block);
    }
    function->locals.count = last + 1;
}

// The debug information may count from the end of the frame, which stays where it is.
static void make_gaps(const Subject *subject) {
    const Anchors before = subject->function->anchors;
    Partings partings = {0};
    spacing_insert(subject->function, &partings);
    const int32_t base_shift =
        before.counts_from_stack ? 0 : subject->function->anchors.call_frame - before.call_frame;
    for (const DebugEntry *entry = subject->entry + 1;
         partings.count > 0 && entry < subject->entry->end; entry++) {
        int64_t offset = 0;
        if (offset_of(subject, &before, entry->location, &offset))
            ARRAY_PUSH(&subject->unit->sites->moved_variables,
                       (MovedVariable){subject->unit->number,
                                       (uint32_t)(entry - subject->debug->entries.items),
                                       spacing_shift(&partings, (int32_t)offset) + base_shift});
    }
    ARRAY_RELEASE(&partings);
}

static void read_function(Subject *subject) {
    Function *function = subject->function;
    for (size_t index = 0; index < function->statements.count; index++)
        if (function->statements.items[index].instruction.kind != INSTRUCTION_NONE)
            ARRAY_PUSH(&subject->instructions, index);
    const CodeRange code = subject->entry->ranges.items[0];
    if (subject->instructions.count == 0 ||
        code.end - code.start != subject->instructions.count * dialect_nop_size)
        return;
    for (const DebugEntry *entry = subject->entry + 1; entry < subject->entry->end; entry++) {
        // A nested function of C reaches the variables around it from one address.
        if (entry->tag == DW_TAG_SUBPROGRAM && entry->ranges.count > 0) {
            function->anchors.is_obscure |=
                translation_language(&subject->unit->translation) == LANGUAGE_C;
            entry = entry->end - 1;
        } else if ((entry->tag == DW_TAG_VARIABLE || entry->tag == DW_TAG_FORMAL_PARAMETER) &&
                   entry->name != NULL) {
            add_local(subject, entry);
        }
    }
    const bool is_cpp = translation_language(&subject->unit->translation) == LANGUAGE_CPP;
    if (!is_cpp && function->is_from_clang && !function->anchors.is_obscure) add_result(subject);
    if (is_cpp && !function->is_of_library && !function->anchors.is_obscure)
        add_temporaries(subject);
    sort_and_merge(function);
    reach_find(function);
    make_gaps(subject);
}

static const DebugEntry *entry_of(const DebugInfo *debug, uint64_t code_address) {
    const DebugEntry *entry = debug_info_function(debug, code_address);
    return entry != NULL && entry->ranges.count == 1 && entry->ranges.items[0].start == code_address
               ? entry
               : NULL;
}

static void read_functions(Unit *unit, ElfFile *file) {
    uint64_t end = 1;
    for (size_t index = 0; index < file->sections.count; index++) {
        ElfSection *section = &file->sections.items[index];
        if ((section->flags & SHF_EXECINSTR) == 0) continue;
        section->address = end;
        end += section->size;
    }
    DebugInfo *debug = debug_info_open(file);
    const DebugEntry **entries =
        (const DebugEntry **)allocate(unit->listing.functions.count, sizeof(DebugEntry *));
    for (size_t index = 0; index < file->symbols.count; index++) {
        const ElfSymbol *symbol = &file->symbols.items[index];
        const uint32_t number =
            interner_find(&unit->listing.names, symbol->name, strlen(symbol->name));
        if (symbol->type == STT_FUNC && number != NOT_INTERNED)
            entries[number] = entry_of(debug, elf_placed_value(file, symbol));
    }
    for (size_t number = 0; number < unit->listing.functions.count; number++) {
        Subject subject = {.unit = unit,
                           .debug = debug,
                           .entries = entries,
                           .function = &unit->listing.functions.items[number],
                           .entry = entries[number]};
        if (subject.entry != NULL && subject.function->anchors.are_known) read_function(&subject);
        ARRAY_RELEASE(&subject.instructions);
    }
    release((void *)entries);
    debug_info_close(debug);
}

static bool is_worth_asking(const Listing *listing) {
    bool is = false;
    for (size_t index = 0; !is && index < listing->functions.count; index++) {
        const Function *function = &listing->functions.items[index];
        is = function->takes_frame_address || function->anchors.counts_from_stack ||
             !dead_values_see_to_all(function);
    }
    return is;
}

bool locals_find(Unit *unit, Error *error) {
    if (!is_worth_asking(&unit->listing)) return true;
    Text skeleton = {0};
    Text object = {0};
    ElfFile file;
    write_skeleton(&unit->listing, &skeleton);
    const bool ok = compiler_assemble(translation_language(&unit->translation), &skeleton,
                                      SIFT_FOR_CHECKING, &object, error) &&
                    elf_file_open(&file, object.items, object.count, error);
    if (ok) {
        read_functions(unit, &file);
        elf_file_close(&file);
    }
    text_release(&skeleton);
    text_release(&object);
    return ok;
}
