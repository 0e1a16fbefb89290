#include "commands/relax/rewriting.h"

#include "commands/editing/orders.h"

#include <string.h>

static size_t offset_of(const OrderSites *sites, const char *place) {
    return (size_t)(place - text_string(&sites->source->text));
}

static bool is_builtin(const OrderSite *site) {
    return site->form == SITE_BARRIER || *site->word.start == '_';
}

// A call with no order gets both of a compare-exchange's at once, in `words`.
static void write_order(const OrderSites *sites, const OrderSite *site, const char *words,
                        Edits *edits) {
    const size_t name = offset_of(sites, site->call.start);
    const size_t close = offset_of(sites, site->close.start);
    switch (site->form) {
    case SITE_EXPLICIT:
        edits_replace(edits, offset_of(sites, site->word.start), site->word.length,
                      duplicate_string(words));
        break;
    case SITE_IMPLICIT:
        edits_insert(edits, name + site->call.length, duplicate_string("_explicit"));
        edits_insert(edits, close, string_format(", %s", words));
        break;
    case SITE_BARRIER:
        edits_replace(edits, name, site->call.length, duplicate_string("__atomic_thread_fence"));
        edits_insert(edits, close, duplicate_string(words));
        break;
    }
}

static bool takes_two(const OrderSites *sites, size_t number) {
    return sites->list.items[number].form == SITE_IMPLICIT && number + 1 < sites->list.count &&
           sites->list.items[number + 1].kind == DIAL_FAILURE;
}

void rewriting_wire(const void *context, size_t number, Edits *edits) {
    const OrderSites *sites = context;
    if (number > 0 && takes_two(sites, number - 1)) return;
    Text words = {0};
    text_format(&words, SWITCHES "[%zu]", number);
    if (takes_two(sites, number)) text_format(&words, ", " SWITCHES "[%zu]", number + 1);
    write_order(sites, &sites->list.items[number], text_string(&words), edits);
    text_release(&words);
}

// False if it is spread over several lines. Its line goes too, if nothing else is on it.
static bool remove_fence(const OrderSites *sites, const OrderSite *site, Edits *edits) {
    const char *text = text_string(&sites->source->text);
    const char *start = site->call.start;
    const char *end = site->close.start + 1;
    if (site->call.line != site->close.line) return false;
    const bool is_statement = site->is_alone && *end == ';';
    if (is_statement) {
        end += 1 + strspn(end + 1, " \t");
        while (*end == '\n' && start > text && strchr(" \t", start[-1]) != NULL) start--;
        end += *end == '\n' && start > text && start[-1] == '\n';
    }
    edits_replace(edits, offset_of(sites, start), (size_t)(end - start),
                  duplicate_string(is_statement ? "" : "(void)0"));
    return true;
}

Edits rewriting_edits(const OrderSites *sites, const Dials *dials) {
    Edits edits = {0};
    for (size_t number = 0; number < sites->list.count; number++) {
        const OrderSite *site = &sites->list.items[number];
        const Dial *dial = &dials->items[number];
        const bool has_two = takes_two(sites, number);
        const bool is_changed =
            dial->order != dial->top || (has_two && dial[1].order != dial[1].top);
        Text words = {0};
        text_append(&words, order_spelling(dial->order, is_builtin(site)));
        if (has_two)
            text_format(&words, ", %s", order_spelling(dials->items[++number].order, false));
        if (is_changed && !(site->kind == DIAL_FENCE && dial->order == ORDER_RELAXED &&
                            remove_fence(sites, site, &edits)))
            write_order(sites, site, text_string(&words), &edits);
        text_release(&words);
    }
    return edits;
}
