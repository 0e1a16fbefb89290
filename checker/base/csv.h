// Text in a table of comma-separated values.
#ifndef PICKLOCK_BASE_CSV_H
#define PICKLOCK_BASE_CSV_H

#include "base/text.h"

// Always quoted. An apostrophe keeps a spreadsheet from taking it for a formula.
void csv_append_text(Text *text, const char *string);

#endif
