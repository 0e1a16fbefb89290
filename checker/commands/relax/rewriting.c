// Writes other orders into a file.
#include "commands/editing/orders.h"
#include "commands/relax/order_sites.h"

static const char *text_of(const OrderSites *sites, const OrderSite *site) {
    return text_string(&sites->files->list.items[site->file].source.text);
}

static void replace(const OrderSites *sites, const OrderSite *site, const char *start,
                    size_t length, const char *words, Edits *edits) {
    edits_replace(edits, site->file, (size_t)(start - text_of(sites, site)), length, words);
}

static const char *spell(const OrderSite *site, MemoryOrder order) {
    if (site->is_scoped) return order_name(order);
    const bool is_builtin = site->form == SITE_BARRIER || *site->word->start == '_';
    const bool needs_namespace = site->is_cpp && site->form != SITE_EXPLICIT && !is_builtin;
    return intern_format("%s%s", needs_namespace ? "std::" : "", order_spelling(order, is_builtin));
}

// A call with no order gets both of a compare-exchange's at once, in `words`.
static void write_order(const OrderSites *sites, const OrderSite *site, const char *words,
                        Edits *edits) {
    const Token *name = site->name;
    if (site->form == SITE_EXPLICIT) {
        replace(sites, site, site->word->start, site->word->length, words, edits);
        return;
    }
    if (site->form == SITE_IMPLICIT)
        replace(sites, site, name->start + name->length, 0, "_explicit", edits);
    if (site->form == SITE_BARRIER)
        replace(sites, site, name->start, name->length, "__atomic_thread_fence", edits);
    replace(sites, site, site->close->start, 0,
            site->close == name + 2 ? words : intern_format(", %s", words), edits);
}

static bool takes_two(const OrderSites *sites, size_t number) {
    return sites->list.items[number].form != SITE_EXPLICIT && number + 1 < sites->list.count &&
           sites->list.items[number + 1].kind == DIAL_FAILURE;
}

// C++ makes an order of a number only by a cast.
void rewriting_wire(const void *context, size_t number, Edits *edits) {
    const OrderSites *sites = context;
    const OrderSite *site = &sites->list.items[number];
    if (number > 0 && takes_two(sites, number - 1)) return;
    if (site->form == SITE_EXPLICIT && sites->files->has_cpp) {
        replace(sites, site, site->argument->start, 0, "(__typeof__(", edits);
        replace(sites, site, site->word->start + site->word->length, 0,
                intern_format("))" SWITCHES "[%zu]", number), edits);
        return;
    }
    const char *cast = site->is_cpp && site->form != SITE_BARRIER ? "(std::memory_order)" : "";
    const char *words = intern_format("%s" SWITCHES "[%zu]", cast, number);
    if (takes_two(sites, number))
        words = intern_format("%s, %s" SWITCHES "[%zu]", words, cast, number + 1);
    write_order(sites, site, words, edits);
}

// False if it is spread over several lines. Its line goes too, if nothing else is on it.
static bool remove_fence(const OrderSites *sites, const OrderSite *site, Edits *edits) {
    const char *text = text_of(sites, site);
    const char *start = site->first->start;
    const char *end = site->close->start + 1;
    if (site->first->line != site->close->line) return false;
    const bool is_statement = site->is_alone && *end == ';';
    if (is_statement) {
        end += 1 + strspn(end + 1, " \t");
        while (*end == '\n' && start > text && strchr(" \t", start[-1]) != NULL) start--;
        end += *end == '\n' && start > text && start[-1] == '\n';
    }
    replace(sites, site, start, (size_t)(end - start), is_statement ? "" : "(void)0", edits);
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
        const char *words = spell(site, dial->order);
        if (has_two)
            words = intern_format("%s, %s", words, spell(site, dials->items[++number].order));
        if (is_changed && !(site->kind == DIAL_FENCE && dial->order == ORDER_RELAXED &&
                            remove_fence(sites, site, &edits)))
            write_order(sites, site, words, &edits);
    }
    return edits;
}
