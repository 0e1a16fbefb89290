// Each has a record at the top of its gap, where no access of the user's code can land. The links
// run from older to newer, since the record of one that has ended may be overwritten at once.
#include "guest/memory/varying_arrays.h"

#include "guest/memory/unwritten.h"

static ArrayLink *first_link(void) {
    return &((LibraryLocals *)pointer_at(library_locals_address(guest.block->thread)))
                ->oldest_array;
}

static VaryingArray *array_at(const ArrayLink *link) { return pointer_at(MAP_BASE + link->record); }

__attribute__((noinline)) Range varying_arrays_add(const Birth *birth, uint64_t size,
                                                   uint64_t earlier_stack) {
    const uint64_t stack = guest.block->call_stack;
    if (stack > earlier_stack - VARYING_GAP || size > earlier_stack - VARYING_GAP - stack)
        guest_refuse(REFUSAL_STACK);
    const uint64_t start =
        (stack + birth->offset + birth->alignment - 1) & -(uint64_t)birth->alignment;
    const uint64_t end = earlier_stack + birth->offset;
    unwritten_fill((Range){stack, end - stack}, birth->variable);
    ArrayLink *last = first_link();
    while (last->record != 0) last = &array_at(last)->next;
    *last = (ArrayLink){map_offset(end - sizeof(VaryingArray)), map_offset(stack)};
    *array_at(last) = (VaryingArray){{0, 0}, map_offset(start), (uint32_t)size, birth->variable};
    return (Range){start, end - start};
}

__attribute__((noinline)) bool varying_arrays_prune(void) {
    ArrayLink *link = first_link();
    while (link->record != 0 && link->floor >= map_offset(guest.block->call_stack))
        link = &array_at(link)->next;
    const bool has_ended = link->record != 0;
    *link = (ArrayLink){0};
    return has_ended;
}

const VaryingArray *varying_arrays_find(uint64_t address) {
    for (const ArrayLink *link = first_link(); link->record != 0; link = &array_at(link)->next)
        if (map_offset(address) >= array_at(link)->start)
            return map_offset(address) < link->record + sizeof(VaryingArray) ? array_at(link)
                                                                             : NULL;
    return NULL;
}
