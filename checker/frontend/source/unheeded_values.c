// The value is followed through arithmetic, plain variables and their members, parameters and
// returns. Each of those is a *carrier*, and every use of a carrier must be harmless in turn.
// Carriers are known by name alone, which can only find too many. Whatever is not understood
// matters: a condition, an index, a divisor, a pointer, or an argument of any other call.
#include "frontend/source/unheeded_values.h"

#include <string.h>

static const char value_sinks[] = "sleep usleep srand srandom srand48";
static const char address_sinks[] = "nanosleep clock_nanosleep thrd_sleep";
static const char timed_waits[] =
    "pthread_cond_timedwait pthread_mutex_timedlock pthread_rwlock_timedrdlock "
    "pthread_rwlock_timedwrlock sem_timedwait cnd_timedwait mtx_timedlock";
static const char calls_that_fill[] = "time gettimeofday clock_gettime timespec_get";
static const char arithmetic[] = "difftime abs labs llabs fabs floor ceil round putchar";
static const char arithmetic_with_errno[] = "sqrt pow log exp";
static const char assignments[] = "= += -= *= /= %= &= |= ^= <<= >>=";

typedef struct Carrier {
    Token name;
    size_t function; // of which it is a local, or NOWHERE
    bool is_function;
} Carrier;

typedef struct Tracker {
    const Outline *outline;
    const TokenPlace *places;
    ValueSource source; // SOURCE_COUNT when a variable is followed, which may hold any number
    ARRAY(Carrier) carriers;
    Token array; // the one global array that is followed, if any; it is used only by element
} Tracker;

// Tokens that make up an operand which holds the value.
typedef struct Stretch {
    size_t first;
    size_t last;
} Stretch;

const char *unheeded_values_calls(ValueSource source) {
    static const char *const calls[SOURCE_COUNT] = {
        [SOURCE_RANDOM] = "rand rand_r random lrand48 drand48",
        [SOURCE_CLOCK] = "time clock gettimeofday clock_gettime timespec_get",
        [SOURCE_IDENTITY] = "pthread_self thrd_current",
        [SOURCE_SCAN_COUNT] = "scanf fscanf"};
    return calls[source];
}

static bool is(const Tracker *tracker, size_t at, const char *spellings) {
    return outline_is(tracker->outline, at, spellings);
}

static const Token *token_at(const Tracker *tracker, size_t at) {
    return outline_token(tracker->outline, at);
}

static size_t token_count(const Tracker *tracker) { return tracker->outline->lexed.code.count; }

static bool is_use_of(const Tracker *tracker, size_t at, const Token *name) {
    return tokens_are_alike(token_at(tracker, at), name) &&
           !outline_is_member(tracker->outline, at);
}

static bool is_in_file_scope(const Tracker *tracker, const Token *name) {
    for (size_t at = 1; at < token_count(tracker); at++)
        if (tracker->places[at].function == NOWHERE &&
            !is(tracker, tracker->places[at].enclosing, "{") && is_use_of(tracker, at, name))
            return true;
    return false;
}

static bool add_carrier(Tracker *tracker, Carrier carrier) {
    for (size_t index = 0; index < tracker->carriers.count; index++) {
        const Carrier *known = &tracker->carriers.items[index];
        if (tokens_are_alike(&known->name, &carrier.name) && known->function == carrier.function &&
            known->is_function == carrier.is_function)
            return true;
    }
    ARRAY_PUSH(&tracker->carriers, carrier);
    return true;
}

// The value is stored in the variable, or member of one, that ends here. False if it is anything
// else.
static bool store_in(Tracker *tracker, size_t at) {
    while (at > 2 && is(tracker, at - 1, ".")) at -= 2;
    if (is(tracker, at, "]"))
        return tracker->array.length > 0 &&
               is_use_of(tracker, tracker->places[at].partner - 1, &tracker->array);
    if (!outline_is_name(tracker->outline, at) || outline_is_member(tracker->outline, at))
        return false;
    const Token *name = token_at(tracker, at);
    return add_carrier(
        tracker,
        (Carrier){*name, is_in_file_scope(tracker, name) ? NOWHERE : tracker->places[at].function,
                  false});
}

// No types are known here. A cast too many is safe: it makes a following * or & that of a pointer.
static bool ends_operand(const Tracker *tracker, size_t at) {
    return outline_ends_operand(tracker->outline, at, NULL);
}

// Whether a word that is spelled like a type is used as no type can be, or follows a pointer's
// star.
static bool names_variable(const Tracker *tracker, size_t name) {
    const Token *word = token_at(tracker, name);
    if (!outline_is_name(tracker->outline, name)) return false;
    for (size_t at = 2; at + 1 < token_count(tracker); at++)
        if (is_use_of(tracker, at, word) &&
            (is(tracker, at + 1, "=") ||
             (is(tracker, at + 1, "(") && outline_is_name(tracker->outline, at - 1)) ||
             (is(tracker, at - 1, "*") && is(tracker, at - 2, "("))))
            return true;
    return false;
}

// Where a cast lets the value pass, one too many is not safe.
static bool is_surely_cast(const Tracker *tracker, size_t close) {
    const Token *last = token_at(tracker, close - 1);
    return is(tracker, close, ")") && !ends_operand(tracker, close) &&
           token_at(tracker, tracker->places[close].partner + 1)->is_word &&
           (is(tracker, close - 1, "*") || !names_variable(tracker, close - 1)) &&
           (is(tracker, close - 1, "* char short int long unsigned float double void") ||
            (last->length > 2 && strncmp(last->start + last->length - 2, "_t", 2) == 0));
}

// Dividing by it cannot fail.
static bool is_floating(const Tracker *tracker, Stretch operand) {
    const Token *name = token_at(tracker, operand.first);
    const bool is_global = is_in_file_scope(tracker, name);
    bool is_declared_so = false;
    for (size_t at = 1; operand.first == operand.last && at < token_count(tracker); at++) {
        if (!is_use_of(tracker, at, name) ||
            !(is_global || tracker->places[at].function == tracker->places[operand.first].function))
            continue;
        const size_t enclosing = tracker->places[at].enclosing;
        const bool is_in_list = is(tracker, at - 1, ",") &&
                                (!is(tracker, enclosing, "(") || is(tracker, enclosing - 1, "for"));
        // A parenthesis may end a type, as that of an attribute does.
        const bool may_declare = is_in_list || outline_is_name(tracker->outline, at - 1) ||
                                 tracker->places[at].function == NOWHERE ||
                                 (is(tracker, at - 1, ")") && !is_surely_cast(tracker, at - 1));
        if (!may_declare) continue;
        if (!is(tracker, at - 1, "double float")) return false;
        is_declared_so = true;
    }
    return is_declared_so;
}

// The least number cannot be divided by -1, so a dividend matters unless its divisor is a literal.
// A clock, a handle and rand() never give that number.
static bool may_overflow_division(const Tracker *tracker, size_t last) {
    const size_t end = outline_item_end(tracker->outline, last + 1);
    for (size_t at = last + 1; tracker->source == SOURCE_COUNT && at <= end; at++) {
        if (is(tracker, at, "/ % /= %=") &&
            !(outline_is_number(tracker->outline, at + 1) &&
              (is(tracker, at, "/ %") || at + 1 == end)) &&
            !is_floating(tracker, (Stretch){at + 1, at + 1}) &&
            !(is(tracker, at + 1, "(") && is(tracker, at + 2, "double float")))
            return true;
        if (tracker->places[at].partner > at) at = tracker->places[at].partner;
    }
    return false;
}

// Whether it is neither followed as a pointer nor divided by, and its address is not taken.
static bool is_used_as_number(const Tracker *tracker, Stretch operand) {
    if (is(tracker, operand.last + 1, "[ (") || may_overflow_division(tracker, operand.last) ||
        outline_is_pair(tracker->outline, operand.last + 1, "->"))
        return false;
    size_t at = operand.first - 1;
    for (; !ends_operand(tracker, at) && is(tracker, at, ") + - ~ ! * & ++ -- __extension__");
         at--) {
        if (is(tracker, at, "* &") && !ends_operand(tracker, at - 1)) return false;
        if (is(tracker, at, ")")) at = tracker->places[at].partner;
    }
    return !is(tracker, at, "/ %") || (at + 1 == operand.first && is_floating(tracker, operand));
}

// Whether the rest of the expression decides by it what to evaluate.
static bool steers(const Tracker *tracker, size_t last) {
    const size_t end = outline_item_end(tracker->outline, last + 1);
    for (size_t at = last + 1; at <= end && !is(tracker, at, assignments); at++) {
        if (is(tracker, at, "? __attribute__") || outline_is_pair(tracker->outline, at, "&&") ||
            outline_is_pair(tracker->outline, at, "||"))
            return true;
        if (tracker->places[at].partner > at) at = tracker->places[at].partner;
    }
    return false;
}

// Whether the braces hold an initialiser or a compound literal, and no statements.
static bool holds_values(const Tracker *tracker, size_t brace) {
    if (is(tracker, brace - 1, "{")) return holds_values(tracker, brace - 1);
    if (!is(tracker, brace - 1, ")")) return is(tracker, brace - 1, "= ,");
    const size_t before = tracker->places[brace - 1].partner - 1;
    return !outline_is_name(tracker->outline, before) &&
           !is(tracker, before, "if while for switch");
}

// The token before the operands among which this one stands.
static size_t find_opening(const Tracker *tracker, size_t first) {
    size_t at = first - 1;
    for (; at != NOWHERE && !is(tracker, at, "( [ { , ; return __attribute__") &&
           !is(tracker, at, assignments);
         at--) {
        if (is(tracker, at, "}") && !holds_values(tracker, tracker->places[at].partner)) break;
        if (is(tracker, at, ") ] }")) at = tracker->places[at].partner;
    }
    return at;
}

// Whether the comma is an operator whose right side may be returned, or lies in the middle of a
// `?:`.
static bool comma_passes_value(const Tracker *tracker, size_t comma) {
    uint32_t colons = 0;
    for (size_t at = comma - 1; at != NOWHERE && !is(tracker, at, "( [ { ;"); at--) {
        if (is(tracker, at, "return") || (is(tracker, at, "?") && colons-- == 0)) return true;
        colons += is(tracker, at, ":");
        if (is(tracker, at, ") ] }")) at = tracker->places[at].partner;
    }
    return false;
}

// Whether the name that is called here may be that of a parameter or a variable.
static bool may_be_pointer(const Tracker *tracker, size_t name) {
    const size_t function = tracker->places[name].function;
    for (size_t at = 1; at < token_count(tracker); at++) {
        const size_t own = tracker->places[at].function;
        if ((own == function || own == NOWHERE) &&
            is_use_of(tracker, at, token_at(tracker, name)) &&
            (!is(tracker, at + 1, "(") ||
             (own == function && at < tracker->places[function + 1].partner)))
            return true;
    }
    return false;
}

static bool mentions(const Tracker *tracker, const char *spellings) {
    for (size_t at = 1; at < token_count(tracker); at++)
        if (tracker->places[at].function != NOWHERE && is(tracker, at, spellings)) return true;
    return false;
}

static size_t argument_index(const Tracker *tracker, size_t open, size_t within) {
    size_t index = 0;
    for (size_t at = open; at < within; at++)
        index += tracker->places[at].enclosing == open && is(tracker, at, ",");
    return index;
}

// Whether the format is a literal, and takes argument `wanted` of those after it as a number.
static bool prints_number(const Tracker *tracker, size_t format, size_t wanted) {
    bool is_in_conversion = false;
    for (size_t at = format; *token_at(tracker, at)->start == '"'; at++) {
        const Token *literal = token_at(tracker, at);
        for (const char *byte = literal->start + 1; byte + 1 < literal->start + literal->length;
             byte++) {
            if (!is_in_conversion || *byte == '%') {
                is_in_conversion ^= *byte == '%';
            } else if (strchr("0123456789+-#. 'hlLzjt", *byte) == NULL) {
                if (strchr("diuoxXcpfFeEgGs", *byte) == NULL) return false;
                if (wanted-- == 0) return *byte != 's';
                is_in_conversion = false;
            }
        }
    }
    return false;
}

static bool flows(Tracker *tracker, Stretch operand);

static bool call_flows(Tracker *tracker, size_t name) {
    return flows(tracker, (Stretch){name, tracker->places[name + 1].partner});
}

static bool is_passed_on(Tracker *tracker, size_t open, size_t index) {
    const Outline *outline = tracker->outline;
    const size_t name = open - 1;
    if (outline_is_member(outline, name) || may_be_pointer(tracker, name)) return false;
    bool is_defined = false;
    for (size_t each = 0; each < outline->functions.count; each++) {
        const size_t definition = outline->functions.items[each];
        if (!tokens_are_alike(token_at(tracker, definition), token_at(tracker, name))) continue;
        const size_t parameter = outline_item(outline, definition + 1, index);
        if (parameter == NOWHERE || !store_in(tracker, outline_item_end(outline, parameter)))
            return false;
        is_defined = true;
    }
    if (is_defined || is(tracker, name, value_sinks)) return true;
    if (is(tracker, name, arithmetic)) return call_flows(tracker, name);
    if (is(tracker, name, arithmetic_with_errno))
        return call_flows(tracker, name) && !mentions(tracker, "__errno_location");
    if (is(tracker, name, "pthread_detach thrd_detach pthread_setname_np"))
        return tracker->source == SOURCE_IDENTITY;
    const size_t format = is(tracker, name, "printf") ? 0 : 1;
    return is(tracker, name, "printf fprintf dprintf") && index > format &&
           prints_number(tracker, outline_item(outline, open, format), index - format - 1);
}

static bool is_defined(const Tracker *tracker, size_t name) {
    for (size_t each = 0; each < tracker->outline->functions.count; each++)
        if (is_use_of(tracker, name, token_at(tracker, tracker->outline->functions.items[each])))
            return true;
    return false;
}

// A timed wait may end at any time, so only a deadline that is invalid could matter. One that a
// clock has filled in is valid for as long as nothing but its seconds is touched.
static bool is_moved_by_seconds(const Tracker *tracker, size_t name) {
    for (size_t at = 1; at < token_count(tracker); at++) {
        if (!is_use_of(tracker, at, token_at(tracker, name))) continue;
        const size_t call = tracker->places[at].enclosing - 1;
        const bool is_passed =
            is(tracker, at - 1, "&") && is(tracker, call + 1, "(") &&
            (is(tracker, call, timed_waits) || is(tracker, call, calls_that_fill));
        if (!is_passed && !(is(tracker, at - 1, "timespec") && is(tracker, at + 1, "; ,")) &&
            !(is(tracker, at + 1, ".") && is(tracker, at + 2, "tv_sec")) &&
            (tracker->places[at].function == tracker->places[name].function ||
             is_in_file_scope(tracker, token_at(tracker, name))))
            return false;
    }
    return true;
}

// `&operand` as a whole argument of a call that keeps no pointer. A sleep may fail by the value.
static bool is_lent(Tracker *tracker, Stretch operand) {
    const size_t open = tracker->places[operand.first].enclosing;
    if (!is(tracker, operand.first - 1, "&") || !is(tracker, open, "(") ||
        !is(tracker, operand.first - 2, "( ,") || !is(tracker, operand.last + 1, ") ,") ||
        outline_is_member(tracker->outline, open - 1) || is_defined(tracker, open - 1) ||
        may_be_pointer(tracker, open - 1))
        return false;
    if (is(tracker, open - 1, timed_waits))
        return tracker->source == SOURCE_CLOCK && is_moved_by_seconds(tracker, operand.first);
    return is(tracker, open - 1, calls_that_fill) || is(tracker, open - 1, "rand_r") ||
           (is(tracker, open - 1, address_sinks) && call_flows(tracker, open - 1) &&
            !mentions(tracker, "__errno_location"));
}

static bool flows_out_of(Tracker *tracker, size_t open, size_t within) {
    Stretch whole = {open, tracker->places[open].partner};
    if (is(tracker, open, "{")) {
        if (is(tracker, open - 1, "(")) return flows_out_of(tracker, open - 1, open);
        if (!holds_values(tracker, open)) return true;
        if (is(tracker, open - 1, ")")) whole.first = tracker->places[open - 1].partner;
        return flows(tracker, whole);
    }
    if (!is(tracker, open, "(")) return false;
    if (open - 1 == tracker->places[open].function) return true; // it declares a parameter
    if (token_at(tracker, open - 1)->is_word && !is(tracker, open - 1, "return else"))
        return is_passed_on(tracker, open, argument_index(tracker, open, within));
    return (!is(tracker, open - 1, ") ]") || is_surely_cast(tracker, open - 1)) &&
           flows(tracker, whole);
}

// Whether all that becomes of the operand is harmless, if every carrier is.
static bool flows(Tracker *tracker, Stretch operand) {
    while (is(tracker, operand.last + 1, ".")) operand.last += 2;
    if (is_lent(tracker, operand)) return true;
    if (!is_used_as_number(tracker, operand) || steers(tracker, operand.last)) return false;
    const size_t opening = find_opening(tracker, operand.first);
    const size_t enclosing = tracker->places[operand.first].enclosing;
    const size_t function = tracker->places[opening].function;
    // What a try-lock returns is read by picklock itself.
    if (is(tracker, opening, "return"))
        return !is(tracker, function, "picklock_try_lock") &&
               add_carrier(tracker, (Carrier){*token_at(tracker, function), NOWHERE, true});
    if (is(tracker, opening, "/= %= __attribute__") ||
        (is(tracker, opening, ",") && comma_passes_value(tracker, opening)))
        return false;
    const bool is_designated = is(tracker, enclosing, "{") && holds_values(tracker, enclosing) &&
                               is(tracker, opening, "=") && is(tracker, opening - 2, ".") &&
                               is(tracker, opening - 3, "{ ,");
    return is(tracker, opening, assignments) && !is_designated
               ? store_in(tracker, opening - 1)
               : flows_out_of(tracker, enclosing, operand.first);
}

// Outside functions only an initialiser can do more than declare it.
static bool is_only_declared(const Tracker *tracker, size_t at) {
    while (tracker->places[at].enclosing != NOWHERE) at = tracker->places[at].enclosing;
    return !is(tracker, find_opening(tracker, at), "=");
}

// The argument that a clock fills in must be null, or the address of a carrier.
static bool fills_carrier(Tracker *tracker, size_t name) {
    const size_t first =
        outline_item(tracker->outline, name + 1, is(tracker, name, "clock_gettime") ? 1 : 0);
    if (first == NOWHERE) return false;
    const size_t last = outline_item_end(tracker->outline, first);
    if (is(tracker, first, "&")) return store_in(tracker, last);
    for (size_t at = first; at <= last; at++)
        if (!is(tracker, at, "( ) void * 0 time_t")) return false;
    return true;
}

static bool use_is_harmless(Tracker *tracker, const Carrier *carrier, size_t at) {
    if (tracker->places[at].function == NOWHERE) return is_only_declared(tracker, at);
    // A parameter that is declared as an array is a pointer.
    if (tracker->array.length > 0 && tokens_are_alike(&carrier->name, &tracker->array))
        return is(tracker, at + 1, "[") &&
               at > tracker->places[tracker->places[at].function + 1].partner &&
               flows(tracker, (Stretch){at, tracker->places[at + 1].partner});
    if (!carrier->is_function) return flows(tracker, (Stretch){at, at});
    if (!is(tracker, at + 1, "(")) return false;
    if (is(tracker, at, "rand_r") && is(tracker, at + 2, "&"))
        store_in(tracker, outline_item_end(tracker->outline, at + 2));
    if (!is(tracker, at, calls_that_fill)) return call_flows(tracker, at);
    return fills_carrier(tracker, at) && (!is(tracker, at, "time") || call_flows(tracker, at));
}

static bool carriers_are_harmless(Tracker *tracker) {
    for (size_t index = 0; index < tracker->carriers.count; index++) {
        const Carrier carrier = tracker->carriers.items[index];
        for (size_t at = 1; at < token_count(tracker); at++)
            if (is_use_of(tracker, at, &carrier.name) &&
                (carrier.function == NOWHERE || carrier.function == tracker->places[at].function) &&
                !use_is_harmless(tracker, &carrier, at))
                return false;
    }
    return true;
}

bool unheeded_values_in(const Outline *outline, ValueSource source, Token function, size_t count) {
    Tracker tracker = {.outline = outline, .places = outline->places, .source = source};
    bool is_unheeded = outline->is_sure;
    for (size_t at = 1; is_unheeded && at < token_count(&tracker); at++) {
        if (!tokens_are_alike(token_at(&tracker, tracker.places[at].function), &function) ||
            !is(&tracker, at, unheeded_values_calls(source)) || outline_is_member(outline, at))
            continue;
        // It is a variable, unless it is in parentheses and so may yet be called.
        if (!is(&tracker, at + 1, "(")) {
            is_unheeded = !is(&tracker, at + 1, ")") || !is(&tracker, at + 2, "( )") ||
                          outline_is_name(outline, tracker.places[at].enclosing - 1);
            continue;
        }
        is_unheeded = use_is_harmless(&tracker, &(Carrier){.is_function = true}, at);
        count--;
    }
    is_unheeded = is_unheeded && count == 0 && carriers_are_harmless(&tracker);
    ARRAY_RELEASE(&tracker.carriers);
    return is_unheeded;
}

// Assembly can name a variable inside a string, and a section can make it another's neighbour.
static bool may_use_unnamed(const Tracker *tracker, size_t at, const Token *name) {
    if (token_is_among(token_at(tracker, at), "section __section__"))
        return is(tracker, at + 1, "(");
    if (!is(tracker, at, "asm __asm __asm__") ||
        (tracker->places[at].function == NOWHERE && is(tracker, at - 1, ")")))
        return false;
    while (token_at(tracker, at)->is_word) at++;
    const char *start = token_at(tracker, at)->start;
    return !is(tracker, at, "(") ||
           memmem(start, (size_t)(token_at(tracker, tracker->places[at].partner)->start - start),
                  name->start, name->length) != NULL;
}

bool unheeded_variable_in(const Outline *outline, Token name) {
    Tracker tracker = {.outline = outline, .places = outline->places, .source = SOURCE_COUNT};
    bool is_used = false;
    bool is_single = false;
    for (size_t at = 1; outline->is_sure && at + 1 < token_count(&tracker); at++) {
        if (!is_use_of(&tracker, at, &name)) continue;
        is_used |= tracker.places[at].function != NOWHERE;
        if (tracker.places[at].function != NOWHERE || tracker.places[at].enclosing != NOWHERE)
            continue;
        if (is(&tracker, at + 1, "["))
            tracker.array = name;
        else
            is_single = true;
    }
    ARRAY_PUSH(&tracker.carriers, (Carrier){name, NOWHERE, false});
    bool is_unheeded =
        is_used && !(is_single && tracker.array.length > 0) && carriers_are_harmless(&tracker);
    for (size_t at = 1; is_unheeded && at + 1 < token_count(&tracker); at++)
        for (size_t index = 0;
             is_unheeded && token_at(&tracker, at)->is_word && index < tracker.carriers.count;
             index++)
            is_unheeded = !may_use_unnamed(&tracker, at, &tracker.carriers.items[index].name);
    ARRAY_RELEASE(&tracker.carriers);
    return is_unheeded;
}
