// Writes other orders into a file.
#include "commands/editing/orders.h"
#include "commands/relax/order_sites.h"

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
        edits_replace(edits, offset_of(sites, site->word.start), site->word.length, words);
        break;
    case SITE_IMPLICIT:
        edits_insert(edits, name + site->call.length, "_explicit");
        edits_insert(edits, close, intern_format(", %s", words));
        break;
    case SITE_BARRIER:
        edits_replace(edits, name, site->call.length, "__atomic_thread_fence");
        edits_insert(edits, close, words);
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
    const char *words = takes_two(sites, number)
                            ? intern_format(SWITCHES "[%zu], " SWITCHES "[%zu]", number, number + 1)
                            : intern_format(SWITCHES "[%zu]", number);
    write_order(sites, &sites->list.items[number], words, edits);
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
                  is_statement ? "" : "(void)0");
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
        const char *words = order_spelling(dial->order, is_builtin(site));
        if (has_two)
            words =
                intern_format("%s, %s", words, order_spelling(dials->items[++number].order, false));
        if (is_changed && !(site->kind == DIAL_FENCE && dial->order == ORDER_RELAXED &&
                            remove_fence(sites, site, &edits)))
            write_order(sites, site, words, &edits);
    }
    return edits;
}
