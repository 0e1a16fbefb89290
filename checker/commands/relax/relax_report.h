// The answer of `picklock relax`, for people and as JSON.
#ifndef PICKLOCK_COMMANDS_RELAX_RELAX_REPORT_H
#define PICKLOCK_COMMANDS_RELAX_RELAX_REPORT_H

#include "commands/editing/offer_page.h"
#include "commands/relax/relaxing.h"

void relax_report_text(const OfferPage *page, const Relaxing *relaxing);
void relax_report_json(Text *text, const EditedFile *file, const Relaxing *relaxing);

#endif
