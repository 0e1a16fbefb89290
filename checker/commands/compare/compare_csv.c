// Every row has every column, whatever was checked, so that one formula fits a whole class.
#include "commands/compare/compare_report.h"

#include "base/csv.h"

static void append_headings(Text *text, const Comparison *comparison) {
    text_append(text, "name,file,result,reason");
    for (size_t model = 0; model < comparison->models.count; model++)
        for (Property property = 0; property < PROPERTY_COUNT; property++)
            text_format(text, ",%s %s", comparison->models.items[model]->name,
                        property_name(property));
    text_append(text, ",assumptions\n");
}

static void append_row(Text *text, const Comparison *comparison, const Contender *contender) {
    csv_append_text(text, contender->name);
    text_append(text, ",");
    csv_append_text(text, contender->file);
    text_append(text, contender->failure == NULL ? ",pass," : ",fail,");
    if (contender->failure != NULL) csv_append_text(text, contender->failure);
    for (size_t model = 0; model < comparison->models.count; model++) {
        const Run *run = result_run_under(&contender->result, comparison->models.items[model]);
        for (Property property = 0; property < PROPERTY_COUNT; property++) {
            const Verdict verdict = run != NULL ? run->verdicts[property] : VERDICT_SKIPPED;
            text_format(text, ",%s",
                        contender->standing == STANDING_CHECKED ? verdict_name(verdict) : "");
        }
    }
    text_format(text, ",%s\n", contender->assumptions != NULL ? contender->assumptions : "");
}

void compare_report_csv(Text *text, const Comparison *comparison) {
    append_headings(text, comparison);
    for (size_t index = 0; index < comparison->contenders.count; index++)
        append_row(text, comparison, &comparison->contenders.items[index]);
}
