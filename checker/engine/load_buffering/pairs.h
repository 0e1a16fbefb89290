// Which reads a later write of their thread can pass, as far as their kinds and orders tell.
//
// A read that does not acquire stays *open* until its thread's next fence. Neither a release nor an
// acquire of another location closes it: each keeps order in one direction only.
//
// A variable whose value can only be printed is left out. No branch or address depends on its
// reads, and what is written from them can only be printed in turn. So they may as well take older
// values, and then no cycle goes through it.
#ifndef PICKLOCK_ENGINE_LOAD_BUFFERING_PAIRS_H
#define PICKLOCK_ENGINE_LOAD_BUFFERING_PAIRS_H

#include "engine/views/layout.h"

// A processor can hand a thread its own write before an earlier read of that location has its
// value. So what follows from a later read there need not follow the earlier one.
typedef enum OwnWrite { OWN_WRITE_NONE, OWN_WRITE_UPDATE, OWN_WRITE_STORE } OwnWrite;

// The bytes of an open read, which are all those of its compound if it has one, and its thread. It
// has no padding, so it can be hashed as bytes.
typedef struct OpenRead {
    uint64_t address;
    uint32_t size;
    uint8_t thread;
    bool is_of_compound;
    uint16_t own_write; // the thread's last OwnWrite of those bytes, from the read on
} OpenRead;

OpenRead pairs_open(const Layout *layout, uint32_t thread, const Operation *operation);

// A compare-exchange that does not store has its failure order.
bool pairs_acquires(const Operation *operation, bool stores);

// Whether the operation is a read that can stay open, of bytes that another thread writes. A store
// to a part of a compound counts, since the machine makes it as an update.
bool pairs_stays_open(const Layout *layout, uint32_t thread, const Operation *operation);

// The read as it stands after this operation of its thread.
OpenRead pairs_go_past(OpenRead read, const Operation *operation, bool stores);

// The next two are for a later operation of the read's thread.
bool pairs_closes(OpenRead read, const Operation *operation, bool stores);

// Whether, if it writes, another thread could see that before the read takes effect.
bool pairs_may_pass(const Layout *layout, OpenRead read, const Operation *operation);

// A bit for each thread that is known to have both such a read and such a write, in either order.
uint64_t pairs_find_threads(const Layout *layout, const Knowledge *knowledge);

// The threads that use the read's bytes in some way.
typedef struct Sharers {
    uint64_t users;
    uint64_t writers;
    bool has_comparison; // one of them makes a compare-exchange
} Sharers;

// They do not include the read's own thread, and a variable that is only printed has none.
Sharers pairs_sharers(const Layout *layout, OpenRead read);

static inline bool open_read_is_touched_by(OpenRead read, const Operation *operation) {
    return operation_touches_memory(operation) &&
           bytes_overlap(read.address, read.size, operation->address, operation->size);
}

static inline bool open_read_has_bytes_of(OpenRead read, const Operation *operation) {
    if (!operation_touches_memory(operation)) return false;
    return read.is_of_compound ? compound_covers((Compound){read.address, read.size},
                                                 operation->address, operation->size)
                               : operation->address == read.address && operation->size == read.size;
}

#endif
