// Follows the few instructions of an unoptimised prologue. Unwinding tables would not do: they say
// nothing of the stack pointer, from which both compilers count the locals of an over-aligned
// frame.
#include "frontend/object/stack_frame.h"

enum {
    X86_RBP = 6,
    X86_RSP = 7,
    AARCH64_X29 = 29,
    AARCH64_SP = 31,
    MAX_PROLOGUE_INSTRUCTIONS = 16
};

// Passes over the next `size` bytes if they are `bytes`, read as a little-endian number.
static bool accept(Cursor *code, uint32_t size, uint64_t bytes) {
    Cursor ahead = *code;
    if (cursor_fixed(&ahead, size) != bytes || ahead.failed) return false;
    *code = ahead;
    return true;
}

static uint64_t sign_extend(uint64_t value, uint32_t bits) {
    const uint64_t sign = UINT64_C(1) << (bits - 1);
    return (value ^ sign) - sign;
}

// An arithmetic instruction on %rsp, named by its ModRM byte, with a short or a long constant.
static bool accept_x86_arithmetic(Cursor *code, uint64_t operation, uint64_t *constant) {
    const bool is_short = accept(code, 3, operation << 16 | 0x8348);
    if (!is_short && !accept(code, 3, operation << 16 | 0x8148)) return false;
    const uint32_t size = is_short ? 1 : 4;
    *constant = sign_extend(cursor_fixed(code, size), 8 * size);
    return true;
}

static bool accept_x86_push(Cursor *code) {
    for (uint64_t low_bits = 0; low_bits < 8; low_bits++)
        if (accept(code, 1, 0x50 + low_bits) || accept(code, 2, 0x5041 + (low_bits << 8)))
            return true;
    return false;
}

// Instrumentation zeroes a register once it has been saved.
static bool accept_x86_clearing(Cursor *code) {
    for (uint64_t low_bits = 0; low_bits < 8; low_bits++)
        if (accept(code, 5, 0xB8 + low_bits) || accept(code, 6, 0xB841 + (low_bits << 8)))
            return true;
    return false;
}

static StackFrame measure_x86(Cursor code, uint64_t frame_pointer) {
    enum { ADD = 0xC4, AND = 0xE4, SUBTRACT = 0xEC };
    StackFrame frame = {X86_RBP, X86_RSP, frame_pointer, .call_frame = frame_pointer + 16};
    accept(&code, 4, 0xFA1E0FF3);                    // endbr64
    if (!accept(&code, 4, 0xE5894855)) return frame; // push %rbp; mov %rsp, %rbp
    frame.stack_pointer = frame_pointer;
    // A later push is that of a guard.
    while (accept_x86_push(&code)) frame.stack_pointer -= 8;
    for (uint32_t k = 0; k < MAX_PROLOGUE_INSTRUCTIONS; k++) {
        uint64_t constant = 0;
        if (accept_x86_arithmetic(&code, AND, &constant))
            frame.stack_pointer &= constant;
        else if (accept_x86_arithmetic(&code, SUBTRACT, &constant))
            frame.stack_pointer -= constant;
        else if (accept_x86_arithmetic(&code, ADD, &constant))
            frame.stack_pointer += constant;
        else if (!accept_x86_clearing(&code))
            break;
    }
    return frame;
}

// How far an instruction lowers sp; zero for most.
static uint64_t aarch64_lowering(uint64_t word, uint64_t moved_constant) {
    if ((word & 0xFF8003FF) == 0xD10003FF) // sub sp, sp, #n {, lsl #12}
        return (word >> 10 & 0xFFF) << ((word >> 22 & 1) * 12);
    if ((word & 0xFFE0FFFF) == 0xCB2063FF) return moved_constant; // sub sp, sp, xN
    if ((word & 0xFFC003E0) == 0xA98003E0)
        return -sign_extend(word >> 15 & 0x7F, 7) * 8; // stp ..., [sp, #n]!
    if ((word & 0xFFE00FE0) == 0xF8000FE0)
        return -sign_extend(word >> 12 & 0x1FF, 9); // str ..., [sp, #n]!
    return 0;
}

static StackFrame measure_aarch64(Cursor code, uint64_t frame_pointer) {
    StackFrame frame = {AARCH64_X29, AARCH64_SP, .frame_pointer = frame_pointer};
    uint64_t depth = 0;
    uint64_t moved_constant = 0;
    bool is_realigned = false;
    for (uint32_t k = 0; k < MAX_PROLOGUE_INSTRUCTIONS; k++) {
        const uint64_t word = cursor_fixed(&code, 4);
        if ((word & 0x7C000000) == 0x14000000 || word == 0xD65F03C0) break; // b, bl or ret
        if (word == 0xA9BE7BF2) break; // stp x18, x30, [sp, #-32]!, which calls a guard
        if ((word & 0xFFE00000) == 0xD2800000) moved_constant = word >> 5 & 0xFFFF; // mov xN, #n
        if ((word & 0xFF80001F) == 0x9200001F) is_realigned = true; // and sp, xN, #mask
        if ((word & 0xFFC003FF) == 0x910003FD)                      // add x29, sp, #n
            frame.call_frame = frame_pointer - (word >> 10 & 0xFFF) + depth;
        depth += aarch64_lowering(word, moved_constant);
    }
    if (frame.call_frame != 0 && !is_realigned) frame.stack_pointer = frame.call_frame - depth;
    return frame;
}

StackFrame stack_frame_measure(uint16_t machine, Cursor code, uint64_t frame_pointer) {
    if (machine == EM_X86_64) return measure_x86(code, frame_pointer);
    return machine == EM_AARCH64 ? measure_aarch64(code, frame_pointer) : (StackFrame){0};
}
