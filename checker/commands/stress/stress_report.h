// The forms in which measurements are shown. Each appends to `text`.
#ifndef PICKLOCK_COMMANDS_STRESS_STRESS_REPORT_H
#define PICKLOCK_COMMANDS_STRESS_STRESS_REPORT_H

#include "base/terminal.h"
#include "commands/stress/measurement.h"

// For people: one measurement in full, or several as a table with bars.
void stress_text(Text *text, const Terminal *terminal, const Measurements *measurements);

// One measurement is the document itself; a comparison has them in "runs".
void stress_json(Text *text, const Measurements *measurements);
void stress_csv(Text *text, const Measurements *measurements);

// An SVG of throughput against threads, with a line for each file.
void stress_plot(Text *text, const Measurements *measurements);

#endif
