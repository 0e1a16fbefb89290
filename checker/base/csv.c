#include "base/csv.h"

#include "base/utf8.h"

void csv_append_text(Text *text, const char *string) {
    text_append(text, strspn(string, "=+-@\t\r") > 0 ? "\"'" : "\"");
    while (*string != '\0') {
        if (*string == '"') text_append_char(text, '"');
        utf8_append_character(text, utf8_take(&string));
    }
    text_append_char(text, '"');
}
