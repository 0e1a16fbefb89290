#include "base/csv.h"

#include "base/utf8.h"

#include <string.h>

void csv_append_text(Text *text, const char *string) {
    Text valid = {0};
    utf8_append_valid(&valid, string, strlen(string));
    text_append(text, strspn(string, "=+-@\t\r") > 0 ? "\"'" : "\"");
    for (const char *next = text_string(&valid); *next != '\0'; next++) {
        if (*next == '"') text_append_char(text, '"');
        text_append_char(text, *next);
    }
    text_append_char(text, '"');
    text_release(&valid);
}
