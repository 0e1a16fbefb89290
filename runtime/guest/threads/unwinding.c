// An exception goes from the call that throws straight to the next landing pad, with the registers
// that the functions between had saved. The pad destroys variables, and then catches or throws on.
// Nothing is kept between two pads, so all of a thread's state is still on its stack.
//
// The compiler gives each function a table, whose form the Itanium ABI describes: its call sites,
// each with a pad and a chain of actions, and the types that those actions catch.
#include "guest/threads/unwinding.h"

#include "guest/memory/access.h"

// The processor's own stub, which calls the function below with the registers that calls preserve.
// Unless that gives zero, it takes them all back, and jumps to what it gives.
void guest_unwind_stub(void);
uint64_t guest_unwind(uint64_t exception, uint32_t clause, uint64_t *registers);

#if defined(__x86_64__)
enum { FRAME_REGISTER = 6, STACK_REGISTER = 7 };
#else
enum { FRAME_REGISTER = 29, STACK_REGISTER = 31 };
#endif

enum { EXCEPTION_REGISTER, SELECTOR_REGISTER };

enum {
    ENCODING_OMITTED = 0xff,
    ENCODING_FORM = 0x0f,
    ENCODING_OF_FOUR_BYTES = 0x0b,
    ENCODING_INDIRECT = 0x80,
};

typedef struct Frame {
    uint64_t pointer;
    uint64_t code_address; // within its call
    const FrameRule *rule; // NULL beyond the outermost
} Frame;

typedef struct Handling {
    bool terminates;       // the function may not throw there
    uint64_t pad;          // or zero
    const uint8_t *action; // the next, or NULL
    const uint8_t *types;  // the end of the list
    uint8_t type_encoding;
} Handling;

static const FrameRule *rule_at(uint64_t code_address) {
    size_t low = 0;
    size_t high = guest.frame_rule_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        const FrameRule *rule = &guest.frame_rules[middle];
        if (code_address < rule->start)
            high = middle;
        else if (code_address >= rule->end)
            low = middle + 1;
        else
            return rule;
    }
    return NULL;
}

static Frame innermost_frame(void) {
    const ThreadBlock *block = guest.block;
    return (Frame){block->call_frame, block->call_address, rule_at(block->call_address)};
}

static Frame caller_of(Frame frame) {
    const uint64_t *record = pointer_at(frame.pointer);
    return (Frame){record[0], record[1] - 1, rule_at(record[1] - 1)};
}

static bool has_caller(Frame frame) {
    const uint64_t *record = pointer_at(frame.pointer);
    return record[0] > frame.pointer && record[0] < thread_locals_address(guest.block->thread);
}

// The guest library has called back, as pthread_once() does, if the user's code lies beyond it.
static Frame next_frame(Frame frame) {
    if (frame.rule->saved[FRAME_REGISTER] == 0) guest_refuse(REFUSAL_THROW_THROUGH);
    const Frame next = caller_of(frame);
    for (Frame outer = next; next.rule == NULL && has_caller(outer);)
        if ((outer = caller_of(outer)).rule != NULL) guest_refuse(REFUSAL_THROW_THROUGH);
    return next;
}

static uint64_t take_number(const uint8_t **at, bool is_signed) {
    enum { BITS = 7, MORE = 0x80, SIGN = 0x40 };
    uint64_t number = 0;
    for (uint32_t shift = 0;; shift += BITS) {
        const uint8_t byte = *(*at)++;
        number |= (uint64_t)(byte & ~MORE) << shift;
        if ((byte & MORE) == 0)
            return is_signed && (byte & SIGN) != 0 ? number | UINT64_MAX << (shift + BITS) : number;
    }
}

static Handling handling_of(Frame frame) {
    if (frame.rule->table == 0) return (Handling){0};
    const uint8_t *at = pointer_at(frame.rule->table + 1); // pads count from the function's start
    Handling handling = {.type_encoding = *at++};
    if (handling.type_encoding != ENCODING_OMITTED) {
        const uint64_t distance = take_number(&at, false);
        handling.types = at + distance;
    }
    at++; // both compilers give the call sites as numbers of that kind
    const uint64_t size = take_number(&at, false);
    for (const uint8_t *actions = at + size; at < actions;) {
        const uint64_t start = frame.rule->start + take_number(&at, false);
        const uint64_t length = take_number(&at, false);
        const uint64_t pad = take_number(&at, false);
        const uint64_t action = take_number(&at, false);
        if (frame.code_address - start >= length) continue;
        handling.pad = pad != 0 ? frame.rule->start + pad : 0;
        handling.action = pad != 0 && action != 0 ? actions + action - 1 : NULL;
        return handling;
    }
    return (Handling){.terminates = true};
}

// Moves on to the next `catch` clause, and gives the number by which the pad knows it; or zero. A
// negative number is a list of what the function may throw.
static int64_t take_selector(Handling *handling) {
    while (handling->action != NULL) {
        const int64_t selector = (int64_t)take_number(&handling->action, true);
        const uint8_t *link = handling->action;
        const int64_t distance = (int64_t)take_number(&handling->action, true);
        handling->action = distance != 0 ? link + distance : NULL;
        if (selector < 0 && handling->types[-selector - 1] != 0)
            guest_refuse(REFUSAL_THROW_THROUGH);
        handling->terminates |= selector < 0;
        if (selector != 0) return selector;
    }
    return 0;
}

// Zero for `catch (...)`. Each entry is counted from its own place.
static uint64_t type_caught(const Handling *handling, int64_t selector) {
    const bool is_short = (handling->type_encoding & ENCODING_FORM) == ENCODING_OF_FOUR_BYTES;
    const uint32_t size = is_short ? sizeof(int32_t) : sizeof(int64_t);
    const uint8_t *entry = handling->types - selector * size;
    const uint64_t bits = bytes_get(entry, size);
    if (bits == 0) return 0;
    const uint64_t address = (uintptr_t)entry + (is_short ? (uint64_t)(int32_t)bits : bits);
    return (handling->type_encoding & ENCODING_INDIRECT) != 0
               ? bytes_get(pointer_at(address), WORD_SIZE)
               : address;
}

// As in runtime/support/c++/exceptions.hpp.
typedef enum Finding { FINDING_CLAUSE, FINDING_NO_MORE, FINDING_BARRIER } Finding;

// The clauses that could catch are numbered from the innermost.
static Finding find_clause(uint32_t clause, uint64_t type) {
    for (Frame frame = innermost_frame(); frame.rule != NULL; frame = next_frame(frame)) {
        Handling handling = handling_of(frame);
        for (int64_t selector = 0; (selector = take_selector(&handling)) > 0;) {
            if (clause-- > 0) continue;
            access_store(type, WORD_SIZE, type_caught(&handling, selector), FLAG_PLAIN);
            return FINDING_CLAUSE;
        }
        if (handling.terminates) return FINDING_BARRIER;
    }
    return FINDING_NO_MORE;
}

// The pad learns from its selector whether the clause is one of its own.
uint64_t guest_unwind(uint64_t exception, uint32_t clause, uint64_t *registers) {
    for (Frame frame = innermost_frame(); frame.rule != NULL; frame = next_frame(frame)) {
        Handling handling = handling_of(frame);
        if (handling.pad != 0) {
            if (guest.block->cleanups != NULL &&
                (uintptr_t)guest.block->cleanups < registers[STACK_REGISTER])
                guest_refuse(REFUSAL_THROW_THROUGH);
            int64_t selector = take_selector(&handling);
            for (; clause > 0 && selector > 0; clause--) selector = take_selector(&handling);
            registers[EXCEPTION_REGISTER] = exception;
            registers[SELECTOR_REGISTER] = (uint64_t)selector;
            return handling.pad;
        }
        const int32_t *saved = frame.rule->saved;
        const uint64_t end = frame.pointer - (uint64_t)saved[FRAME_REGISTER];
        for (uint32_t number = 0; number < UNWOUND_REGISTERS; number++)
            if (saved[number] != 0)
                registers[number] = *(const uint64_t *)pointer_at(end + (uint64_t)saved[number]);
        registers[STACK_REGISTER] = end;
    }
    return 0;
}

bool unwinding_has_work(void) {
    if (guest.frame_rule_count == 0) return false;
    // The innermost stands at its guard, which is among its call sites as its call is.
    for (Frame frame = innermost_frame();; frame = caller_of(frame)) {
        if (frame.rule != NULL && handling_of(frame).pad != 0) return true;
        if (!has_caller(frame)) return false;
    }
}

const Import guest_unwinding_imports[] = {
    IMPORT("picklock_find_clause", find_clause, 0),
    IMPORT("picklock_unwind", guest_unwind_stub, 0),
    {0},
};
