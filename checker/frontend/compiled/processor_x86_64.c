// Relocations and import stubs for x86-64.
#include "frontend/compiled/processor.h"

#include <string.h>
#include <ucontext.h>

const uint16_t processor_elf_machine = EM_X86_64;

static bool put(uint64_t place, uint64_t value, size_t size) {
    memcpy(pointer_at(place), &value, size);
    return true;
}

bool processor_relocate(const ElfRelocation *relocation, uint64_t place, uint64_t symbol,
                        uint64_t table_entry) {
    const uint64_t addend = (uint64_t)relocation->addend;
    switch (relocation->type) {
    case R_X86_64_NONE: return true;
    case R_X86_64_64:
    case R_X86_64_TPOFF64: return put(place, symbol + addend, 8);
    case R_X86_64_TPOFF32: return put(place, symbol + addend, 4);
    case R_X86_64_PC32:
    case R_X86_64_PLT32: return put(place, symbol + addend - place, 4);
    case R_X86_64_GOTPCREL:
    case R_X86_64_GOTPCRELX:
    case R_X86_64_REX_GOTPCRELX: return put(place, table_entry + addend - place, 4);
    default: return false;
    }
}

void processor_write_stub(uint8_t *stub, Import import) {
    static const uint8_t move_to_r9d[] = {0x41, 0xb9};
    static const uint8_t jump_through_next_word[] = {0xff, 0x25, 0, 0, 0, 0};
    if (import.detail != 0) {
        stub = mempcpy(stub, move_to_r9d, sizeof move_to_r9d);
        stub = mempcpy(stub, &import.detail, sizeof import.detail);
    }
    stub = mempcpy(stub, jump_through_next_word, sizeof jump_through_next_word);
    memcpy(stub, &import.function, sizeof import.function);
}

uint64_t processor_code_address(const void *context) {
    return (uint64_t)((const ucontext_t *)context)->uc_mcontext.gregs[REG_RIP];
}
