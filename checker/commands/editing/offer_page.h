// The files for which a command offers edits, and what the answers have in common. No input is ever
// written.
#ifndef PICKLOCK_COMMANDS_EDITING_OFFER_PAGE_H
#define PICKLOCK_COMMANDS_EDITING_OFFER_PAGE_H

#include "base/json_writer.h"
#include "base/terminal.h"
#include "commands/command_line/arguments.h"
#include "commands/editing/trial.h"

typedef struct OfferPage {
    const Arguments *arguments;
    UserFiles files;
    Terminal terminal;
    Text text; // of the answer
} OfferPage;

// Finish it even on failure.
bool offer_open(OfferPage *page, const Arguments *arguments, Error *error);

void offer_say(OfferPage *page, Style style, const char *lead, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

void offer_title(OfferPage *page, const Trial *trial, const char *words);

// The title and the advice for a trial that has no trace, and is not enough.
void offer_nothing(OfferPage *page, const Trial *trial);

// Ends a sentence that `opening` begins, as in "It was checked for ", and adds the bounds.
void offer_verdict(OfferPage *page, const char *opening, PropertySet properties,
                   const Trial *trial);

// Nothing, if the trial has no trace.
void offer_failure(OfferPage *page, const char *opening, const Trial *trial);

// It comes last, and `patch` passes over what is before it.
void offer_diff(OfferPage *page, const Edits *edits);

// Null, if the trial has no trace.
void offer_write_failure(JsonWriter *writer, const char *key, const Trial *trial);

// The keys that tell of the last trial.
void offer_write_verdict(JsonWriter *writer, const Trial *last);

// The keys that end the document. `key` is that of the lines.
void offer_write_ending(JsonWriter *writer, const OfferPage *page, const char *key,
                        const FixedLines *lines, const Edits *edits, const Trial *last);

// Reports the error if the page is still empty. Otherwise prints the warnings of the last trial and
// the answer, and writes --output if the last trial is enough. Releases the page.
ExitCode offer_finish(OfferPage *page, const Edits *edits, const Trial *last, Error *error);

#endif
