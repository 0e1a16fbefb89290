// What has been learnt of a program's counters. A *family* is those among which values flow, or
// which are compared with each other. Nothing here bears on whether a proof is right: it only says
// how finely values are named, and so whether there are false alarms, and how many states.
//
// The two exceptions are the contract's assumptions. A counter never crosses a *wall*, and one that
// is taken not to lap never gets half way round from a value that is still held.
#ifndef PICKLOCK_ENGINE_COUNTERS_FAMILIES_H
#define PICKLOCK_ENGINE_COUNTERS_FAMILIES_H

#include "engine/affine/affine.h"
#include "frontend/machine/description.h"

enum {
    MOST_FAMILIES = 120,
    NO_FAMILY = UINT8_MAX,
    MOST_FIELDS = 4, // in one variable
    FIRST_THRESHOLD = 2,
    MOST_THRESHOLD = 72, // and so the most that a counter can be followed by in one step
    VALUES_OF_A_COUNTER = 24,
};

typedef struct Anchor {
    uint64_t value;
    bool is_wall; // which lies just below that value
} Anchor;

typedef enum FamilyState {
    FAMILY_DORMANT, // it has had few values, which are kept as they are
    FAMILY_AWAKE,
    FAMILY_PINNED, // its values are kept as they are, since the code needs to know them
    FAMILY_MERGED, // into `heirs[0]`
    FAMILY_CUT,    // into `heirs`, the lower bits first
} FamilyState;

typedef enum Signedness { SIGNEDNESS_UNKNOWN, SIGNEDNESS_SIGNED, SIGNEDNESS_UNSIGNED } Signedness;

typedef struct Family {
    FamilyState state;
    uint32_t heirs[2];
    uint32_t width;        // in bits
    Signedness signedness; // unknown too in the lower bits of a cut, which may be meant to wrap
    bool is_lower_part;    // of a cut, so it comes round sooner than the number that it is of
    const char *name;      // or NULL
    Position position;
    Interner values; // some that it has had

    uint64_t threshold; // a gap is near if it is shorter
    uint64_t period;
    ARRAY(Anchor) anchors; // in rising order, from zero
    bool has_origin;       // a value that it starts from, or is set to
    uint64_t first_origin;
    Interval origins;    // how far the others lie from that
    bool is_reset;       // while other values are held, or two part, so nothing says which is older
    bool is_own_counter; // the field above it counts by itself
    bool needs_period;   // at any price
    bool is_walled;
    bool goes_below_zero;

    // Of the latest search.
    bool has_met_wall;
    bool has_met_lap;
    bool has_used_no_lap;
} Family;

// The bits of a variable that are a counter. It has no padding, so it can be hashed as bytes.
typedef struct CounterField {
    uint8_t offset;
    uint8_t family;
} CounterField;

typedef struct Fields {
    uint8_t count;
    CounterField items[MOST_FIELDS];
} Fields;

typedef struct Families {
    ARRAY(Family) list;
    Interner roots; // what each family that is no heir was made for
    ARRAY(uint32_t) root_families;
    uint32_t least_threshold;
    bool never_wrap;   // --no-overflow
    bool have_changed; // so every name that has been given is void
    bool are_too_many;
} Families;

void families_release(Families *families);

// Makes every name finer.
void families_raise_thresholds(Families *families, uint32_t least);

// The family for these two words, or NO_FAMILY; and a new one for them.
uint32_t families_find_root(const Families *families, const uint64_t key[static 2]);
uint32_t families_add_root(Families *families, const uint64_t key[static 2], Family family);

// The families that a root has become.
Fields families_fields(const Families *families, uint32_t root);

static inline Family *family_at(const Families *families, uint32_t number) {
    return &families->list.items[number];
}

static inline uint64_t family_mask(const Family *family) {
    return UINT64_MAX >> (64 - family->width);
}

static inline uint64_t field_value(const Families *families, CounterField field, uint64_t bits) {
    return bits >> field.offset & family_mask(family_at(families, field.family));
}

bool family_has_walls(const Family *family);
bool family_never_laps(const Family *family);

// Each of the rest may change the families. Those that give false have not.

// A family that is not awake has had this value. False if it is pinned, and has had too many.
bool families_note_value(Families *families, uint32_t number, uint64_t value);
void families_note_origin(Families *families, uint32_t number, uint64_t value);
void families_note_reset(Families *families, uint32_t number);
bool families_add_anchor(Families *families, uint32_t number, uint64_t value);
bool families_raise_threshold(Families *families, uint32_t number, Integer threshold);
bool families_multiply_period(Families *families, uint32_t number, uint64_t factor);
bool families_merge(Families *families, uint32_t one, uint32_t other);
bool families_cut(Families *families, uint32_t number, uint32_t bit);

// The first gives it a wall where it overflows, whatever the options, or takes that away again. The
// second is for one that goes below zero, and so is meant to wrap.
void families_set_wall(Families *families, uint32_t number, bool is_walled);
void families_drop_wall(Families *families, uint32_t number);

// The field above it has counted by itself, so the two are not one number.
void families_note_own_counter(Families *families, uint32_t number);

// The code needs the very value of something that it works out from this family.
void families_insist(Families *families, uint32_t number);

#endif
