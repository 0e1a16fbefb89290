// Which values are unheeded. Each global and each draw is a *source*, and is taken to be unheeded
// until a run shows otherwise; see watch.h. The thread then stops at a request to heed it.
#ifndef PICKLOCK_FRONTEND_COMPILED_HEEDING_H
#define PICKLOCK_FRONTEND_COMPILED_HEEDING_H

#include "frontend/compiled/image.h"
#include "frontend/instrument/instrument.h"

// A draw has the number of its site. The globals follow, and then the *places*: bytes in which a
// draw has been stored, on the heap, on a stack or in a global of which some other part is used.
typedef uint32_t ValueSource;
enum { NO_SOURCE = 0 };

typedef enum Standing {
    STANDING_HEEDED,
    STANDING_UNHEEDED,
    // A global whose values are all kept, as in a lock. It needs no watching unless a draw is
    // stored in it.
    STANDING_PLAIN,
} Standing;

typedef struct GlobalHeeding {
    Standing standing;
    bool is_relied_on;      // some state has been made in the belief that it is unheeded
    ValueSource draw;       // one of the latest kind that has been stored in it
    ValueSource setup_draw; // one that its initial value comes of
    Range place;
    bool has_nanoseconds; // a place has been given no draws but valid ones of a clock
} GlobalHeeding;

typedef struct Heeding {
    const Image *image;
    const Sites *sites;
    bool forgets_writes;    // to unheeded globals, which get FLAG_UNHEEDED
    uint8_t *draws;         // as in Guest
    GlobalHeeding *globals; // and then the places
    uint32_t place_count;
    bool has_draws;
} Heeding;

// It tells the guest of the draws, and borrows its arguments.
void heeding_open(Heeding *heeding, const Image *image, const Instrumented *instrumented);
void heeding_close(Heeding *heeding);

// The global that the operation touches, if that is not heeded; and that or else such a place.
// NO_SOURCE if there is none.
ValueSource heeding_variable_under(const Heeding *heeding, const Operation *operation);
ValueSource heeding_source_under(const Heeding *heeding, const Operation *operation);

// The place in which a value from the source is to be stored, or NO_SOURCE if it can have none.
ValueSource heeding_place_for(Heeding *heeding, Range bytes, ValueSource source,
                              bool are_nanoseconds);

// What a value that has been read from the source is below, whatever was drawn; or zero.
uint32_t heeding_bound_of_read(const Heeding *heeding, ValueSource source, const Operation *read,
                               uint64_t value);

// NULL unless the source is a global or a place.
static inline GlobalHeeding *heeding_global(const Heeding *heeding, ValueSource source) {
    const size_t sites = heeding->sites->sites.count;
    return source >= sites ? &heeding->globals[source - sites] : NULL;
}

// The draw that a value from the source may come of, or NO_SOURCE; and its kind.
ValueSource heeding_draw_of(const Heeding *heeding, ValueSource source);

static inline DrawKind heeding_kind_of(const Heeding *heeding, ValueSource source) {
    return (DrawKind)heeding->draws[heeding_draw_of(heeding, source)];
}

// Moves the source on by one standing, if no state can tell. False if that takes a request.
bool heeding_advance_quietly(Heeding *heeding, ValueSource source);

// Turns the operation into a request to move the source on.
void heeding_request(Operation *operation, ValueSource source);

// Every state is void afterwards. Gives a draw of the set-up that is now known to be used, or
// NO_SOURCE.
ValueSource heeding_grant(Heeding *heeding, const Operation *request);

// Flags the operation if it is an unheeded write. False if it has become a request instead. A value
// that was never written must be kept, since even to print it is a fault.
bool heeding_classify(Heeding *heeding, Operation *operation, bool stores_unwritten);

// Nothing is watched any more for the sake of rand() and its kin.
void heeding_heed_chance(Heeding *heeding);

// As compiled_heed_call(). True if anything has changed.
bool heeding_heed_call(Heeding *heeding, const char *function, uint32_t line);

#endif
