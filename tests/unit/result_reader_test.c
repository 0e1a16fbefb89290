// Every saved trace comes back with all its steps, and a damaged result is refused by line.
#include "scripted_trace.h"

#include "base/json_reader.h"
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
    Trace *trace =
        scripted_violation(&result, TSO, PROPERTY_FCFS,
                           STORE_BUFFERING "; loop; 0 flush; 0 update tail &nodes[1] 6; 1 internal;"
                                           "1 write big 18446744073709551615; 1 call");
    ARRAY_PUSH(&trace->extensions, (Extension){EXTENSION_THREAD, .parent = 1, .ordinal = 2});
    ARRAY_PUSH(&trace->extensions, (Extension){EXTENSION_SHARED_STACK, .offset = 96, .size = 4});
    result.fingerprint = (Fingerprint){"0123456789abcdef", "picklock 0.2.0 with gcc"};
    Step *call = &trace->steps.items[trace->steps.count - 1];
    call->alternative = 2;
    call->is_spurious = true;
    call->note = intern("futex_wait");
    return result;
}

// The saved trace, written out again, says what the old one did in each key that a replay uses.
static void assert_same_steps(const Json *old, const Trace *trace) {
    static const char *const keys[] = {
        "thread", "op",   "location", "value",  "value_name",  "old",      "old_name", "file",
        "line",   "note", "outcome",  "length", "alternative", "spurious", "order",    "stale"};
    Text text = {0};
    Json now;
    json_report_trace(&(JsonWriter){.text = &text}, NULL, trace);
    assert(json_parse("again", &text, &now, NULL));
    const Json *steps = json_member(old, "steps");
    assert(steps->members.count == trace->steps.count);
    for (size_t index = 0; index < steps->members.count; index++) {
        for (size_t key = 0; key < COUNT_OF(keys); key++) {
            const Json *was = json_member(&steps->members.items[index], keys[key]);
            const Json *is =
                json_member(&json_member(&now, "steps")->members.items[index], keys[key]);
            assert(was == NULL
                       ? is == NULL
                       : is != NULL && is->kind == was->kind && strcmp(is->text, was->text) == 0);
        }
    }
    json_release(&now);
    text_release(&text);
}

static void read_whole(const Text *text, SavedResult *saved) {
    Json old;
    assert(result_parse("saved.json", text, saved, NULL) && json_parse("old", text, &old, NULL));
    const Json *runs = json_member(&old, "runs");
    size_t count = 0;
    for (size_t run = 0; run < runs->members.count; run++) {
        const Json *memory = json_member(&runs->members.items[run], "memory");
        const Json *traces = json_member(&runs->members.items[run], "traces");
        for (size_t index = 0; index < traces->members.count; index++) {
            assert(count < saved->traces.count);
            const SavedTrace *read = &saved->traces.items[count++];
            assert(strcmp(read->memory->name, memory->text) == 0);
            assert(strcmp(property_name(read->property), traces->members.items[index].key) == 0);
            assert_same_steps(&traces->members.items[index], read->trace);
        }
    }
    assert(count > 0 && count == saved->traces.count);
    json_release(&old);
}

static void test_round_trip(void) {
    Result result = varied_result();
    Text text = {0};
    SavedResult saved;
    json_report_result(&text, &result);
    read_whole(&text, &saved);
    assert(saved.is_lock && saved.threads == 2 && strcmp(saved.file, result.file) == 0);
    assert(strcmp(saved.fingerprint.source, result.fingerprint.source) == 0);
    assert(strcmp(saved.fingerprint.tools, result.fingerprint.tools) == 0);
    const Trace *trace = saved.traces.items[0].trace;
    assert(trace->cycle_start == 8);
    assert(trace->extensions.items[0].ordinal == 2 && trace->extensions.items[1].offset == 96);
    saved_result_release(&saved);
    result_release(&result);
    text_release(&text);
}

static void test_opens_whole(const char *name) {
    char *path = string_format("%s/tests/fixtures/schema1/%s.check.json", PICKLOCK_ROOT, name);
    Source file;
    SavedResult saved;
    assert(source_load(&file, path, NULL));
    read_whole(&file.text, &saved);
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
    const Step *steps = saved.traces.items[0].trace->steps.items;
    assert(steps[1].kind == STEP_FLUSH && saved.traces.count == 1);
    saved_result_release(&saved);

    assert(parse("{'schema': 1, 'threads': 2, 'registers': 1, 'covering': true, "
                 "'trace': {'steps': [{'thread': 1, 'op': 'enter'}]}}",
                 &saved, &error));
    assert(saved.traces.items[0].is_cover &&
           saved.traces.items[0].trace->steps.items[0].kind == STEP_ENTER);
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
    assert(is_refused("{'schema': 1, 'threads': 2, 'trace': {'steps': [], 'cycle_start': 0}}",
                      "past the last step"));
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
