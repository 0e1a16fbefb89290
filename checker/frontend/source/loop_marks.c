// Statements are parsed, and expressions and declarations only skipped. The text is copied as the
// parser advances, with the marks put in.
#include "frontend/source/loop_marks.h"

#include "frontend/source/lines.h"
#include "frontend/source/outline.h"

#include <stdlib.h>
#include <string.h>

#define DEAD_PREFIX "picklock_dead_"

typedef struct Label {
    const Token *name;
    uint32_t mark;
    uint32_t loop; // NO_LOOP until a goto leads back to it
} Label;

typedef ARRAY(Label) Labels;

typedef struct Marker {
    LoopMarks *result;
    const Outline *outline;
    const Token *first; // an empty token before the text
    const Token *at;
    const Token *end; // an empty token after the last
    Language language;
    const char *scanned;  // the text that the tokens are in
    const char *original; // which is this, perhaps with blanks for some of it
    const char *copied;   // the text before this is in the result
    Interner constants;   // the names that a constant condition may hold
    Interner variables;   // those of them that are, or may be, `const` variables
    Labels labels;
} Marker;

static bool closes(const Token *token) { return token_is_among(token, ") ] }"); }

// The first of `stops` that is outside brackets, or else the bracket that closes around `at`.
static const Token *find(const Marker *marker, const Token *at, const char *stops) {
    for (; at < marker->end && !closes(at) && !token_is_among(at, stops); at++) {
        const Token *partner = marker->first + marker->outline->places[at - marker->first].partner;
        if (partner > at) at = partner;
    }
    return at;
}

static const Token *after(const Marker *marker, const Token *token) {
    return token < marker->end ? token + 1 : token;
}

static void add_words(Interner *words, const Token *from, const Token *to) {
    for (; from < to; from++)
        if (from->is_word) interner_add(words, from->start, from->length);
}

// Each name that is given a value in the declaration.
static void collect_variables(Marker *marker, const Token *at) {
    for (; token_is(at = find(marker, at + 1, "= ; {"), "=");) {
        add_words(&marker->constants, at - 1, at);
        // C++ itself takes the value of a constant.
        if (marker->language == LANGUAGE_C) add_words(&marker->variables, at - 1, at);
    }
}

// Too many do no harm: the compiled code shows whether a condition really is constant.
static void collect_constants(Marker *marker) {
    for (const Token *at = marker->at; at < marker->end; at++) {
        if (token_is_among(at, "const constexpr")) collect_variables(marker, at);
        if (!token_is_among(at, "enum typedef")) continue;
        const Token *stop = find(marker, at, token_is(at, "enum") ? "{ ;" : ";");
        if (token_is(stop, "{"))
            add_words(&marker->constants, stop, find(marker, stop + 1, ""));
        else
            add_words(&marker->constants, stop - 1, stop);
    }
}

// A function that starts a thread with one of its arguments, and does nothing else with that one.
typedef struct Starter {
    Token name;
    size_t argument;
} Starter;

typedef ARRAY(Starter) Starters;

static const Token *argument_of(const Marker *marker, const Token *call, size_t index) {
    const Token *argument = call + 2;
    for (; index > 0; index--) argument = after(marker, find(marker, argument, ","));
    return argument;
}

// If `at` calls a starter, the argument that names the thread's function; else NULL.
static const Token *routine_of(const Marker *marker, const Starters *starters, const Token *at) {
    for (size_t index = 0; token_is(at + 1, "(") && index < starters->count; index++)
        if (tokens_are_alike(at, &starters->items[index].name))
            return argument_of(marker, at, starters->items[index].argument);
    return NULL;
}

// Adds the words from `at` to `end` that are used other than to call them or to start a thread.
static void add_pointed_to(const Marker *marker, const Starters *starters, const Token *at,
                           const Token *end, Interner *words) {
    for (const Token *routine = end, *routine_end = end; at < end; at++) {
        const Token *next = routine_of(marker, starters, at);
        if (next != NULL) routine_end = find(marker, routine = next, ",");
        if (!token_is(at + 1, "(") && (at < routine || at >= routine_end))
            add_words(words, at, at + 1);
    }
}

static size_t count_alike(const Token *word, const Token *from, const Token *to) {
    size_t count = 0;
    for (; from < to; from++) count += tokens_are_alike(from, word);
    return count;
}

// Courses wrap pthread_create() in a function that tests its result. `name` opens a definition.
static void note_wrapper(const Marker *marker, Starters *starters, const Token *name,
                         const Token *body) {
    const Token *end = find(marker, body + 1, "");
    for (const Token *at = body; at < end; at++) {
        const Token *routine = routine_of(marker, starters, at);
        if (routine == NULL || routine >= end || !routine->is_word ||
            count_alike(routine, body, end) != 1)
            continue;
        for (size_t index = 0; argument_of(marker, name, index) < body; index++) {
            const Token *parameter = argument_of(marker, name, index);
            if (count_alike(routine, parameter, find(marker, parameter, ",")) > 0)
                ARRAY_PUSH(starters, (Starter){*name, index});
        }
    }
}

static void collect_pointed_to(Marker *marker) {
    Starters starters = {0};
    ARRAY_PUSH(&starters, (Starter){token_of("pthread_create"), 2});
    ARRAY_PUSH(&starters, (Starter){token_of("thrd_create"), 1});
    for (const Token *at = marker->at; at < marker->end; at++) {
        const Token *body =
            at->is_word && token_is(at + 1, "(") ? after(marker, find(marker, at + 2, "")) : at;
        if (body != at && token_is(body, "{")) note_wrapper(marker, &starters, at, body);
        if (token_is(at, "{")) at = find(marker, at + 1, "");
    }
    add_pointed_to(marker, &starters, marker->at, marker->end, &marker->result->pointed_to);
    ARRAY_RELEASE(&starters);
}

static bool may_always_hold(const Marker *marker, const Token *from, const Token *to) {
    if (to == from + 1 && token_is(from, "0")) return false;
    for (; from < to; from++)
        if (from->is_word &&
            !token_is_among(
                from, "sizeof _Bool bool true char short int long unsigned __builtin_expect") &&
            interner_find(&marker->constants, from->start, from->length) == NOT_INTERNED)
            return false;
    return true;
}

static void append_original(Marker *marker, const char *start, const char *end) {
    text_append_bytes(&marker->result->text, marker->original + (start - marker->scanned),
                      (size_t)(end - start));
}

static void copy_up_to(Marker *marker, const char *end) {
    append_original(marker, marker->copied, end);
    marker->copied = end;
}

static void advance(Marker *marker) {
    copy_up_to(marker, marker->at->start + marker->at->length);
    marker->at = after(marker, marker->at);
}

// Drops the tokens, and keeps the lines between them.
static void drop_up_to(Marker *marker, const Token *end) {
    for (; marker->at < end; marker->at++) {
        copy_up_to(marker, marker->at->start);
        marker->copied += marker->at->length;
    }
}

// Straight after the token that was last copied.
static void insert(Marker *marker, const char *code) { text_append(&marker->result->text, code); }

static void insert_tokens(Marker *marker, const Token *from, const Token *to) {
    for (; from < to; from++) {
        text_append_bytes(&marker->result->text, from->start, from->length);
        if (from->start + from->length != from[1].start) insert(marker, " ");
    }
}

static uint32_t next_mark(const Marker *marker) { return (uint32_t)marker->result->marks.count; }

static void insert_mark(Marker *marker, Mark mark, const char *ending) {
    const uint32_t number = next_mark(marker);
    if (marker->language == LANGUAGE_CPP)
        text_format(&marker->result->text, " ::" LOOP_MARK_PREFIX "%u()%s", number, ending);
    else
        text_format(&marker->result->text,
                    " ({ void " LOOP_MARK_PREFIX "%u(void); " LOOP_MARK_PREFIX "%u(); })%s", number,
                    number, ending);
    ARRAY_PUSH(&marker->result->marks, mark);
}

static bool names_constant_variable(const Marker *marker, const Token *from, const Token *to) {
    bool does = false;
    for (; from < to; from++) {
        if (token_is(from, "{")) return false;
        does |= interner_find(&marker->variables, from->start, from->length) != NOT_INTERNED;
    }
    return does;
}

// Opens the branch that is taken if the condition is so. Without optimisation GCC tests a `const`
// variable like any other, but in an initialiser it takes its value. So it is asked there whether
// the branch is dead, and answers by whether a string gets into the assembly.
static void insert_probe(Marker *marker, const Token *from, const Token *to, bool is_true) {
    if (!names_constant_variable(marker, from, to)) return;
    insert(marker, " { static const char *const picklock_probe __attribute__((used)) = "
                   "__builtin_constant_p(!(");
    insert_tokens(marker, from, to);
    insert(marker, is_true ? ")) ? (!(" : ")) ? (!!(");
    insert_tokens(marker, from, to);
    text_format(&marker->result->text, ") ? \"" DEAD_PREFIX "%u\" : 0) : 0; }", next_mark(marker));
    insert_mark(marker, (Mark){.round_of = NO_LOOP}, ";");
}

static uint32_t add_loop(Marker *marker, uint32_t head) {
    ARRAY_PUSH(&marker->result->loops, (MarkedLoop){head, head, head});
    return (uint32_t)marker->result->loops.count - 1;
}

static void end_loop(Marker *marker, uint32_t loop) {
    marker->result->loops.items[loop].last = next_mark(marker) - 1;
}

static void pass_block(Marker *marker);
static void pass_statement(Marker *marker);

static void pass_function(Marker *marker);

// In C++ a brace may open a namespace, a class or an initialiser, and a function can stand in any
// of them. Only statements have these words, and a block with none has no loop of its own.
static bool opens_statements(const Marker *marker, const Token *brace) {
    return token_is_among(find(marker, brace + 1, "while for do if switch goto"),
                          "while for do if switch goto");
}

// A function that the compiler may evaluate can call no mark.
static bool is_constant_function(const Marker *marker, const Token *brace) {
    for (const Token *at = brace - 1; at > marker->first && !token_is_among(at, "; { }"); at--)
        if (token_is_among(at, "constexpr consteval")) return true;
    return false;
}

// An expression can hold statements, and in C++ so can a declaration.
static void pass_up_to(Marker *marker, const Token *end) {
    while (marker->at < end) {
        const bool opens = token_is(marker->at, "{");
        const bool is_cpp = marker->language == LANGUAGE_CPP;
        if (opens && is_cpp && is_constant_function(marker, marker->at))
            for (const Token *close = find(marker, marker->at + 1, ""); marker->at < close;)
                advance(marker);
        else if (opens && is_cpp && opens_statements(marker, marker->at))
            pass_function(marker);
        else if (opens && !is_cpp && token_is(marker->at - 1, "("))
            pass_block(marker);
        else
            advance(marker);
    }
}

static const Token *end_of_header(const Marker *marker, const Token *keyword) {
    if (token_is(after(marker, keyword), "constexpr")) keyword++;
    return find(marker, after(marker, after(marker, keyword)), "");
}

static void pass_header(Marker *marker) {
    pass_up_to(marker, after(marker, end_of_header(marker, marker->at)));
}

static void pass_body(Marker *marker) {
    insert(marker, " {");
    pass_statement(marker);
    insert(marker, " }");
}

// Both become `for (...;; ..., round) { if (!(condition)) break; head; body }`. Clang folds a
// constant in an `if`, but not in a `for`.
static void pass_while_or_for(Marker *marker) {
    const bool is_for = token_is(marker->at, "for");
    const Token *close = end_of_header(marker, marker->at);
    const Token *opening = after(marker, marker->at);
    const Token *test = after(marker, is_for ? find(marker, after(marker, opening), ";") : opening);
    const Token *test_end = find(marker, test, ";");
    // The loop over a range has no test of its own.
    const bool has_test = !is_for || (test <= close && token_is(test_end, ";"));
    if (!has_test || !may_always_hold(marker, test, test_end)) {
        pass_header(marker);
        pass_body(marker);
        return;
    }
    if (is_for) pass_up_to(marker, test);
    drop_up_to(marker, test_end);
    if (!is_for) insert(marker, "for (;;");
    pass_up_to(marker, close);
    if (close > test_end + 1) insert(marker, ",");
    const uint32_t loop = add_loop(marker, next_mark(marker));
    insert_mark(marker, (Mark){.round_of = loop}, "");
    advance(marker);
    insert(marker, test < test_end ? " { if (!(" : " { if (!(1");
    insert_tokens(marker, test, test_end);
    insert(marker, ")) {");
    insert_probe(marker, test, test_end, false);
    insert(marker, " break; }");
    marker->result->loops.items[loop].head = next_mark(marker);
    insert_mark(marker, (Mark){.round_of = NO_LOOP, .is_entrance = true}, ";");
    pass_statement(marker);
    insert(marker, " }");
    end_loop(marker, loop);
}

// Its end becomes `while (({ if (condition) { round; goto head; } }), 0)`, for Clang's sake again.
static void pass_do(Marker *marker) {
    const uint32_t head = next_mark(marker);
    advance(marker);
    text_format(&marker->result->text, " { picklock_head_%u:", head);
    insert_mark(marker, (Mark){.round_of = NO_LOOP, .is_entrance = true}, ";");
    pass_statement(marker);
    insert(marker, " }");
    const Token *test = after(marker, after(marker, marker->at));
    const Token *close = end_of_header(marker, marker->at);
    if (may_always_hold(marker, test, close)) {
        pass_up_to(marker, test);
        insert(marker, "({ if (");
        pass_up_to(marker, close);
        insert(marker, ") {");
        const uint32_t loop = add_loop(marker, head);
        insert_mark(marker, (Mark){.round_of = loop}, ";");
        text_format(&marker->result->text, " goto picklock_head_%u; } else {", head);
        end_loop(marker, loop);
        insert_probe(marker, test, close, false);
        insert(marker, " } }), 0");
    }
    pass_up_to(marker, after(marker, after(marker, close)));
}

static bool is_in_scope_operator(const Token *colon) {
    return token_is(colon, ":") && (colon->start[1] == ':' || colon->start[-1] == ':');
}

static bool pass_label(Marker *marker) {
    const bool has_colon = marker->at->is_word && token_is(marker->at + 1, ":") &&
                           !is_in_scope_operator(marker->at + 1);
    if (!has_colon && !token_is(marker->at, "case")) return false;
    if (!token_is_among(marker->at, "case default"))
        ARRAY_PUSH(&marker->labels, (Label){marker->at, next_mark(marker), NO_LOOP});
    const Token *colon = marker->at;
    for (size_t wanted = 1; wanted > 0 && colon < marker->end;) {
        colon = find(marker, colon + 1, "? :");
        if (!is_in_scope_operator(colon)) wanted = token_is(colon, "?") ? wanted + 1 : wanted - 1;
    }
    pass_up_to(marker, after(marker, colon));
    return true;
}

// If the statement is a goto to an earlier label, the loop that it closes.
static uint32_t loop_of_goto(Marker *marker) {
    for (size_t index = marker->labels.count; token_is(marker->at, "goto") && index-- > 0;) {
        Label *label = &marker->labels.items[index];
        if (!tokens_are_alike(label->name, marker->at + 1)) continue;
        if (label->loop == NO_LOOP) label->loop = add_loop(marker, label->mark);
        marker->result->loops.items[label->loop].last = next_mark(marker);
        return label->loop;
    }
    return NO_LOOP;
}

// Both branches get a probe, even if the second is not written.
static void pass_probed_if(Marker *marker, const Token *test, const Token *close) {
    pass_header(marker);
    insert(marker, " {");
    insert_probe(marker, test, close, true);
    pass_statement(marker);
    const bool has_else = token_is(marker->at, "else");
    insert(marker, has_else ? " }" : " } else");
    if (has_else) advance(marker);
    insert(marker, " {");
    insert_probe(marker, test, close, false);
    if (has_else) pass_statement(marker);
    insert(marker, " }");
}

static void pass_if(Marker *marker) {
    for (;;) {
        const Token *test = after(marker, after(marker, marker->at));
        const Token *close = end_of_header(marker, marker->at);
        if (names_constant_variable(marker, test, close)) {
            pass_probed_if(marker, test, close);
            return;
        }
        pass_header(marker);
        pass_body(marker);
        if (!token_is(marker->at, "else")) return;
        advance(marker);
        // Compilers limit the depth of braces, which a long chain would exceed.
        if (!token_is(marker->at, "if")) break;
    }
    pass_body(marker);
}

static void pass_try(Marker *marker) {
    advance(marker);
    pass_block(marker);
    while (token_is(marker->at, "catch")) {
        pass_header(marker);
        pass_block(marker);
    }
}

static void pass_statement(Marker *marker) {
    while (pass_label(marker))
        insert_mark(marker, (Mark){.round_of = NO_LOOP, .is_entrance = true}, ";");
    if (closes(marker->at)) return;
    if (!token_is(marker->at, "__label__"))
        insert_mark(marker, (Mark){.round_of = loop_of_goto(marker)}, ";");
    while (token_is(marker->at, "[") && token_is(marker->at + 1, "["))
        pass_up_to(marker, after(marker, find(marker, marker->at + 1, "")));
    if (token_is(marker->at, "{")) {
        pass_block(marker);
    } else if (token_is(marker->at, "try") && marker->language == LANGUAGE_CPP) {
        pass_try(marker);
    } else if (token_is(marker->at, "if")) {
        pass_if(marker);
    } else if (token_is_among(marker->at, "while for")) {
        pass_while_or_for(marker);
    } else if (token_is(marker->at, "do")) {
        pass_do(marker);
    } else if (token_is(marker->at, "switch")) {
        pass_header(marker);
        pass_body(marker);
    } else {
        pass_up_to(marker, find(marker, marker->at, ";"));
        if (!closes(marker->at)) advance(marker);
    }
}

static void pass_block(Marker *marker) {
    advance(marker);
    while (marker->at < marker->end && !closes(marker->at)) pass_statement(marker);
    advance(marker);
}

// A loop of gotos has no closing brace, so it takes in each loop that starts inside it.
static void widen_loop(const LoopMarks *result, MarkedLoop *outer) {
    for (size_t index = 0; index < result->loops.count; index++) {
        const MarkedLoop inner = result->loops.items[index];
        if (inner.first > outer->first && inner.first <= outer->last && inner.last > outer->last) {
            outer->last = inner.last;
            widen_loop(result, outer);
        }
    }
}

// The braces of a type or an initialiser are taken for a function too, and have no loops.
static void pass_function(Marker *marker) {
    LoopMarks *result = marker->result;
    const LoopMarks before = *result;
    const char *start = marker->copied;
    const Labels outer_labels = marker->labels;
    marker->labels = (Labels){0};
    pass_block(marker);
    for (size_t index = 0; index < marker->labels.count; index++) {
        const uint32_t loop = marker->labels.items[index].loop;
        if (loop != NO_LOOP) widen_loop(result, &result->loops.items[loop]);
    }
    ARRAY_RELEASE(&marker->labels);
    marker->labels = outer_labels;
    if (result->loops.count > before.loops.count) return;
    result->marks.count = before.marks.count;
    result->text.count = before.text.count;
    append_original(marker, start, marker->copied);
}

// A declaration in a block would belong to the namespace around it.
static void declare_marks(LoopMarks *marks) {
    Text text = {0};
    text_append(&text, "extern \"C\" {");
    for (size_t mark = 0; mark < marks->marks.count; mark++)
        text_format(&text, " void " LOOP_MARK_PREFIX "%zu() noexcept;", mark);
    text_append(&text, " }\n");
    const char *marked = text_string(&marks->text);
    const char *first = marked + strspn(marked, " \n");
    // The first line marker names the file, so it stays first, and is then said again.
    Text whole = {0};
    if (string_starts_with(first, "# "))
        text_append_bytes(&whole, first, (size_t)(string_next_line(first) - first));
    text_format(&whole, "%s%s", text_string(&text), marked);
    text_release(&text);
    text_release(&marks->text);
    marks->text = whole;
}

static void pass_c_file(Marker *marker) {
    collect_pointed_to(marker);
    while (marker->at < marker->end) {
        if (token_is(marker->at, "{"))
            pass_function(marker);
        else
            advance(marker);
    }
}

void loop_marks_insert(LoopMarks *marks, const char *preprocessed, Language language) {
    *marks = (LoopMarks){0};
    Text own = {0};
    if (language == LANGUAGE_CPP) lines_blank_system_headers(preprocessed, &own);
    const char *scanned = language == LANGUAGE_CPP ? text_string(&own) : preprocessed;
    Outline outline;
    outline_open(&outline, scanned);
    const Tokens *tokens = &outline.lexed.code;
    Marker marker = {.result = marks,
                     .outline = &outline,
                     .first = tokens->items,
                     .at = tokens->items + 1,
                     .end = tokens->items + tokens->count - 1,
                     .language = language,
                     .scanned = scanned,
                     .original = preprocessed,
                     .copied = scanned};
    collect_constants(&marker);
    if (language == LANGUAGE_CPP)
        pass_up_to(&marker, marker.end);
    else
        pass_c_file(&marker);
    advance(&marker);
    if (marks->loops.count == 0)
        text_release(&marks->text);
    else if (language == LANGUAGE_CPP)
        declare_marks(marks);
    interner_release(&marker.constants);
    interner_release(&marker.variables);
    outline_close(&outline);
    text_release(&own);
}

void loop_marks_find_dead(LoopMarks *marks, const char *assembly) {
    for (const char *at = assembly; (at = strstr(at, "\"" DEAD_PREFIX)) != NULL;) {
        at += strlen("\"" DEAD_PREFIX);
        const size_t mark = strtoul(at, NULL, 10);
        if (mark < marks->marks.count) marks->marks.items[mark].is_dead = true;
    }
}

void loop_marks_release(LoopMarks *marks) {
    text_release(&marks->text);
    ARRAY_RELEASE(&marks->marks);
    ARRAY_RELEASE(&marks->loops);
    interner_release(&marks->pointed_to);
}
