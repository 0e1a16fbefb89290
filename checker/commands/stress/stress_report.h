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

// As in "12.3 M".
const char *figure_rate(double per_second);

// The columns of the widest name, or of `heading` if that is wider.
size_t stress_name_columns(const Measurements *measurements, const char *heading);

#endif
