// A relaxed read can take effect after a later write of its thread, and so see what another thread
// wrote in answer to that write. The machine of views cannot make such a run, but this tells when
// there is none. The idea is that of load-buffering races (Moiseenko, Kokologiannakis and
// Vafeiadis, OOPSLA 2022).
//
// If there is such a run, take its first answer. The machine has a run that gets as far, in which
// the read takes an older value, since the write that passes it does not depend on the value. The
// read can be made as late as that write, so its thread goes from the one to the other alone. The
// answer then follows from the write through a chain of reads, and the read does not happen before
// it. So this search marks one such write, and looks for a thread that has the mark, does not know
// of the read, and writes the read's location.
#ifndef PICKLOCK_ENGINE_LOAD_BUFFERING_LOAD_BUFFERING_H
#define PICKLOCK_ENGINE_LOAD_BUFFERING_LOAD_BUFFERING_H

#include "engine/search/graph.h"

typedef enum Buffering {
    BUFFERING_UNDECIDED, // the search was stopped
    BUFFERING_RULED_OUT,
    BUFFERING_POSSIBLE,
} Buffering;

typedef struct BufferedLoad {
    Operation read;
    Operation write; // that passes it
    Operation answer;
    bool is_of_parts; // then the first two are any accesses, and there is no answer; see parts.h
} BufferedLoad;

// For the reads that are made in the graph's states. Its space omits load buffering. It stops past
// `most_states` of its own.
Buffering load_buffering_find(const Graph *graph, uint64_t most_states, BufferedLoad *found);

#endif
