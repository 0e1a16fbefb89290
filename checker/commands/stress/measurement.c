// The figures and judgements that follow from a measurement, for every form of report to share.
#include "commands/stress/measurement.h"

const char *workload_name(Workload workload) {
    return workload == WORKLOAD_BANK ? "bank" : "counter";
}

uint64_t measurement_violations(const Measurement *measurement) {
    const ProgramScore *program = &measurement->program;
    if (!measurement->is_program) return measurement->lock.violations;
    return program->failed_assertions + program->crashes + program->failed_exits;
}

static bool is_violated(const Measurement *measurement) {
    return measurement_violations(measurement) > 0 || measurement->lock.lost_updates > 0 ||
           measurement->lock.bank_error != 0;
}

bool measurement_has_failed(const Measurement *measurement) {
    return is_violated(measurement) || measurement->ending == ENDING_HUNG ||
           measurement->ending == ENDING_CRASHED;
}

const char *measurement_outcome(const Measurement *measurement) {
    if (measurement->ending == ENDING_HUNG) return "hung";
    if (measurement->ending == ENDING_CRASHED) return "crashed";
    if (is_violated(measurement)) return "violated";
    return measurement->ending == ENDING_CUT_SHORT ? "unfinished" : "clean";
}

double measurement_rate(const Measurement *measurement) {
    if (measurement->seconds <= 0) return 0;
    return (double)measurement->lock.acquisitions / measurement->seconds;
}

double measurement_fairness(const Measurement *measurement) {
    double squares = 0;
    for (uint32_t thread = 0; thread < measurement->active; thread++) {
        const double count = (double)measurement->lock.per_thread[thread];
        squares += count * count;
    }
    const double total = (double)measurement->lock.acquisitions;
    return squares > 0 ? total * total / (measurement->active * squares) : 0;
}

ExitCode measurements_exit_code(const Measurements *measurements) {
    ExitCode code = EXIT_NOTHING_FOUND;
    for (size_t k = 0; k < measurements->count; k++) {
        if (measurement_has_failed(&measurements->items[k])) return EXIT_VIOLATION;
        if (measurements->items[k].ending == ENDING_CUT_SHORT) code = EXIT_UNFINISHED;
    }
    return code;
}

void measurements_release(Measurements *measurements) {
    for (size_t k = 0; k < measurements->count; k++)
        text_release(&measurements->items[k].executable);
    ARRAY_RELEASE(measurements);
}
