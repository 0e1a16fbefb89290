// What the answers of the commands that edit a file have in common.
#ifndef PICKLOCK_COMMANDS_EDITING_OFFER_PAGE_H
#define PICKLOCK_COMMANDS_EDITING_OFFER_PAGE_H

#include "base/json_writer.h"
#include "base/terminal.h"
#include "commands/editing/edited_file.h"
#include "commands/editing/trial.h"

typedef struct OfferPage {
    Text *text;
    const Terminal *terminal;
    const EditedFile *file;
} OfferPage;

void offer_say(const OfferPage *page, Style style, const char *lead, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

// It releases the words.
void offer_title(const OfferPage *page, const Trial *trial, char *words);

// The title and the advice for a trial that has no trace, and is not enough.
void offer_nothing(const OfferPage *page, const Trial *trial);

// Ends a sentence that `opening` begins, as in "It was checked for ", and adds the bounds.
void offer_verdict(const OfferPage *page, const char *opening, PropertySet properties,
                   const Trial *trial);

// Nothing, if the trial has no trace.
void offer_failure(const OfferPage *page, const char *opening, const Trial *trial);

// It comes last, and `patch` passes over what is before it.
void offer_diff(const OfferPage *page);

// Null, if the trial is NULL or has no trace.
void offer_write_failure(JsonWriter *writer, const char *key, const Trial *trial);

void offer_write_fixed_lines(JsonWriter *writer, const char *key, const FixedLines *lines);

// The keys that tell of the last trial.
void offer_write_verdict(JsonWriter *writer, const Trial *last);

// Prints the warnings of the last trial and the answer, and writes --output if the last trial
// is enough.
ExitCode offer_finish(const OfferPage *page, const Arguments *arguments, const Edits *edits,
                      const Trial *last);

#endif
