// A block that is handed out again must hold the filling again. Each word of that takes a step, and
// most are about to be overwritten. So it is put off for as long as nobody could tell.
#ifndef PICKLOCK_GUEST_MEMORY_REFILLING_H
#define PICKLOCK_GUEST_MEMORY_REFILLING_H

#include "guest/stepping/step.h"

// `began_filled` says that the slot held the filling before any thread touched it.
void refilling_begin(uint64_t block, uint64_t size, bool began_filled);

// The thread is about to show other threads something, which may lead them to the block.
void refilling_finish(void);

// These come before the thread's own accesses.
void refilling_note_read(uint64_t address, uint32_t size);
void refilling_note_store(uint64_t address, uint32_t size);
void refilling_note_free(uint64_t block);

// This comes before any change to shared memory, but for the filling itself.
void refilling_note_chunk(uint64_t address);

#endif
