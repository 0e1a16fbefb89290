// A few states of a graph that one job expands while the graph stands still, and that are then
// added to it in their turn.
#ifndef PICKLOCK_ENGINE_SEARCH_BLOCK_H
#define PICKLOCK_ENGINE_SEARCH_BLOCK_H

#include "engine/search/graph.h"

enum { STATES_OF_A_BLOCK = 256 };

// What one job works with.
typedef struct Workspace {
    Expansion expansion;
    Labelling *labelling;
    SymmetryRoom symmetry_room;
    void *job; // see SpaceRules
} Workspace;

typedef struct Block {
    size_t first;
    size_t end;
    bool keeps_edges;
    bool is_expanded; // or else it must be expanded by the one job that may change things
    bool breaks_exclusion;
    bool is_reordered;

    ARRAY(uint32_t) records; // as in the graph
    size_t undelivered;      // unless zero, so many of them still have to be copied
    size_t destination;      // to this place among the graph's
    ARRAY(uint32_t) starts;
    ARRAY(uint64_t) successors; // those that the graph lacked
    ARRAY(uint32_t) places;     // in the records, of each of those
    ARRAY(uint32_t) numbers;
    Interner labellings;             // those that the graph lacked
    ARRAY(uint32_t) labelled_places; // of the records that have those
} Block;

void workspace_start(Workspace *workspace, const Graph *graph, uint32_t job);
void workspace_release(Workspace *workspace, const Graph *graph);

// Copies the records of a block that has been added. That is left to all the jobs, since the first
// touch of new memory is slow.
void block_deliver(Block *block, const Graph *graph);

// Changes nothing but the block and the workspace.
void block_expand(Block *block, Workspace *workspace, const Graph *graph, const Findings *findings);

// False, with the run stopped, if memory ran out.
bool block_add(Block *block, Workspace *workspace, Graph *graph, Findings *findings);

void block_release(Block *block);

#endif
