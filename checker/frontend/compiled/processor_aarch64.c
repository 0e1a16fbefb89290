// Relocations and import stubs for AArch64.
#include "frontend/compiled/processor.h"

#include <string.h>
#include <ucontext.h>

enum { PAGE_BITS = 12, WITHIN_PAGE = (1 << PAGE_BITS) - 1 };

const uint16_t processor_elf_machine = EM_AARCH64;

static bool put_data(uint64_t place, uint64_t value, size_t size) {
    memcpy(pointer_at(place), &value, size);
    return true;
}

// Replaces `width` bits of the instruction, from bit `first` up.
static bool put_field(uint64_t place, uint64_t value, uint32_t first, uint32_t width) {
    uint32_t *instruction = pointer_at(place);
    const uint32_t mask = ((1U << width) - 1) << first;
    *instruction = (*instruction & ~mask) | ((uint32_t)value << first & mask);
    return true;
}

static bool fits(int64_t value, uint32_t width) {
    return value >= -(INT64_C(1) << (width - 1)) && value < INT64_C(1) << (width - 1);
}

static bool put_branch(uint64_t place, uint64_t target, uint32_t first, uint32_t width) {
    const int64_t words = (int64_t)(target - place) / 4;
    return fits(words, width) && put_field(place, (uint64_t)words, first, width);
}

// The distance in adr and adrp.
static bool put_split(uint64_t place, uint64_t distance) {
    return fits((int64_t)distance, 21) && put_field(place, distance, 29, 2) &&
           put_field(place, distance >> 2, 5, 19);
}

static bool put_page(uint64_t place, uint64_t target) {
    return put_split(place,
                     (uint64_t)(((int64_t)target >> PAGE_BITS) - (int64_t)(place >> PAGE_BITS)));
}

// A load or a store counts in units of its own size.
static bool put_within_page(uint64_t place, uint64_t target, uint32_t unit) {
    return target % unit == 0 && put_field(place, (target & WITHIN_PAGE) / unit, 10, PAGE_BITS);
}

bool processor_relocate(const ElfRelocation *relocation, uint64_t place, uint64_t symbol,
                        uint64_t table_entry) {
    const uint64_t target = symbol + (uint64_t)relocation->addend;
    switch (relocation->type) {
    case R_AARCH64_NONE: return true;
    case R_AARCH64_ABS64: return put_data(place, target, 8);
    case R_AARCH64_PREL64: return put_data(place, target - place, 8);
    case R_AARCH64_PREL32: return put_data(place, target - place, 4);
    case R_AARCH64_CALL26:
    case R_AARCH64_JUMP26: return put_branch(place, target, 0, 26);
    case R_AARCH64_CONDBR19: return put_branch(place, target, 5, 19);
    case R_AARCH64_ADR_PREL_LO21: return put_split(place, target - place);
    case R_AARCH64_ADR_PREL_PG_HI21: return put_page(place, target);
    case R_AARCH64_ADD_ABS_LO12_NC:
    case R_AARCH64_TLSLE_ADD_TPREL_LO12_NC:
    case R_AARCH64_LDST8_ABS_LO12_NC: return put_within_page(place, target, 1);
    case R_AARCH64_LDST16_ABS_LO12_NC: return put_within_page(place, target, 2);
    case R_AARCH64_LDST32_ABS_LO12_NC: return put_within_page(place, target, 4);
    case R_AARCH64_LDST64_ABS_LO12_NC: return put_within_page(place, target, 8);
    case R_AARCH64_LDST128_ABS_LO12_NC: return put_within_page(place, target, 16);
    case R_AARCH64_ADR_GOT_PAGE: return relocation->addend == 0 && put_page(place, table_entry);
    case R_AARCH64_LD64_GOT_LO12_NC: return put_within_page(place, table_entry, WORD_SIZE);
    case R_AARCH64_TLSLE_ADD_TPREL_HI12:
        return target >> 2 * PAGE_BITS == 0 && put_within_page(place, target >> PAGE_BITS, 1);
    default: return false;
    }
}

// It jumps through x18: the user's code may have live values in x16 and x17 when it calls a guard.
void processor_write_stub(uint8_t *stub, Import import) {
    const uint32_t nop = 0xd503201f;
    const uint32_t low = import.detail & UINT16_MAX;
    const uint32_t high = import.detail >> 16;
    const uint32_t code[] = {
        import.detail != 0 ? 0x52800005 | low << 5 : nop,  // movz w5, #low
        import.detail != 0 ? 0x72a00005 | high << 5 : nop, // movk w5, #high, lsl #16
        0x58000052,                                        // ldr x18, the word after this code
        0xd61f0240,                                        // br x18
    };
    memcpy(mempcpy(stub, code, sizeof code), &import.function, sizeof import.function);
}

uint64_t processor_code_address(const void *context) {
    return ((const ucontext_t *)context)->uc_mcontext.pc;
}
