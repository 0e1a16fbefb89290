// Shared memory in one state of the whole program. All that a memory model adds to it is kept as
// plain bytes, so it can be copied, compared and hashed without knowing the model.
#ifndef PICKLOCK_ENGINE_MEMORY_MEMORY_H
#define PICKLOCK_ENGINE_MEMORY_MEMORY_H

#include "base/array.h"
#include "base/text.h"
#include "frontend/machine/machine.h"
#include "frontend/machine/semantics.h"

typedef struct MemoryModel MemoryModel;

// What the scheduler picks: a thread takes a step, or memory makes a move of its own for that
// thread, which is called a flush.
typedef struct Move {
    uint8_t thread;
    bool is_flush;
    uint16_t alternative; // which of the ways in which the step can go
} Move;

typedef ARRAY(Move) Path;

typedef struct Word {
    uint64_t address;
    Content content;
} Word;

// A write that its thread has made, and that no other can see until it is flushed. It has no
// padding, so it can be hashed as bytes.
typedef struct DelayedWrite {
    uint64_t address;
    uint64_t value;
    uint32_t size;
    uint32_t flags; // FLAG_HIDDEN, FLAG_UNHEEDED or none
} DelayedWrite;

typedef struct Memory {
    const MemoryModel *model;
    Machine *machine;
    uint32_t thread_count;
    ARRAY(Word) words; // the newest contents, by address; any other word has its initial value

    // The model's own. They start empty, and equal states must have equal bytes.
    Text parts[MAX_THREADS]; // what belongs to one thread: its store buffer, or its views
    Text common;             // what belongs to none: the run so far. No fair cycle depends on it
} Memory;

// `to` is zeroed, or a memory whose space is to be used again.
void memory_copy(Memory *to, const Memory *from);
void memory_release(Memory *memory);

Content memory_word(const Memory *memory, uint64_t address);
void memory_set_word(Memory *memory, uint64_t address, Content content);

// Appends bytes that are the same for two memories only if those are the same in every way.
void memory_append_key(const Memory *memory, Text *key);

// Spells out a write's location and its value. `locals` is as for machine_describe().
Description memory_describe_write(const Memory *memory, const LocalState *locals,
                                  DelayedWrite write, Value *value);

#endif
