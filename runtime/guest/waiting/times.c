// There is one clock, a count of nanoseconds in a word that all threads share. It moves on at each
// reading, at each sleep, and to the deadline of each wait that times out. So every value that a
// thread sees is one that a real run could give it, though not every such value is tried.
//
// Until some reading is heeded nobody can tell the time, and the word is left alone.
#include "guest/waiting/times.h"

#include "guest/memory/shared.h"

#define TICK INT64_C(1000000)
#define JUMP (3600 * SECOND)
#define END_OF_TIME (INT64_C(1) << 62)

// What each kind of clock shows when the program starts, in seconds.
enum { START_OF_THE_DATE = 1700000000, START_OF_THE_UPTIME = 100000 };

static int64_t start_of(clockid_t clock) {
    if (clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID)
        return 0;
    const bool tells_date = clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE ||
                            clock == CLOCK_REALTIME_ALARM || clock == CLOCK_TAI;
    return (tells_date ? START_OF_THE_DATE : START_OF_THE_UPTIME) * SECOND;
}

// Gives the new time.
static int64_t advance(int64_t nanoseconds) {
    const int64_t before = (int64_t)shared_update(CLOCK_ADDRESS, WORD_SIZE, UPDATE_ADD,
                                                  (uint64_t)nanoseconds, 0, FLAG_HIDDEN);
    if (nanoseconds >= END_OF_TIME - before) guest_stop(OPERATION_CUT, SHORTAGE_CLOCK, 0, 0, 0);
    return before + nanoseconds;
}

// A jump lands just short of a whole second, where a sum of nanoseconds carries.
int64_t time_read(clockid_t clock) {
    guest_step(OPERATION_CLOCK, FLAG_CALL, 0, 0, 0);
    const bool jumps = guest.answer.variant == CLOCK_JUMPS;
    const int64_t now = advance(TICK);
    return start_of(clock) + (jumps ? advance(JUMP + MOST_NANOSECONDS - now % SECOND) : now);
}

void time_pass(int64_t nanoseconds) {
    if (guest.heeds_clocks && nanoseconds > 0) advance(nanoseconds);
}

int64_t time_join(int64_t seconds, int64_t nanoseconds) {
    return seconds < END_OF_TIME / SECOND ? seconds * SECOND + nanoseconds : END_OF_TIME;
}

static int64_t nanoseconds_in(uint64_t time) {
    const int64_t seconds = (int64_t)time_seconds(time);
    return seconds < 0 ? 0 : time_join(seconds, (int64_t)time_nanoseconds(time));
}

void time_pass_for(uint64_t duration) {
    if (guest.heeds_clocks) time_pass(nanoseconds_in(duration));
}

void time_pass_to(clockid_t clock, int64_t reading) {
    if (!guest.heeds_clocks || reading < 0) return;
    time_pass(reading >= END_OF_TIME
                  ? END_OF_TIME
                  : reading - start_of(clock) - (int64_t)record_load(CLOCK_ADDRESS, WORD_SIZE));
}

void time_pass_until(clockid_t clock, uint64_t deadline) {
    if (guest.heeds_clocks) time_pass_to(clock, nanoseconds_in(deadline));
}
