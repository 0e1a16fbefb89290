// The answer of `picklock fence`, for people and as JSON.
#ifndef PICKLOCK_COMMANDS_FENCE_FENCE_REPORT_H
#define PICKLOCK_COMMANDS_FENCE_FENCE_REPORT_H

#include "commands/editing/offer_page.h"
#include "commands/fence/mending.h"

void fence_report_text(const OfferPage *page, const Mending *mending);
void fence_report_json(Text *text, const EditedFile *file, const Mending *mending);

#endif
