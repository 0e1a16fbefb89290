// The page of one check, with a row for each file in place of the table of verdicts.
#include "commands/compare/compare_report.h"

#include "engine/result/verdict.h"
#include "report/html/html_report.h"
#include "report/view/violations.h"

typedef struct Page {
    const Comparison *comparison;
    PropertySet properties; // those that have a column
    Summary summary;
    ARRAY(TitledTrace) traces;
} Page;

// `link` is the number of a trace, from 1, or zero.
static void add_cell(Page *page, const char *words, size_t link) {
    ARRAY_PUSH(&page->summary.cells, duplicate_string(words));
    ARRAY_PUSH(&page->summary.links, link);
}

static size_t link_to(const Page *page, const Trace *trace) {
    for (size_t index = page->traces.count; trace != NULL && index-- > 0;)
        if (page->traces.items[index].trace == trace) return index + 1;
    return 0;
}

static void add_traces(Page *page, const Contender *contender) {
    Violations violations = violations_of_result(&contender->result);
    for (size_t index = 0; index < violations.count; index++) {
        TitledTrace titled = violations.items[index].titled;
        titled.title = intern_format("%s: %s", contender->name, titled.title);
        ARRAY_PUSH(&page->traces, titled);
    }
    ARRAY_RELEASE(&violations);
}

// One cell stands for all the models: it has the worst verdict, and names the first model with it.
static void add_verdict(Page *page, const Result *result, Property property) {
    const Run *worst = &result->runs[0];
    bool is_alike = true;
    for (const Run *run = worst + 1; run < result->runs + result->run_count; run++) {
        is_alike &= run->verdicts[property] == result->runs[0].verdicts[property];
        if (run->verdicts[property] > worst->verdicts[property]) worst = run;
    }
    const char *words =
        intern_format("%s%s%s", verdict_name(worst->verdicts[property]), is_alike ? "" : " under ",
                      is_alike ? "" : worst->memory->name);
    add_cell(page, words, link_to(page, worst->traces[property]));
}

static void add_row(Page *page, const Contender *contender) {
    const bool is_checked = contender->standing == STANDING_CHECKED;
    const size_t first = page->traces.count + 1;
    if (is_checked) add_traces(page, contender);
    const bool has_trace = is_checked && result_exit_code(&contender->result) == EXIT_VIOLATION;
    add_cell(page, contender->name, 0);
    add_cell(page, contender->failure == NULL ? "pass" : "fail", has_trace ? first : 0);
    for (Property property = 0; property < PROPERTY_COUNT; property++) {
        if ((page->properties & PROPERTY_BIT(property)) == 0) continue;
        if (is_checked)
            add_verdict(page, &contender->result, property);
        else
            add_cell(page, "", 0);
    }
    if (contender->failure != NULL &&
        (!has_trace || contender->result.third_thread == THIRD_THREAD_FAILS))
        owned_strings_add(&page->summary.notes, "%s: %s", contender->name,
                          is_checked ? contender->failure : contender->error.message);
    if (contender->assumptions != NULL)
        owned_strings_add(&page->summary.notes, "%s assumes: %s", contender->name,
                          contender->assumptions);
    for (size_t index = 0; index < contender->result.warnings.count; index++)
        owned_strings_add(&page->summary.notes, "%s: warning: %s", contender->name,
                          contender->result.warnings.items[index]);
}

static void add_headings(Page *page) {
    const Comparison *comparison = page->comparison;
    for (size_t index = 0; index < comparison->contenders.count; index++) {
        const Result *result = &comparison->contenders.items[index].result;
        for (size_t run = 0; run < result->run_count; run++)
            page->properties |= ~run_properties_with(&result->runs[run], VERDICT_SKIPPED);
    }
    add_cell(page, "file", 0);
    add_cell(page, "result", 0);
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if ((page->properties & PROPERTY_BIT(property)) != 0)
            add_cell(page, property_name(property), 0);
    page->summary.columns = page->summary.cells.count;
}

static char *title_of(const Comparison *comparison) {
    size_t passes = 0;
    for (size_t index = 0; index < comparison->contenders.count; index++)
        passes += comparison->contenders.items[index].failure == NULL;
    ModelList used = {0};
    for (size_t model = 0; model < comparison->models.count; model++) {
        const MemoryModel *memory = comparison->models.items[model];
        bool is_used = false;
        for (size_t index = 0; index < comparison->contenders.count; index++)
            is_used |=
                result_run_under(&comparison->contenders.items[index].result, memory) != NULL;
        if (is_used) used.items[used.count++] = memory;
    }
    Text title = {0};
    text_format(&title, "%zu of %zu pass, with %u thread%s", passes, comparison->contenders.count,
                comparison->threads, plural(comparison->threads));
    for (size_t index = 0; index < used.count; index++)
        text_format(&title, "%s%s", index == 0 ? " under " : list_separator(index, used.count),
                    used.items[index]->name);
    return text_take(&title);
}

void compare_report_html(Text *text, const Comparison *comparison) {
    Page page = {.comparison = comparison};
    add_headings(&page);
    for (size_t index = 0; index < comparison->contenders.count; index++)
        add_row(&page, &comparison->contenders.items[index]);
    page.summary.title = intern_owned(title_of(comparison));
    html_report_page(text, &page.summary, page.traces.items, page.traces.count);
    ARRAY_RELEASE(&page.traces);
    summary_release(&page.summary);
}
