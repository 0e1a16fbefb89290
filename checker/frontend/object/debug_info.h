// Spells addresses as C does, from an object's DWARF. Names only adorn results, so damaged or
// missing information gives fewer names and never an error.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_INFO_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_INFO_H

#include "frontend/object/debug_types.h"

typedef struct DebugVariable {
    const char *name; // lasts as long as the DebugInfo
    const DebugEntry *type;
    uint64_t offset; // of the address asked for, within the variable
} DebugVariable;

// The file's sections must have their addresses, and the file must outlive the result.
DebugInfo *debug_info_open(const ElfFile *file);
void debug_info_close(DebugInfo *info);

// Each finds the variable that holds an address. Globals include a function's statics. A
// thread-local is asked for by its offset: its section's address plus its symbol's value. A local
// (or parameter) is looked for in the frame of the function that is executing `code_address`.
bool debug_info_global(const DebugInfo *info, uint64_t address, DebugVariable *variable);
bool debug_info_thread_local(const DebugInfo *info, uint64_t offset, DebugVariable *variable);
bool debug_info_local(const DebugInfo *info, uint64_t code_address, uint64_t frame_pointer,
                      uint64_t address, DebugVariable *variable);

// The function that holds the address, or NULL.
const DebugEntry *debug_info_function(const DebugInfo *info, uint64_t code_address);

// How far the parameters that the function at this address is passed in memory reach above its
// stack pointer as it returns. Zero if it has none.
uint64_t debug_info_passed_size(const DebugInfo *info, uint64_t code_address);

// Whether the function at this address is known to return nothing.
bool debug_info_returns_void(const DebugInfo *info, uint64_t code_address);

// The first parameter of the function at this address, or NULL.
const DebugEntry *debug_info_parameters(const DebugInfo *info, uint64_t code_address);

// The heap has no declarations. This is the one structure that the file points at anywhere and
// whose size is `block_size` (or else divides it). Where that leaves it open, the variables of the
// function that allocated the block decide; failing that, it is NULL.
const DebugEntry *debug_info_allocated_type(const DebugInfo *info, uint64_t block_size,
                                            uint64_t code_address);

// The same for a block that the C++ library's function at this address has allocated, which tells
// the type itself. `start` gets the offset of the user's value, in a node or after the counts of a
// shared_ptr.
const DebugEntry *debug_info_library_allocated_type(const DebugInfo *info, uint64_t code_address,
                                                    uint32_t *start);

// Goes through the functions that are inlined at an address, innermost first, and then the one that
// holds it. `inner` is the one before, or NULL at first. NULL when there are no more.
const DebugEntry *debug_info_next_scope(const DebugInfo *info, uint64_t code_address,
                                        const DebugEntry *inner);

#endif
