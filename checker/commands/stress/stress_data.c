// Measurements for other programs to read: JSON and CSV.
#include "commands/stress/stress_report.h"

#include "base/csv.h"
#include "base/json_writer.h"

#include <inttypes.h>

// Those in lock() or unlock() when the run ended.
static void write_waiting(JsonWriter *writer, const Measurement *measurement) {
    json_begin_array(writer, "waiting", JSON_ONE_LINE);
    for (uint32_t thread = 0; thread < measurement->active; thread++) {
        const WorkerPhase phase = measurement->lock.phases[thread];
        if (phase != WORKER_IN_LOCK && phase != WORKER_IN_UNLOCK) continue;
        json_begin_object(writer, NULL, JSON_ONE_LINE);
        json_write_unsigned(writer, "thread", thread);
        json_write_string(writer, "in", phase == WORKER_IN_LOCK ? "lock" : "unlock");
        json_end_object(writer);
    }
    json_end_array(writer);
}

static void write_lock(JsonWriter *writer, const Measurement *measurement) {
    json_write_unsigned(writer, "active", measurement->active);
    json_write_bool(writer, "pinned", measurement->lock.is_pinned);
    json_write_string(writer, "workload", workload_name(measurement->workload));
    json_write_real(writer, "acquisitions_per_second", measurement_rate(measurement));
    json_write_real(writer, "fairness", measurement_fairness(measurement));
    json_write_real(writer, "longest_wait_seconds", measurement->lock.longest_wait);
    json_write_unsigned(writer, "readings", measurement->lock.readings);
    json_write_unsigned(writer, "failed_tries", measurement->lock.failed_tries);
    json_write_signed(writer, "bank_error", measurement->lock.bank_error);
    write_waiting(writer, measurement);
}

static void write_program(JsonWriter *writer, const ProgramScore *score) {
    json_write_unsigned(writer, "executions", score->executions);
    json_write_unsigned(writer, "failed_assertions", score->failed_assertions);
    json_write_unsigned(writer, "crashes", score->crashes);
    json_write_unsigned(writer, "failed_exits", score->failed_exits);
}

static void write_measurement(JsonWriter *writer, const Measurement *measurement) {
    json_begin_object(writer, NULL, JSON_INDENTED);
    json_write_unsigned(writer, "schema", JSON_SCHEMA);
    json_write_string(writer, "file", measurement->file);
    json_write_string(writer, "name", measurement->name);
    json_write_string(writer, "outcome", measurement_outcome(measurement));
    json_write_string(writer, "build", measurement->build);
    json_write_unsigned(writer, "threads", measurement->threads);
    json_write_unsigned(writer, "cores", measurement->cores);
    json_write_real(writer, "seconds", measurement->seconds);
    json_write_unsigned(writer, "acquisitions", measurement->lock.acquisitions);
    json_begin_array(writer, "per_thread", JSON_ONE_LINE);
    for (uint32_t thread = 0; !measurement->is_program && thread < measurement->active; thread++)
        json_write_unsigned(writer, NULL, measurement->lock.per_thread[thread]);
    json_end_array(writer);
    json_write_unsigned(writer, "violations", measurement_violations(measurement));
    json_write_unsigned(writer, "lost_updates", measurement->lock.lost_updates);
    json_write_bool(writer, "hung", measurement->ending == ENDING_HUNG);
    json_write_bool(writer, "crashed",
                    measurement->ending == ENDING_CRASHED || measurement->program.crashes > 0);
    json_write_string(writer, "failure", measurement->failure);
    if (measurement->first_failure < 0)
        json_write_null(writer, "first_violation_seconds");
    else
        json_write_real(writer, "first_violation_seconds", measurement->first_failure);
    if (measurement->is_program)
        write_program(writer, &measurement->program);
    else
        write_lock(writer, measurement);
    json_end_object(writer);
}

void stress_json(Text *text, const Measurements *measurements) {
    if (measurements->count == 1) {
        write_measurement(&(JsonWriter){.text = text}, &measurements->items[0]);
        return;
    }
    JsonWriter writer = json_begin_document(text);
    json_begin_array(&writer, "runs", JSON_INDENTED);
    for (size_t k = 0; k < measurements->count; k++)
        write_measurement(&writer, &measurements->items[k]);
    json_end_array(&writer);
    json_end_object(&writer);
}

void stress_csv(Text *text, const Measurements *measurements) {
    text_append(text, "name,outcome,build,workload,threads,active,cores,seconds,acquisitions,"
                      "acquisitions_per_second,fairness,longest_wait_seconds,violations,"
                      "lost_updates,bank_error,first_violation_seconds\n");
    for (size_t k = 0; k < measurements->count; k++) {
        const Measurement *row = &measurements->items[k];
        csv_append_text(text, row->name);
        text_format(text, ",%s,%s,%s,%u,%u,%u,%.6g,%" PRIu64 ",%.0f,%.4f,%.6g",
                    measurement_outcome(row), row->build, workload_name(row->workload),
                    row->threads, row->active, row->cores, row->seconds, row->lock.acquisitions,
                    measurement_rate(row), measurement_fairness(row), row->lock.longest_wait);
        text_format(text, ",%" PRIu64 ",%" PRIu64 ",%" PRId64 ",", measurement_violations(row),
                    row->lock.lost_updates, row->lock.bank_error);
        if (row->first_failure >= 0) text_format(text, "%.6g", row->first_failure);
        text_append_char(text, '\n');
    }
}
