// A saved result comes back whole, and a damaged one is refused by line.
#include "scripted_trace.h"

#include "base/json_reader.h"
#include "engine/result/cause.h"
#include "frontend/source/source.h"
#include "report/json/json_report.h"
#include "report/json/result_reader.h"

// Scripts of JSON are easier to read with ' for ".
static bool parse(const char *string, SavedResult *saved, Error *error) {
    Text text = {0};
    for (const char *at = string; *at != '\0'; at++)
        text_append_bytes(&text, *at == '\'' ? "\"" : at, 1);
    const bool is_read = result_parse("saved.json", &text, saved, error);
    text_release(&text);
    return is_read;
}

static bool is_refused(const char *string, const char *wanted) {
    SavedResult saved;
    Error error = {0};
    const bool is_right = !parse(string, &saved, &error) && error.kind == ERROR_INPUT &&
                          strstr(error.message, wanted) != NULL;
    error_release(&error);
    return is_right;
}

static Result varied_result(void) {
    Result result = scripted_result();
    result.named = PROPERTY_BIT(PROPERTY_FCFS);
    ARRAY_PUSH(&result.warnings, duplicate_string("a \"warning\""));
    result.runs[0].bypass_kind = BYPASS_UNBOUNDED;
    Run *run = &result.runs[1];
    run->bypass_kind = BYPASS_FINITE;
    run->bypass = 2;
    run->unfinished = "time ran out";
    run->depth = 9;
    ARRAY_PUSH(&run->bounds, (Bound){BOUND_BUFFER,
                                     duplicate_string("x"),
                                     {duplicate_string("f.c"), 3, 0},
                                     4,
                                     duplicate_string("full"),
                                     true});
    ARRAY_PUSH(&run->assumptions, (Assumption){ASSUMPTION_X86, {duplicate_string("f.c"), 5, 0}});
    run->refusal = duplicate_string("f.c:7: no meaning");
    result.allows_bounded = true;
    result.third_thread = THIRD_THREAD_FAILS;
    Trace *trace =
        scripted_violation(&result, TSO, PROPERTY_FCFS,
                           STORE_BUFFERING "; loop; 0 flush; 0 update tail &nodes[1] 6; 1 internal;"
                                           "1 write big 18446744073709551615; 1 call");
    trace->rival = 1;
    ARRAY_PUSH(&trace->extensions, (Extension){EXTENSION_THREAD, .parent = 1, .ordinal = 2});
    ARRAY_PUSH(&trace->extensions, (Extension){EXTENSION_SHARED_STACK, .offset = 96, .size = 4});
    result.fingerprint = (Fingerprint){"0123456789abcdef", "picklock 0.2.0 with gcc"};
    Step *call = &trace->steps.items[trace->steps.count - 1];
    call->alternative = 2;
    call->is_spurious = true;
    call->note = intern("futex_wait");
    trace_explain(trace, PROPERTY_FCFS, TSO->wording.blame, &progress_of_locks);
    return result;
}

static void test_round_trip(void) {
    Result result = varied_result();
    Text first = {0};
    Text second = {0};
    SavedResult saved;
    Error error = {0};
    json_report_result(&first, &result);
    assert(result_parse("saved.json", &first, &saved, &error));
    json_report_result(&second, &saved.result);
    assert(strcmp(first.items, second.items) == 0);

    const Trace *trace = saved.result.runs[1].traces[PROPERTY_FCFS];
    assert(trace->rival == 1 && trace->cycle_start == 8 && trace->threads.count == 2);
    assert(trace->extensions.items[0].ordinal == 2 && trace->extensions.items[1].offset == 96);
    assert(trace->steps.items[6].missed == 1 && trace->steps.items[9].value.is_pointer);
    assert(trace->steps.items[12].alternative == 2 && trace->steps.items[12].is_spurious);
    saved_result_release(&saved);
    result_release(&result);
    text_release(&first);
    text_release(&second);
}

// Whether all that `old` says is in `now`.
static bool is_within(const Json *old, const Json *now) {
    if (now == NULL || old->kind != now->kind) return false;
    if (old->text != NULL) return strcmp(old->text, now->text) == 0;
    if (old->kind == JSON_ARRAY && old->members.count != now->members.count) return false;
    for (size_t index = 0; index < old->members.count; index++) {
        const Json *member = &old->members.items[index];
        if (!is_within(member, member->key != NULL ? json_member(now, member->key)
                                                   : &now->members.items[index]))
            return false;
    }
    return true;
}

static void test_opens_whole(const char *name) {
    char *path = string_format("%s/tests/fixtures/schema1/%s.check.json", PICKLOCK_ROOT, name);
    Source file;
    SavedResult saved;
    Text again = {0};
    Json old;
    Json now;
    Error error = {0};
    assert(source_load(&file, path, &error) && result_read(path, &saved, &error));
    json_report_result(&again, &saved.result);
    assert(json_parse(name, &file.text, &old, &error) && json_parse(name, &again, &now, &error));
    assert(is_within(&old, &now));
    json_release(&old);
    json_release(&now);
    text_release(&again);
    saved_result_release(&saved);
    source_release(&file);
    release(path);
}

static void test_essential_keys(void) {
    SavedResult saved;
    Error error = {0};
    assert(parse(
        "{'schema': 1, 'threads': 2, 'later': [], 'runs': [{'memory': 'tso', "
        "'verdicts': {'fcfs': 'violated'}, 'traces': {'fcfs': {'cycle_start': null, 'steps': ["
        "{'thread': 1, 'op': 'write', 'location': 'x', 'value': 1},"
        "{'thread': 1, 'op': 'flush', 'location': 'x', 'value': 1}]}}}]}",
        &saved, &error));
    const Step *steps = saved.result.runs[0].traces[PROPERTY_FCFS]->steps.items;
    assert(steps[1].kind == STEP_FLUSH && saved.traces.count == 1 && saved.trace == NULL);
    saved_result_release(&saved);

    assert(parse("{'schema': 1, 'threads': 2, 'registers': 1, 'covering': true, "
                 "'trace': {'steps': [{'thread': 1, 'op': 'enter'}]}}",
                 &saved, &error));
    assert(saved.traces.items[0].is_cover && saved.trace->steps.items[0].kind == STEP_ENTER);
    saved_result_release(&saved);
}

#define WITH_STEP(step)                                                                            \
    "{'schema': 1, 'threads': 2, 'program': false, 'trace': {'steps': [\n" step "]}}"
#define WITH_RUN(members) "{'schema': 1, 'threads': 2, 'runs': [{" members "}]}"

static void test_damage(void) {
    assert(is_refused("{'schema': 1, 'runs': [", "ends too soon"));
    assert(is_refused("[]", "no \"schema\""));
    assert(is_refused("{'schema': 2, 'runs': 0}", "schema 2 is newer"));
    assert(is_refused("{'schema': 1, 'fences': []}", "not a result of check or cover"));
    assert(is_refused("{'schema': 1, 'threads': 0, 'covering': false}", "at least 1"));
    assert(is_refused(WITH_RUN("'memory': 'arm', 'verdicts': {}"), "unknown memory model \"arm\""));
    assert(is_refused(WITH_RUN("'memory': 'sc', 'verdicts': {'fcfs': 'violated'}"), "no trace"));
    assert(is_refused(WITH_RUN("'memory': 'sc', 'verdicts': {}, 'traces': {'x': {}}"),
                      "unknown property"));
    assert(is_refused(WITH_STEP("{'thread': 2, 'op': 'enter'}"), "saved.json:2: \"thread\""));
    assert(is_refused(WITH_STEP("{'thread': -1, 'op': 'enter'}"), "whole number"));
    assert(is_refused(WITH_STEP("{'thread': 0, 'op': 'jump'}"), "unknown op"));
    assert(is_refused(WITH_STEP("{'thread': 0, 'op': 'read', 'value': 0}"), "\"location\""));
    assert(is_refused(WITH_STEP("{'thread': 0, 'op': 'enter', 'source': 0}"), "\"source\""));
    assert(
        is_refused(WITH_STEP("{'thread': 0, 'op': 'fold', 'length': 9, 'turns': [{'period': 2}]}"),
                   "\"period\""));
    assert(is_refused("{'schema': 1, 'threads': 2, 'covering': true}", "\"trace\""));
    assert(is_refused(WITH_STEP("7"), "expected an object"));
}

int main(void) {
    test_round_trip();
    const char *const stored[] = {"crew",    "meals",   "orders", "polite",
                                  "relaxed", "sleeper", "tally",  "turns"};
    for (size_t index = 0; index < COUNT_OF(stored); index++) test_opens_whole(stored[index]);
    test_essential_keys();
    test_damage();
    return 0;
}
