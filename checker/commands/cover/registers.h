// The locations that a lock writes in its reachable states, leaving out what init() writes and the
// checker's own bookkeeping. Where writes of different sizes overlap, a register is a set of bytes
// that no write divides, so a wide store may cover several.
#ifndef PICKLOCK_COMMANDS_COVER_REGISTERS_H
#define PICKLOCK_COMMANDS_COVER_REGISTERS_H

#include "engine/search/graph.h"

typedef struct Register {
    uint64_t word;
    uint8_t bytes;      // bit k: byte k of the word
    uint16_t name_size; // of the narrowest write to it, which gives the name
    const char *name;
    bool is_updated; // by a read-modify-write
} Register;

typedef ARRAY(Register) Registers; // by name

// The graph is of plain tables under the strongest memory model.
Registers registers_find(const Graph *graph);

// Whether they are the same bytes, written in the same ways.
bool registers_are_same(const Registers *one, const Registers *other);

// Whether an access of `size` bytes at `address` touches the register.
bool register_is_within(const Register *target, uint64_t address, uint32_t size);

#endif
