// Traces are left out: `check --json` gives them for one lock.
#include "commands/compare/compare_report.h"

#include "report/json/json_report.h"

static void write_round(JsonWriter *writer, const SoloCost *cost) {
    static const char *const ends[] = {
        [SOLO_UNKNOWN] = "unknown", [SOLO_FINISHES] = "finishes", [SOLO_STUCK] = "stuck"};
    json_begin_object(writer, "round", JSON_ONE_LINE);
    json_write_string(writer, "end", ends[cost->end]);
    if (cost->end == SOLO_FINISHES) {
        json_write_unsigned(writer, "reads", cost->reads);
        json_write_unsigned(writer, "writes", cost->writes);
        json_write_unsigned(writer, "updates", cost->updates);
        json_write_unsigned(writer, "fences", cost->fences);
    }
    json_end_object(writer);
}

static void write_findings(JsonWriter *writer, const Contender *contender) {
    const Result *result = &contender->result;
    json_write_bool(writer, "program", result->is_program);
    json_write_unsigned(writer, "threads", result->threads);
    json_report_coverage(writer, result);
    json_begin_array(writer, "runs", JSON_INDENTED);
    for (size_t index = 0; index < result->run_count; index++) {
        json_begin_object(writer, NULL, JSON_INDENTED);
        json_report_verdicts(writer, &result->runs[index]);
        json_end_object(writer);
    }
    json_end_array(writer);
    if (result->is_program) return;
    json_write_unsigned(writer, "registers", contender->registers);
    json_write_bool(writer, "registers_exact", contender->extent == EXTENT_COMPLETE);
    write_round(writer, &contender->cost);
}

void compare_report_json(Text *text, const Comparison *comparison) {
    static const char *const standings[] = {[STANDING_CHECKED] = "checked",
                                            [STANDING_THREAD_LIMIT] = "thread-limit",
                                            [STANDING_UNFINISHED] = "unfinished",
                                            [STANDING_ERROR] = "error"};
    JsonWriter writer = json_begin_document(text);
    json_write_unsigned(&writer, "threads", comparison->threads);
    json_begin_array(&writer, "locks", JSON_INDENTED);
    for (size_t index = 0; index < comparison->contenders.count; index++) {
        const Contender *contender = &comparison->contenders.items[index];
        json_begin_object(&writer, NULL, JSON_INDENTED);
        json_write_string(&writer, "name", contender->name);
        json_write_string(&writer, "file", contender->file);
        json_write_string(&writer, "status", standings[contender->standing]);
        json_write_string(&writer, "result", contender->failure == NULL ? "pass" : "fail");
        json_write_string(&writer, "reason", contender->failure);
        if (contender->standing == STANDING_CHECKED)
            write_findings(&writer, contender);
        else
            json_write_string(&writer, "error", contender->error.message);
        json_end_object(&writer);
    }
    json_end_array(&writer);
    json_end_object(&writer);
}
