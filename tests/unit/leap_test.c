// Runs of billions of steps are confirmed if they are real, and only then.
#include "base/random.h"
#include "engine/memory/models.h"
#include "engine/properties/counterexample.h"
#include "frontend/compiled/compiled.h"
#include "report/dot/dot_report.h"
#include "report/html/html_report.h"
#include "report/json/json_report.h"
#include "report/text/text_report.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A script is words. `0s` is one step of thread 0, and `0f` all its flushes. With `0e`, `0i` and
// `0r` it runs until it has entered, is idle, or has come round a loop. `[` begins a lap, `]9`
// leaps over nine more, and `(` begins the cycle.
typedef struct Case {
    const char *defines;
    const char *script;
    Property property;
    const char *holding; // "name=value" after a leap, or "laps=9"; NULL if the run is refused
} Case;

#define LOCKS PICKLOCK_ROOT "/tests/unit/subjects/counting_locks.c"
#define EXCLUSION PROPERTY_MUTUAL_EXCLUSION
#define STARVATION PROPERTY_STARVATION_FREEDOM
#define THREE_ROUNDS "0e 0i 0f 0e 0i 0f 0e 0i 0f"
#define SPINS "0e 1s 1s [ 1s "

static const Case locks[] = {
    {"ORDERED=uint32_t", "[ 0e 0i 0f ]4294967294 0e 1e", EXCLUSION, "served=4294967295"},
    // The laps before the leap are taken into it.
    {"ORDERED=uint32_t", THREE_ROUNDS " [ 0e 0i 0f ]4294967291 0e 1e", EXCLUSION,
     "laps=4294967294"},
    // A write is in the buffer at each end of the lap.
    {"ORDERED=uint32_t", "0e 0i [ 0f 0e 0i ]4294967293 0f 0e 1e", EXCLUSION, "served=4294967295"},
    // Twice through the wrap.
    {"ORDERED=uint32_t", "[ 0e 0i 0f ]12884901886 0e 1e", EXCLUSION, "drawn=4294967295"},
    {"ORDERED=uint32_t", "[ 0e 0i 0f ]4294967293 0e 1s 1s 1s", EXCLUSION, NULL},
    // A short run is listed whole.
    {"ORDERED=uint8_t", "[ 0e 0i 0f ]254 0e 1e", EXCLUSION, ""},
    // Through the wrap 65,536 times.
    {"ORDERED=uint16_t", "[ 0e 0i 0f ]4294967294 0e 1e", EXCLUSION, "drawn=65535"},
    {"ORDERED=uint64_t", "[ 0e 0i 0f ]4294967294 0e 1s 1s 1s", EXCLUSION, NULL},
    {"ORDERED=uint64_t", "[ 0e 0i 0f ]18446744073709551614 0e 1e", EXCLUSION, NULL},
    // One lap in the middle takes other steps.
    {"ORDERED=uint32_t RARE=77777777", "[ 0e 0i 0f ]4294967294 0e 1e", EXCLUSION, NULL},
    {"ORDERED=uint32_t RARE=77777777", "[ 0e 0i 0f ]77777775 0e 1e", EXCLUSION, "drawn=77777776"},
    {"CARRY", "[ 0e 0i ]65535 1s 1s ( 1s", STARVATION, "halves=65536"},
    {"CARRY", "[ 0e 0i ]65536 1s 1s ( 1s", STARVATION, NULL},
    {"BAKERY", "0e [ 1s 1s 1s 0i 0f 1e 0s 0s 0s 1i 1f 0e ]1073741822 1e", EXCLUSION,
     "label[0]=2147483647"},
    {"SLOTS=3", "[ " THREE_ROUNDS " ]1431655764 0s 0s 1s 1s 0s 1s 0e 1e", EXCLUSION,
     "place=4294967295"},
    // The remainder comes back only after three of these.
    {"SLOTS=3", "[ 0e 0i 0f ]4294967294 0s 0s 1s 1s 0s 1s 0e 1e", EXCLUSION, NULL},
    {"TRIES=long BUDGET=3000000000 AT_BUDGET=return", SPINS "]2999999998 1s", EXCLUSION, ""},
    {"TRIES=long BUDGET=3000000000 AT_BUDGET=return", SPINS "]2999999997 1s", EXCLUSION, NULL},
    {"TRIES=long BUDGET=3000000000 AT_BUDGET=return", SPINS "]4000000000", EXCLUSION, NULL},
    // What is computed afresh in each lap need not be linear, but what is carried over must.
    {"SWAPPED=mine*mine", "[ 0e 0i 0f ]2999999999", PROPERTY_COUNT, "hash=2095268865"},
    {"SWAPPED=hash+1000", "[ 0e 0i 0f ]2999999999", PROPERTY_COUNT, "hash=2112827392"},
    {"SWAPPED=hash+1+(hash==2000000000)", "[ 0e 0i 0f ]2999999999", PROPERTY_COUNT,
     "hash=3000000001"},
    {"SWAPPED=hash*31+mine", "[ 0e 0i 0f ]2999999999", PROPERTY_COUNT, NULL},

    // Thread 0 takes the lock again before each try of thread 1.
    {"TRIES=long BUDGET=1000000 AT_BUDGET=spin()", "0e 1s ( 1s 0i 0f 0e", STARVATION, ""},
    {"TRIES=unsigned BUDGET=1000000 AT_BUDGET=spin()", "0e 1s ( 1s 0i 0f 0e", STARVATION, ""},
    {"TRIES=long BUDGET=1000000 AT_BUDGET=return", "0e 1s ( 1s 0i 0f 0e", STARVATION, NULL},
    {"TRIES=long BUDGET=1L<<50 AT_BUDGET=return", "0e 1s ( 1s 0i 0f 0e", STARVATION, NULL},
    {"TRIES=unsigned BUDGET=~0U AT_BUDGET=return", "0e 1s ( 1s 0i 0f 0e", STARVATION, NULL},
    {"VERSION=uint32_t STOP=7", "1s ( 1s 0e 0i 1s", STARVATION, ""},
    {"VERSION=uint64_t STOP=7", "1s ( 1s 0e 0i 1s", STARVATION, ""},
    {"VERSION=uint32_t STOP=4000000000", "1s ( 1s 0e 0i 1s", STARVATION, NULL},
};

#define FOUR_LETTERS "1r 0r 1r 0r 1r 0r 1r 0r"

static const Case queue = {"", "0c 1r 0r [ " FOUR_LETTERS " ]1073741822 1r 0r 1r 0r 1r 0r",
                           PROPERTY_ASSERTIONS, "sent=4294967293"};

typedef struct Player {
    Recorder recorder;
    Counterexample run;
    bool is_stuck;
} Player;

static bool take(Player *player, Move move) {
    if (!recorder_take(&player->recorder, move)) return false;
    ARRAY_PUSH(&player->run.path, move);
    return true;
}

static bool has_reached(const World *world, uint8_t thread, const Operation *done, char goal) {
    const Operation *next = world_operation(world, thread);
    return goal == 's' || operation_is_final(next) ||
           (goal == 'e' && next->phase == PHASE_CRITICAL) ||
           (goal == 'i' && next->phase == PHASE_IDLE) ||
           (goal == 'r' && done->kind == OPERATION_ROUND) ||
           (goal == 'c' && next->phase == PHASE_LOOPING);
}

static void run_thread(Player *player, uint8_t thread, char goal) {
    const World *world = &player->recorder.world;
    const Move flush = {thread, true, 0};
    for (uint32_t count = 0; goal != 'f' && !player->is_stuck; count++) {
        const Operation done = *world_operation(world, thread);
        const bool steps = take(player, (Move){thread, false, 0});
        player->is_stuck = count > 100 || (!steps && !take(player, flush));
        if (steps && has_reached(world, thread, &done, goal)) break;
    }
    while ((goal == 'f' || world->machine->is_program) && take(player, flush)) continue;
}

static void play(Player *player, const char *script) {
    size_t lap_start = 0;
    for (const char *word = script; *word != '\0' && !player->is_stuck;
         word += strcspn(word, " "), word += *word == ' ') {
        const size_t made = player->run.path.count;
        if (*word == '[') {
            lap_start = made;
        } else if (*word == '(') {
            player->run.cycle_start = made;
        } else if (*word == ']') {
            const Leap leap = {made, made - lap_start, strtoull(word + 1, NULL, 10)};
            ARRAY_PUSH(&player->run.leaps, leap);
            player->is_stuck = !recorder_leap(&player->recorder, leap);
        } else {
            run_thread(player, (uint8_t)(*word - '0'), word[1]);
        }
    }
}

static bool leaves(const Trace *trace, const char *holding) {
    for (size_t index = 0; index < trace->steps.count; index++) {
        const Step *step = &trace->steps.items[index];
        if (strcmp(intern_format("laps=%" PRIu64, step->laps), holding) == 0) return true;
        for (size_t place = 0; place < step->holdings.count; place++) {
            const Holding found = step->holdings.items[place];
            if (strcmp(intern_format("%s=%s", found.location, found.value.text), holding) == 0)
                return true;
        }
    }
    return *holding == '\0';
}

static bool says(Text *text, const char *words) {
    const bool has_them = strstr(text_string(text), words) != NULL;
    if (!has_them) fprintf(stderr, "no \"%s\" in\n%s", words, text_string(text));
    text_release(text);
    return has_them;
}

// Each form of report has the leap, however many rows it leaves out.
static bool shows_leap(const Trace *trace) {
    const Step *leap = &trace->steps.items[trace_after_leaps(trace) - 1];
    const TitledTrace titled = {.trace = trace};
    Text texts[4] = {0};
    text_report_trace(&texts[0], &(Terminal){.width = 100}, &titled);
    html_report_page(&texts[1], &(Summary){0}, &titled, 1);
    dot_report_trace(&texts[2], &titled);
    json_report_trace(&(JsonWriter){.text = &texts[3]}, NULL, trace);
    return says(&texts[0], leap->note) && says(&texts[1], leap->note) &&
           says(&texts[2], "label=\"again\"") &&
           says(&texts[3], intern_format("\"laps\": \"%" PRIu64 "\"", leap->laps));
}

// No later step shows a value from before the leap as the one that it saw, or a counter's bits.
static bool has_true_sources(const Trace *trace) {
    for (size_t index = trace_after_leaps(trace); index < trace->steps.count; index++) {
        const Step *read = &trace->steps.items[index];
        if (read->kind != STEP_READ || read->source == NO_STEP) continue;
        const Step *write = &trace->steps.items[read->source];
        const bool is_packed = strcmp(read->location, "halves") == 0;
        if ((!step_is_leap(write) && strcmp(write->value.text, read->value.text) != 0) ||
            (read->value.name != NULL) != is_packed)
            return false;
    }
    return true;
}

static bool is_sound(const Trace *trace) {
    if (trace_after_leaps(trace) == 0) return true;
    return trace_length(trace) > 10000 && shows_leap(trace) && has_true_sources(trace);
}

// With no property, it is enough that the script can be played.
static bool goes_as_expected(const Case *wanted, Machine *machine, const MemoryModel *model) {
    Player player = {
        .run = {wanted->property, .cycle_start = NO_STEP, .victim = 1, .may_shift = true}};
    recorder_start(&player.recorder, machine, model);
    play(&player, wanted->script);
    Trace *trace = recorder_finish(&player.recorder);
    if (wanted->property != PROPERTY_COUNT || player.is_stuck) {
        trace_destroy(trace);
        trace = player.is_stuck ? NULL : counterexample_confirm(&player.run, machine, model);
    }
    const bool is_right = wanted->holding == NULL
                              ? trace == NULL
                              : trace != NULL && leaves(trace, wanted->holding) && is_sound(trace);
    if (!is_right)
        fprintf(stderr, "under %s with %s, %s: %s\n", model->name, wanted->defines,
                player.is_stuck ? "stuck" : "wrong", wanted->script);
    trace_destroy(trace);
    counterexample_release(&player.run);
    return is_right;
}

// Runs main() until it has asked for its thread.
static void make_room_for_a_thread(Machine *machine) {
    World world;
    world_start(&world, machine, memory_model_strongest());
    for (uint32_t count = 0; count < 100 && world_take(&world, (Move){0}); count++) continue;
    const Operation request = *world_operation(&world, 0);
    world_release(&world);
    if (request.kind != OPERATION_EXTEND) return;
    const bool is_extended = machine->methods->extend(machine, 0, &request, &(Error){0});
    assert(is_extended);
    make_room_for_a_thread(machine);
}

typedef struct Subject {
    Source source;
    BuildOptions options;
    Machine *machine;
} Subject;

static void subject_open(Subject *subject, const char *path, const char *defines) {
    Error error = {0};
    *subject = (Subject){.options.threads = 2};
    for (const char *word = defines; *word != '\0';
         word += strcspn(word, " "), word += *word == ' ')
        ARRAY_PUSH(&subject->options.defines, intern_format("%.*s", (int)strcspn(word, " "), word));
    const bool has_loaded = source_load(&subject->source, path, &error);
    assert(has_loaded);
    subject->machine = compiled_open(&subject->source, &subject->options, 0, &error);
    assert(subject->machine != NULL);
    subject->machine->watch = WATCH_DRAWS;
    if (subject->machine->is_program) make_room_for_a_thread(subject->machine);
}

static void subject_close(Subject *subject) {
    compiled_close(subject->machine);
    ARRAY_RELEASE(&subject->options.defines);
    source_release(&subject->source);
}

// Neighbours with the same definitions share a machine. Gives how many went wrong.
static size_t try_cases(const char *path, const Case *cases, size_t count) {
    size_t wrong = 0;
    for (const Case *next = cases; next < cases + count;) {
        const char *defines = next->defines;
        Subject subject;
        subject_open(&subject, path, defines);
        for (; next < cases + count && strcmp(next->defines, defines) == 0; next++)
            for (size_t model = 0; memory_model_at(model) != NULL; model++)
                wrong += !goes_as_expected(next, subject.machine, memory_model_at(model));
        subject_close(&subject);
    }
    return wrong;
}

static bool stands_alike(const World *one, const World *other) {
    for (uint32_t thread = 0; thread < one->thread_count; thread++)
        if (world_operation(one, thread)->site != world_operation(other, thread)->site ||
            world_operation(one, thread)->kind != world_operation(other, thread)->kind ||
            world_delayed_writes(one, thread, NULL) != world_delayed_writes(other, thread, NULL))
            return false;
    return true;
}

static Act take_any(World *world, Random *random) {
    Path moves = {0};
    world_moves(world, &moves);
    const Move move = moves.items[random_below(random, (uint32_t)moves.count)];
    ARRAY_RELEASE(&moves);
    const Effect effect = world_preview(world, move);
    const Act act = act_of(world, move, &effect);
    world_advance(world, move, &effect, FUEL_FULL);
    return act;
}

// Takes random moves until the threads stand where they stood, and repeats those in both ways.
static Landing try_random_lap(World *world, Random *random) {
    enum { LONGEST_LAP = 60, MOST_LAPS = 300 };
    Act acts[LONGEST_LAP];
    size_t count = 0;
    World real = {0};
    world_copy(&real, world);
    do acts[count++] = take_any(world, random);
    while (count < LONGEST_LAP && (count < 8 || !stands_alike(world, &real)));
    const uint64_t laps = 1 + random_below(random, MOST_LAPS);
    world_copy(&real, world);
    bool can_be_made = true;
    for (uint64_t made = 0; can_be_made && made < laps; made++)
        can_be_made = lap_make((Lap){acts, count, false}, &real);
    const Landing landing = world_leap(world, acts, count, laps);
    Interner seen = {0};
    assert(landing == (can_be_made ? LANDING_MADE : LANDING_DEPARTS));
    assert(!can_be_made || world_number(world, &seen) == world_number(&real, &seen));
    interner_release(&seen);
    world_release(&real);
    return landing;
}

// A leap leaves the very world that its laps do, through wraps and thresholds.
static void compare_with_real_laps(void) {
    static const char *const variants[] = {"ORDERED=int8_t RARE=99", "BAKERY", "SLOTS=3",
                                           "TRIES=uint8_t BUDGET=200 AT_BUDGET=return",
                                           "SWAPPED=(uint8_t)(hash+mine%3)"};
    Random random = {1};
    size_t landings[LANDING_UNJUSTIFIED + 1] = {0};
    for (size_t index = 0; index < COUNT_OF(variants); index++) {
        Subject subject;
        subject_open(&subject, LOCKS, variants[index]);
        for (uint32_t walk = 0; walk < 6; walk++) {
            World world;
            world_start(&world, subject.machine,
                        walk % 2 == 0 ? memory_model_strongest() : memory_model_of_x86());
            for (uint32_t lap = 0; lap < 5; lap++) landings[try_random_lap(&world, &random)]++;
            world_release(&world);
        }
        subject_close(&subject);
    }
    assert(landings[LANDING_MADE] >= 10 && landings[LANDING_DEPARTS] >= 10);
}

// Thread 1 learns of thread 0's write in the second lap. The model is told of only the first,
// so it must not call the read a race.
static void refuse_a_race_that_the_laps_order(void) {
    Subject subject;
    subject_open(&subject, LOCKS, "RELAY");
    for (uint32_t is_ordered = 0; is_ordered < 2; is_ordered++) {
        Player player = {.run = {PROPERTY_DATA_RACES, .cycle_start = NO_STEP}};
        recorder_start(&player.recorder, subject.machine, memory_model_of_c());
        play(&player, is_ordered ? "0s 0s 1s [ 1s 0s ]99999 1s" : "0s 1s [ 1s ]99999 0s 1s");
        assert(!player.is_stuck && world_has_raced(&player.recorder.world));
        recorder_release(&player.recorder);
        Trace *trace = counterexample_confirm(&player.run, subject.machine, memory_model_of_c());
        assert((trace == NULL) == is_ordered);
        trace_destroy(trace);
        counterexample_release(&player.run);
    }
    subject_close(&subject);
}

int main(void) {
    const size_t wrong =
        try_cases(LOCKS, locks, COUNT_OF(locks)) +
        try_cases(PICKLOCK_ROOT "/tests/unit/subjects/counting_queue.c", &queue, 1);
    assert(wrong == 0);
    compare_with_real_laps();
    refuse_a_race_that_the_laps_order();
    return EXIT_SUCCESS;
}
