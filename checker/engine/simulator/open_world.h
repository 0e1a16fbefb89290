// A world in which some values stand for terms. Its moves are made both on the compiled code, for
// one value of each input, and under the shadow, which tells what they would do with any other.
#ifndef PICKLOCK_ENGINE_SIMULATOR_OPEN_WORLD_H
#define PICKLOCK_ENGINE_SIMULATOR_OPEN_WORLD_H

#include "engine/simulator/lap.h"

typedef enum Area { AREA_THREAD, AREA_BUFFER, AREA_MEMORY } Area;

// Bytes within one aligned word of a world: of a thread's state, of the values that wait in its
// buffer, or of memory, where the offset is an address.
typedef struct Piece {
    Area area;
    uint32_t thread;
    uint64_t offset;
    uint32_t size;
} Piece;

typedef struct PieceValue {
    Piece piece;
    uint64_t value;
} PieceValue;

typedef ARRAY(PieceValue) PieceValues;

static inline bool pieces_overlap(Piece one, Piece other) {
    return one.area == other.area && one.thread == other.thread &&
           bytes_overlap(one.offset, one.size, other.offset, other.size);
}

// Appends the value of each word that can hold a number. Of memory it takes those that `later` has,
// which is the same world or one that came of it.
void world_list_words(const World *world, const World *later, PieceValues *words);

// Whether the two differ in nothing but those values.
bool worlds_have_one_shape(const World *world, const World *later);

// Pieces of one thread are neighbours in the list.
void world_set_pieces(World *world, const PieceValues *values);

// A term that has to have this value for the moves to go as they went.
typedef struct Outcome {
    Term term;
    uint64_t value;
} Outcome;

typedef struct OpenMemory {
    uint64_t address;
    Term term;
} OpenMemory;

typedef struct OpenWorld {
    World world;
    Terms terms;
    ARRAY(uint64_t) inputs; // their values in `world`
    ARRAY(Outcome) outcomes;
    Holes holes[MAX_THREADS];
    ARRAY(Term) buffers[MAX_THREADS];
    ARRAY(OpenMemory) memory;
} OpenWorld;

// Nothing is open at first. Every access of the world's model meets the last write.
void open_world_start(OpenWorld *open, const World *world);
void open_world_release(OpenWorld *open);

// Makes the piece, which has this value, the next input.
void open_world_add_input(OpenWorld *open, PieceValue input);

// What the piece holds. `word` is the value of the whole word in which it lies.
Term open_world_term(OpenWorld *open, Piece piece, uint64_t word);

// As lap_take(). It is also false if the shadow loses its way, or disagrees with the processor.
bool open_world_take(OpenWorld *open, Lap lap, size_t index);

// Adds the outcomes that decide which threads are blocked.
bool open_world_note_blocked(OpenWorld *open);

#endif
