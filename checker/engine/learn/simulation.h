// Learns a program by running it under random schedules, going on from wherever something new
// turned up. That finds most values at once and shows which counters grow without end. Soundness
// does not rest on it: whatever it misses, the search meets as an unknown entry and hands back.
#ifndef PICKLOCK_ENGINE_LEARN_SIMULATION_H
#define PICKLOCK_ENGINE_LEARN_SIMULATION_H

#include "base/random.h"
#include "engine/learn/knowledge.h"
#include "engine/simulator/world.h"

typedef enum SimulationEnd {
    SIMULATION_GOING,
    SIMULATION_FAILED,   // the error says what is not modelled
    SIMULATION_EXTENDED, // the machine was extended, so all knowledge is void
    SIMULATION_MET_VALUE_LIMIT,
    SIMULATION_MET_LOCAL_STATE_LIMIT,
} SimulationEnd;

// A counter of failed tries is soon lost from the newest state, where the thread has had its turn.
// So a new state that is the farthest yet from its thread's start is news of its own.
typedef enum News { NEWS_FARTHEST_STATE, NEWS_STATE, NEWS_VALUE, NEWS_COUNT } News;

typedef struct Simulation {
    Knowledge *knowledge;
    Error *error;
    bool ends_at_value_limit;  // otherwise it only turns back there
    uint32_t most_byte_values; // unless zero, it ends there too when a byte has had so many
    bool ends_at_local_state_limit;
    // In a state from minimised tables a thread may stand in for one that is like it only on the
    // values known so far. Walks from there teach, but what they run into may be out of reach.
    bool has_stand_ins;
    bool stays_put; // it makes only the move that it is given, since it cannot tell how tests go
    Random random;

    SimulationEnd end;
    LocalState culprit; // that met the limit

    World world;
    World newest[NEWS_COUNT]; // the world in which each kind of news last came
    uint32_t greatest_distance;
    uint64_t steps_without_news;
} Simulation;

// The caller has set the fields above `end`.
void simulation_start(Simulation *simulation);
void simulation_release(Simulation *simulation);

// Short walks first, so that a limited set of values has those that come early.
void simulation_from_start(Simulation *simulation);

// Makes this one move, and walks on a little.
void simulation_from(Simulation *simulation, const World *world, Move move);

// Goes on until nothing new has turned up for a while.
void simulation_pursue(Simulation *simulation);

#endif
