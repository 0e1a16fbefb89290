// A comparison as a table for the terminal, and in the forms that other programs read.
#ifndef PICKLOCK_COMMANDS_COMPARE_COMPARE_REPORT_H
#define PICKLOCK_COMMANDS_COMPARE_COMPARE_REPORT_H

#include "base/terminal.h"
#include "commands/compare/compare.h"

// Columns that do not fit the terminal go on in a further table.
void compare_report_text(Text *text, const Terminal *terminal, const Comparison *comparison);
void compare_report_markdown(Text *text, const Comparison *comparison);
void compare_report_json(Text *text, const Comparison *comparison);

void compare_report_csv(Text *text, const Comparison *comparison);

// One page, on which each violation opens its trace.
void compare_report_html(Text *text, const Comparison *comparison);

#endif
