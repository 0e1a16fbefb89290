// Spells addresses as C does, from an object's DWARF. Names only adorn results, so damaged or
// missing information gives fewer names and never an error.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEBUG_INFO_H
#define PICKLOCK_FRONTEND_OBJECT_DEBUG_INFO_H

#include "base/text.h"
#include "frontend/object/debug_type_facts.h"
#include "frontend/object/elf_file.h"

typedef struct DebugVariable {
    const char *name; // lasts as long as the DebugInfo
    DebugType type;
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

// Appends the path ("[1].next") to the innermost part of a `type` that holds all `size` bytes at
// `offset`, and gives that part's type. Bytes that are only some of the part add "+2" for their
// offset, if any, and give NO_TYPE. A union member of exactly that size is preferred. The members
// of system types (pthread_mutex_t, sem_t, atomic_flag) are not entered.
DebugType debug_info_path(const DebugInfo *info, DebugType type, uint64_t offset, uint64_t size,
                          Text *path);

// What these bytes say, if they hold bit-fields and other bits besides: "BUSY" where the path ends
// at one field, or else "{state: BUSY, count: 2}". NULL if they do not. The caller releases it.
char *debug_info_bit_fields(const DebugInfo *info, DebugType type, uint64_t offset, uint64_t size,
                            uint64_t bits);

// Like debug_info_path(), for what a pointer points at: the outermost part that starts at `offset`
// and has the type `pointee`; failing that, the outermost element or member that starts there.
void debug_info_pointer_path(const DebugInfo *info, DebugType type, uint64_t offset,
                             DebugType pointee, Text *path);

// How far the parameters that the function at this address is passed in memory reach above its
// stack pointer as it returns. Zero if it has none.
uint64_t debug_info_passed_size(const DebugInfo *info, uint64_t code_address);

// The types of the parameters of the function at this address. Gives how many, at most `most`.
size_t debug_info_parameters(const DebugInfo *info, uint64_t code_address, DebugType *types,
                             size_t most);

// Whether the function at this address has no parameter, or one integer where `most` is 1.
bool debug_info_takes_integers(const DebugInfo *info, uint64_t code_address, uint32_t most);

// The heap has no declarations. This is the one structure that the file points at anywhere and
// whose size is `block_size` (or else divides it). Where that leaves it open, the variables of the
// function that allocated the block decide; failing that, it is NO_TYPE.
DebugType debug_info_allocated_type(const DebugInfo *info, uint64_t block_size,
                                    uint64_t code_address);

// A function that is executing, and where it was called if it was inlined.
typedef struct DebugScope {
    const char *function; // or NULL
    uint32_t unit;
    uint32_t call_file; // as its unit numbers it
    uint32_t call_line;
} DebugScope;

// The functions that are inlined at an address, innermost first, and then the one that holds it.
// Gives how many, at most `most`.
size_t debug_info_scopes(const DebugInfo *info, uint64_t code_address, DebugScope *scopes,
                         size_t most);

// The name of a function that starts with the prefix and has been inlined somewhere, or NULL.
const char *debug_info_inlined_function(const DebugInfo *info, const char *prefix);

#endif
