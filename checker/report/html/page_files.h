// The files in report/html/page/, as the build embeds them. Each ends with a zero byte.
#ifndef PICKLOCK_REPORT_HTML_PAGE_FILES_H
#define PICKLOCK_REPORT_HTML_PAGE_FILES_H

extern const unsigned char embedded_page_html[];
extern const unsigned char embedded_page_css[];
extern const unsigned char embedded_page_js[];
extern const unsigned char embedded_syntax_js[];

#endif
