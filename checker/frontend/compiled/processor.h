// All that loading knows of a processor. One file implements this for each.
#ifndef PICKLOCK_FRONTEND_COMPILED_PROCESSOR_H
#define PICKLOCK_FRONTEND_COMPILED_PROCESSOR_H

#include "frontend/object/elf_file.h"
#include "guest/guest.h"

extern const uint16_t processor_elf_machine;

// Applies a relocation at `place`. `symbol` is an address, or a thread-local's offset in its block;
// `table_entry` is a word that holds it. False if the type is not known.
bool processor_relocate(const ElfRelocation *relocation, uint64_t place, uint64_t symbol,
                        uint64_t table_entry);

// Writes at most IMPORT_STUB_SIZE bytes that jump to the import's function with its detail.
void processor_write_stub(uint8_t *stub, Import import);

// Of the instruction at which a signal came. `context` is its handler's third argument.
uint64_t processor_code_address(const void *context);

#endif
