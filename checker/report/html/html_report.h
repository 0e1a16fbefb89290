// One self-contained web page: the summary, and each trace as a player.
#ifndef PICKLOCK_REPORT_HTML_HTML_REPORT_H
#define PICKLOCK_REPORT_HTML_HTML_REPORT_H

#include "report/view/summary.h"
#include "report/view/trace_view.h"

// The files in page/, as the build joins them. It ends with a zero byte.
extern const unsigned char embedded_page[];

// The summary needs only its title; there may be any number of traces.
void html_report_page(Text *text, const Summary *summary, const TitledTrace *traces, size_t count);

void html_report_result(Text *text, const Result *result);

#endif
