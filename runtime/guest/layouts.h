// What instrumentation has found out about the frames of the user's functions.
#ifndef PICKLOCK_GUEST_LAYOUTS_H
#define PICKLOCK_GUEST_LAYOUTS_H

#include <stdbool.h>
#include <stdint.h>

typedef enum PartKind {
    PART_ALIVE, // a variable whose address is taken
    PART_ENDED, // the same, outside its block
    PART_GAP,   // bytes to which no pointer leads
} PartKind;

// Nothing is known of the bytes of a frame that are in no part, such as a compound literal's.
typedef struct FramePart {
    int32_t offset;
    uint32_t size;
    uint32_t variable; // its number among the program's locals; for a gap the one below; or zero
    PartKind kind;
} FramePart;

// A stretch of the program's table of parts.
typedef struct PartList {
    uint32_t first;
    uint32_t count;
} PartList;

// What code does with a value, other than copy it.
typedef enum UseKind {
    USE_NONE,
    USE_MASKS, // it keeps some of the bits, or moves them
    USE_TAKES, // it acts on it, though perhaps not on every bit
    USE_ACTS,
} UseKind;

// A result is put aside in this much of the stack.
enum { RESULT_ROOM = 16 };

// Room is left for this much above an array of variable length.
enum { VARYING_GAP = 256 };

// Memory that a site makes, outside the fixed part of the frame. An array of variable length takes
// two sites: one before the stack grows, whose address is the size, and one after.
typedef struct Birth {
    uint32_t variable;  // zero if the site makes nothing
    uint32_t size;      // if that is a constant
    uint32_t offset;    // of the array from the stack pointer, before it is aligned
    uint32_t alignment; // zero at the first site
} Birth;

// What the rest of a function does after a call.
typedef enum Sequel {
    SEQUEL_MATTERS,
    SEQUEL_RETURNS, // at most it prints and sleeps, and then it returns
    SEQUEL_NONE,    // the same, but for ever, or until main() ends
} Sequel;

// The frame of a function, as it stands at one site.
typedef struct Layout {
    PartList parts;
    PartList changes;       // at a GUARD_SCOPE: the variables that begin or end there
    bool counts_from_stack; // offsets are from the stack pointer, and not from the frame pointer
    bool is_unchecked;      // the access names its slot outright, and so cannot stray
    bool has_returned;
    bool follows_call;  // a GUARD_SCOPE, whose address is where the result has been put aside
    bool stores_table;  // the access gives an object of C++ its table of virtual functions
    UseKind use;        // of the value that the access reads
    uint32_t used_size; // how many of its first bytes
    uint32_t used_bits; // if only some are acted on, with the highest for all above; else zero
    Birth birth;
    bool is_of_library; // so steps are put down to the line of the user's that has led here
    Sequel sequel;
} Layout;

enum { UNWOUND_REGISTERS = 32 };

// How an exception passes through a function. Instrumentation writes these into that section.
#define FRAME_RULES_SECTION ".data.rel.ro.picklock_frame_rules"
typedef struct FrameRule {
    uint64_t start; // of its code
    uint64_t end;
    uint64_t table; // the compiler's, of its call sites and `catch` clauses; or zero
    // Where it has saved each register of its caller's, from where its frame ends; or zero. They
    // have DWARF's numbers, but that on AArch64 the vectors 8 to 15 have those.
    int32_t saved[UNWOUND_REGISTERS];
} FrameRule;

typedef struct ReturnSite {
    uint64_t address; // at which a call goes on
    uint32_t site;
} ReturnSite;

#endif
