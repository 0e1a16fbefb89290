// Every budget of a check, with its reason. All are counts and none is a time, so a run repeats
// exactly. ladder.c says in which order they are spent.
#ifndef PICKLOCK_ENGINE_CHECK_BUDGETS_H
#define PICKLOCK_ENGINE_CHECK_BUDGETS_H

// The bounds on a search. Each starts at its highest. A simulation that runs into one has found a
// counter that grows, so no proof is possible; the bound then drops to its lowest, and doubles for
// as long as searches stay cheap.
enum {
    MOST_VALUES = 300,                 // of one variable: enough to follow a byte as it wraps round
    MOST_VALUES_SHORT_OF_A_WRAP = 100, // in a lock of three threads or more, or with --no-overflow
    MOST_VALUES_OF_A_TRACE = 8 * MOST_VALUES, // of a failure that is known to be there
    FEWEST_VALUES = 2,
    MOST_LOCAL_STEPS = 20000, // that a thread takes without coming back to an earlier state
    FIRST_LOCAL_STEPS = 64,
    FIRST_BUFFER = 4, // writes in a store buffer; fenced locks need no more. It only ever doubles
};

// When to widen a bound. Work is counted in states, and a table entry costs about as much as one.
enum {
    CHEAP_WORK = 8000,           // for a lock of two threads, which should be answered at once
    CHEAP_WORK_FOR_MORE = 40000, // for more threads, or a program
    WORK_FOR_A_PROOF = 30000000, // where only store buffers stand in the way of `holds`
};

// When to stop a search, in states.
enum {
    BOUNDED_STATES = 250000,          // once it can no longer give `holds`
    STATES_TO_CONFIRM = 200000,       // once a simulation has seen the violation that it looks for
    STATES_AFTER_A_FAILURE = 200000,  // when looking for a second kind of failure
    STATES_OF_THE_SHORT_RUNS = 60000, // with no reordering, after a reduced search was stopped
    MARKED_STATES_OF_A_STOPPED_SEARCH = 1000000, // in looking for load buffering within it
    STATES_FOR_ONE_JOB = 8000, // in one level; with fewer, other jobs only get in the way
    LEAST_BINNED_MEGABYTES =
        1024, // of one job's visited set; below that, sorting costs more than it saves
};

// Which tables to make. Whether precomputed or on-demand tables are cheaper is not known ahead, so
// they take turns under a budget of entries that grows. That costs a few times the better one.
enum {
    FIRST_TABLE_BUDGET = 40000,
    GROWTH_OF_TABLE_BUDGET = 6,
    MOST_TABLE_BUDGET = 10000000, // from here on-demand tables keep their turn
    STATES_FOR_EACH_ENTRY = 4,    // that a search of on-demand tables gets in its turn
    STATES_OF_A_COSTLY_RESTART = 20000,
    RESTARTS_BEFORE_ON_DEMAND_TABLES = 6,
    FIRST_ROOM_FOR_STATES = 4096, // of each thread in on-demand tables
    FIRST_ROOM_FOR_MOVES = 8,
    ENTRIES_FOR_A_LARGER_BUFFER = FIRST_TABLE_BUDGET / 2, // a larger buffer doubles them at least
};

// Finding a trace, in states. Cycles are sought near the start first, which keeps the stem short. A
// deadlock is given more, since its trace should be the shortest.
enum {
    STATES_TO_SHORTEN = 300000,        // for a trace that a random schedule has already given
    STATES_FOR_THE_SHORTEST = 1000000, // in a program, to better the trace of a reduced search
    FEWEST_STATES_FOR_THE_SHORTEST = 100000,
    PATIENCE_FOR_THE_SHORTEST = 16, // more states for each of that search
    THREADS_OF_A_CHEAP_STATE = 4,
    COST_OF_A_STATE_WITH_HISTORY = 4,
    COST_OF_A_LIBRARY = 8,
    FIRST_STATES_FOR_A_CYCLE = 20000,
    FIRST_STATES_FOR_A_DEADLOCK = 1000000,
    GROWTH_OF_A_GRAPH = 4,
};

// For a model that keeps old writes. The search for a trace keeps so many of a location's last ones
// whatever else it drops, and doubles that while it finds none.
enum {
    FIRST_RECENT_WRITES = 2,
    MOST_RECENT_WRITES = 32,
    STATES_TO_CONFIRM_AN_ALARM = 40000,
    STATES_TO_CONFIRM_A_FINER_ALARM = 8 * STATES_TO_CONFIRM_AN_ALARM,
    STATES_TO_CONFIRM_THE_FINEST_ALARM = 8 * STATES_TO_CONFIRM_A_FINER_ALARM,
};

// Following counters, in states of names. The first try comes before the searches for failures that
// need no wrap, and so is short.
enum {
    STATES_OF_A_FIRST_PROOF = 200000,
    MOST_STATES_OF_A_PROOF = 40000000,
    STATES_OF_A_FINER_PROOF = 2000000, // after an alarm, which is likelier than not to come again
    FINEST_LEVEL_OF_NAMES = 4,
    FIRST_STATES_FOR_AN_EXACT_RUN = 10000,
    MOST_STATES_FOR_AN_EXACT_RUN = 640000,
    STATES_OF_A_PROOF_UNTIL_OVERFLOW = 2000000, // which only the cause of a failure needs
    STATES_TO_CONFIRM_A_BYPASS = 100000,
    STEPS_OF_A_LONG_LOOP = 200, // that a thread takes without coming back to an earlier state
    FIRST_ROOM_FOR_OPEN_STATES = 1024,
    FIRST_BUDGET_OF_OPEN_TABLES = 5000, // they are small, and merging their states saves much
    WALKS_OF_A_REHEARSAL = 4, // each keeps to one thread for four times as long as the last
    MOVES_OF_A_REHEARSAL = 200,
    MOVES_OF_THE_LAST_WALK = 4000, // in which a slow counter shows itself
    MOVES_OF_A_STANDSTILL = 500,
};

// Asking whether one state is a deadlock. Few states lie beyond a deadlock, and a way out is mostly
// near.
enum {
    FIRST_STATES_FROM_A_STATE = 400,
    MOST_STATES_FROM_A_STATE = 102400,
    STATES_FOR_EACH_LOCAL_STEP = 5,
};

// What is done with no flag to ask for it.
enum {
    STATES_WITH_A_THIRD_THREAD = 200000, // of each search; mostly a fraction of a second
    STEPS_OF_A_SAMPLE_RUN = 1500,        // that tells whether a lock can serve a third thread
    FIRST_STATES_FOR_A_VOLATILE_RACE = 2000,
    STATES_TO_FIND_WAIT_LOOPS = 50000, // for --shared auto
    STEPS_OF_A_WAIT_LOOP = 1000,       // so that one can scan the flags of every thread
};

// Failures first: cheap looks for a failure, made before a search that may be long.
enum {
    STEPS_BEFORE_A_SEARCH = 4096,         // of random schedules; a millisecond or two
    STEPS_BEFORE_A_LONG_RUN = 30000,      // to find one that loses an update
    ROUNDS_OF_SEEKING_A_LOST_UPDATE = 16, // each of so many steps
    STEPS_PAST_A_STOP = 300000, // of random schedules, after a search was stopped for its size
    STATES_OF_A_SHORT_SEARCH =
        300000, // past this a search is large, and the looks below come first
    STEPS_BEFORE_A_LARGE_SEARCH = 100000,
    STATES_FOR_EACH_LATER_STEP = 32,         // of schedules, as the graph of a program grows on
    COST_OF_A_STEP_WITH_HISTORY = 16,        // in steps without
    STATES_BESIDE_A_FAILING_MODEL = 2000000, // enough to tell that a lock fails only under that one
    STATES_OF_A_FIRST_LOOK = 30000,          // near the start, for deadlocks and races
    STATES_AFTER_A_SCHEDULE = 6400,          // to tell whether threads that seem stuck are so
    STEPS_OF_A_STEADY_RUN = 20000, // to tell whether threads that are stuck are idle workers
    QUESTIONS_AT_FIRST = 4,        // of that kind; each costs as much as thousands of steps
    STEPS_FOR_EACH_QUESTION = 50000,
};

// Asking whether a failure is due to the samples of rand().
enum {
    MOST_SAMPLES_OF_A_FAILURE = 24, // with more, it may be one of statistics
    CONTROL_RUNS = 16,
    STEPS_OF_A_CONTROL_RUN = 4000,
};

// One random schedule. Its length is the shortest, doubled some number of times.
enum {
    SHORTEST_RUN = 32,
    MOST_DOUBLINGS = 9,
    MOST_DOUBLINGS_WITH_HISTORY = 3, // each step then looks at all before it
    RUNS_OF_THE_LONGEST_LENGTH = 8,  // that a budget of steps must have room for
    STEPS_OF_A_STALL = 64,           // for each thread; after so many without news, they seem stuck
};

// Runs of a program to its end, where its loops are too long for a search. A step takes a few
// tenths of a microsecond.
enum {
    STEPS_AFTER_A_LOST_UPDATE = 50000000, // in all; enough for two threads of ten million rounds
    STEPS_OF_A_PLAIN_LONG_RUN = 5000000,  // where nothing looks wrong, but something is asserted
    STEPS_IN_A_SECOND = 4000000,          // so that they fit the time that --random gives
    STEPS_OF_A_BRIEF_LONG_RUN =
        200000,                   // where nothing is asserted, or only endless loops still run
    SAMPLES_OF_A_STATISTIC = 100, // calls of rand() in one run
};

#endif
