// A parser of statements only: it knows the keywords that take a body, and matches brackets. It
// sees the text before preprocessing, so it can be misled. That is safe. A statement added after a
// semicolon either changes nothing else or fails to compile, and braces are added only where no
// macro or directive could move their ends.
#include "commands/fence/gaps.h"

#include "base/limits.h"
#include "commands/fence/statement.h"

enum { MAX_NESTING = 1000 };

typedef enum Setting { IN_BLOCK, IN_BRANCH, IN_LOOP } Setting;

typedef struct Parser {
    Gaps *gaps;
    const Vocabulary *vocabulary;
    uint32_t file;
    const char *text;
    Span span;
    size_t at;
    uint32_t nesting;
    uint32_t scope;
    bool is_in_macro;
    GapPlaces places;
} Parser;

static void parse_statement(Parser *parser, Setting setting);

static bool is_body(Setting setting) { return setting == IN_BRANCH || setting == IN_LOOP; }

static bool is_over(const Parser *parser) {
    return parser->at >= parser->span.count || limits_reached();
}

static bool sees(const Parser *parser, size_t ahead, const char *spellings) {
    return parser->at + ahead < parser->span.count &&
           token_is_among(&parser->span.tokens[parser->at + ahead], spellings);
}

static bool accept(Parser *parser, const char *spellings) {
    const bool is_there = sees(parser, 0, spellings);
    parser->at += is_there;
    return is_there;
}

static Span span_since(const Parser *parser, size_t first) {
    return (Span){parser->span.tokens + first, parser->at - first};
}

static void add_obstacle(Parser *parser, Span span, const char *reason) {
    if (statement_may_store(parser->vocabulary, span))
        ARRAY_PUSH(&parser->gaps->obstacles, (Obstacle){parser->file, span.tokens[0].line,
                                                        span.tokens[span.count - 1].line, reason});
}

static Gap gap_after(const Parser *parser, const Token *first, const Token *last) {
    return (Gap){.file = parser->file,
                 .start = (size_t)(first->start - parser->text),
                 .end = (size_t)(last->start + 1 - parser->text),
                 .line = last->line,
                 .column = last->column,
                 .scope = parser->scope,
                 .is_in_macro = parser->is_in_macro};
}

// At the parser's place in a block. `previous` is where the statement before it starts.
static void add_boundary(Parser *parser, size_t previous) {
    const Token *next = &parser->span.tokens[parser->at];
    const bool ends_block = sees(parser, 0, "}");
    if (parser->places != GAPS_EVERYWHERE || parser->at == 0 || is_over(parser) ||
        !token_is_among(next - 1, "; { } :") || sees(parser, 0, "else") ||
        (ends_block && (previous == parser->at || sees(parser, 1, ")"))))
        return;
    Gap gap = gap_after(parser, ends_block ? &parser->span.tokens[previous] : next, next - 1);
    gap.is_before = !ends_block;
    ARRAY_PUSH(&parser->gaps->list, gap);
}

// After its opening brace.
static void parse_block(Parser *parser) {
    for (size_t previous = parser->at; !is_over(parser);) {
        add_boundary(parser, previous);
        if (accept(parser, "}")) return;
        if (!sees(parser, 0, "else")) previous = parser->at;
        parse_statement(parser, IN_BLOCK);
    }
}

// At a brace. A lambda has its captures just before that, or before its parameters.
static bool begins_lambda(const Parser *parser) {
    const Token *first = parser->span.tokens;
    const Token *token = first + parser->at;
    if (!parser->gaps->files->has_cpp || token == first || !token_is(token, "{")) return false;
    while (--token > first && token_is_among(token, "mutable noexcept")) continue;
    for (size_t depth = 0; token > first && (depth > 0 || token_is(token, ")")); token--)
        depth = depth + token_is(token, ")") - token_is(token, "(");
    return token > first && token_is(token, "]") &&
           (token_is_among(token - 1, "[ & = this") ||
            (token - 1 > first && token_is_among(token - 2, "& ,")) ||
            (token - 2 > first && token_is(token - 2, "[") && token_is_among(token - 3, "( , =")));
}

// Passes one token, or one bracket with all that it holds.
static void skip_group(Parser *parser) {
    size_t depth = 0;
    do {
        if (sees(parser, 0, "(") && sees(parser, 1, "{")) {
            parser->at += 2;
            depth++;
            parse_block(parser);
            continue;
        }
        if (begins_lambda(parser)) {
            parser->at++;
            parse_block(parser);
            continue;
        }
        if (sees(parser, 0, "( [ {")) depth++;
        if (sees(parser, 0, ") ] }") && depth > 0) depth--;
        parser->at++;
    } while (depth > 0 && !is_over(parser));
}

// The span is followed by its semicolon.
static void add_gap(Parser *parser, Span span, Setting setting) {
    const bool is_fence = statement_is_fence(parser->vocabulary, span);
    if (!is_fence && !statement_may_store(parser->vocabulary, span)) return;
    const Token *semicolon = &span.tokens[span.count];
    const bool needs_braces = is_fence || is_body(setting);
    if (sees(parser, 0, "}") && sees(parser, 1, ")"))
        add_obstacle(parser, span, "it gives a statement expression its value");
    else if (needs_braces && semicolon->directives != span.tokens[0].directives)
        add_obstacle(parser, span, "it is a body without braces, and a directive runs through it");
    else if (needs_braces && statement_may_spill(parser->vocabulary, span))
        add_obstacle(parser, span,
                     "it is a body without braces, and braces around its macro could change the "
                     "meaning");
    else {
        Gap gap = gap_after(parser, span.tokens, semicolon);
        gap.is_fence = is_fence;
        parser->gaps->has_fence |= is_fence;
        gap.is_body = is_body(setting);
        gap.calls = statement_calls(parser->vocabulary, span);
        ARRAY_PUSH(&parser->gaps->list, gap);
    }
}

// Likewise, for a body without braces.
static void add_gaps_around(Parser *parser, Span span, bool is_jump) {
    const Token *semicolon = &span.tokens[span.count];
    if (!(is_jump || statement_may_store(parser->vocabulary, span)) ||
        semicolon->directives != span.tokens[-1].directives ||
        statement_may_spill(parser->vocabulary, span))
        return;
    Gap after = gap_after(parser, span.tokens, semicolon);
    after.is_body = true;
    Gap before = after;
    before.is_before = true;
    before.line = span.tokens[-1].line;
    before.column = span.tokens[-1].column;
    ARRAY_PUSH(&parser->gaps->list, before);
    if (!is_jump) ARRAY_PUSH(&parser->gaps->list, after);
}

// Where the ways through an `if`, a `switch` or a loop meet, one fence may serve them all. After
// the body of a branch it would serve no more than after the whole.
static void add_join(Parser *parser, Span span, Setting setting) {
    const Token *last = &span.tokens[span.count - 1];
    if (setting == IN_BRANCH || !token_is_among(last, "; }") || sees(parser, 0, "else") ||
        (sees(parser, 0, "}") && sees(parser, 1, ")")))
        return;
    if (setting == IN_LOOP && (last->directives != span.tokens[0].directives ||
                               statement_has_spilling_macro(parser->vocabulary, span)))
        return;
    Gap gap = gap_after(parser, span.tokens, last);
    gap.is_join = true;
    gap.is_body = setting == IN_LOOP;
    ARRAY_PUSH(&parser->gaps->list, gap);
}

// Also a macro that is used as the head of a loop. True for that.
static bool parse_simple(Parser *parser, Setting setting) {
    const size_t first = parser->at;
    const bool is_jump = accept(parser, "return goto break continue");
    bool is_expression = is_jump;
    while (!is_over(parser) && !sees(parser, 0, "; } if else for while do switch return case")) {
        const bool may_be_head = !is_expression && !sees(parser, 0, "struct union enum") &&
                                 (parser->at == first || sees(parser, 0, "("));
        is_expression |= sees(parser, 0, "=");
        skip_group(parser);
        if (!may_be_head || !accept(parser, "{")) continue;
        parse_block(parser);
        return true;
    }
    const Span span = span_since(parser, first);
    if (!accept(parser, ";")) {
        parser->at += span.count == 0 && !is_over(parser) && !sees(parser, 0, "}");
    } else if (parser->places == GAPS_EVERYWHERE) {
        if (is_body(setting)) add_gaps_around(parser, span, is_jump);
    } else if (is_jump) {
        add_obstacle(parser, span, "it is part of a return statement");
    } else {
        add_gap(parser, span, setting);
    }
    return false;
}

static void parse_head(Parser *parser, const char *reason) {
    const size_t first = parser->at;
    if (sees(parser, 0, "(")) skip_group(parser);
    add_obstacle(parser, span_since(parser, first), reason);
}

// The `::` of C++.
static bool skips_scope(Parser *parser) {
    const bool does = sees(parser, 0, ":") && sees(parser, 1, ":");
    parser->at += does ? 2 : 0;
    return does;
}

static void skip_labels(Parser *parser) {
    for (;;) {
        if (accept(parser, "case"))
            while (!is_over(parser) && (skips_scope(parser) || !accept(parser, ":")))
                skip_group(parser);
        else if (sees(parser, 1, ":") && !sees(parser, 2, ":") &&
                 parser->span.tokens[parser->at].is_word)
            parser->at += 2;
        else
            return;
    }
}

// Whether the statement has several ways through it.
static bool parse_unlabelled(Parser *parser, Setting setting) {
    static const char in_condition[] = "it is part of a condition";
    if (accept(parser, "{")) {
        parse_block(parser);
        return false;
    }
    if (accept(parser, "if")) {
        // A chain is followed in a loop, so its length does not count as nesting.
        for (bool goes_on = true; goes_on;) {
            parse_head(parser, in_condition);
            parse_statement(parser, IN_BRANCH);
            if (!accept(parser, "else")) break;
            goes_on = accept(parser, "if");
            if (!goes_on) parse_statement(parser, IN_BRANCH);
        }
    } else if (accept(parser, "while switch")) {
        parse_head(parser, in_condition);
        parse_statement(parser, IN_LOOP);
    } else if (accept(parser, "for")) {
        parse_head(parser, "it is in the head of a for loop");
        parse_statement(parser, IN_LOOP);
    } else if (accept(parser, "do")) {
        parse_statement(parser, IN_LOOP);
        if (accept(parser, "while")) parse_head(parser, in_condition);
        accept(parser, ";");
    } else if (accept(parser, "else")) {
        // Its `if` is in a macro, or in another branch of an #if.
        parse_statement(parser, IN_BRANCH);
    } else {
        return parse_simple(parser, setting);
    }
    return true;
}

// Any statement that may store adds to this.
static size_t count_findings(const Gaps *gaps) { return gaps->list.count + gaps->obstacles.count; }

static void parse_statement(Parser *parser, Setting setting) {
    if (parser->nesting == MAX_NESTING) parser->at = parser->span.count;
    parser->nesting++;
    const size_t first = parser->at;
    skip_labels(parser);
    if (setting == IN_BLOCK && parser->at > first) add_boundary(parser, parser->at);
    const size_t start = parser->at;
    const size_t findings = count_findings(parser->gaps);
    if (parse_unlabelled(parser, setting) && parser->places == GAPS_AFTER_STORES &&
        count_findings(parser->gaps) > findings)
        add_join(parser, span_since(parser, start), setting);
    parser->nesting--;
}

// After its opening brace.
static void parse_function(Parser *parser) {
    const size_t first = parser->at;
    const size_t first_gap = parser->gaps->list.count;
    parser->scope++;
    parse_block(parser);
    const Span body = span_since(parser, first);
    size_t statements = 0;
    for (size_t at = 0; at < body.count; at++)
        statements += token_is_among(&body.tokens[at], "; { = if for while do switch");
    for (size_t gap = first_gap; gap < parser->gaps->list.count; gap++)
        parser->gaps->list.items[gap].is_in_wrapper =
            statements == 1 && statement_calls(parser->vocabulary, body);
}

// Up to the end of a declaration or a function. Any other brace is only passed, so that what lies
// in `extern "C"`, a namespace or a class is parsed as if it lay outside.
static void parse_declaration(Parser *parser) {
    bool has_parameters = false;
    bool has_initialisers = false; // of a constructor
    bool has_value = false;
    for (const Token *before = NULL; !is_over(parser) && !accept(parser, "; }");) {
        const Token *token = &parser->span.tokens[parser->at];
        const bool follows_name = before != NULL && (before->is_word || token_is(before, ">"));
        if (token_is(token, "{") && !has_value && !(has_initialisers && follows_name)) {
            parser->at++;
            if (has_parameters) parse_function(parser);
            return;
        }
        has_parameters |= token_is(token, "(") && before != NULL &&
                          !token_is_among(before, "__attribute__ alignas _Alignas");
        has_parameters &= !token_is_among(token, "namespace class extern");
        has_value |= token_is(token, "=") && before != NULL && !token_is(before, "operator");
        has_value &= !token_is(token, ">");
        if (!skips_scope(parser)) {
            has_initialisers |= has_parameters && token_is(token, ":");
            skip_group(parser);
        }
        before = &parser->span.tokens[parser->at - 1];
    }
}

// As `static inline void name(void) {` does, and `FOR_EACH(item) {` does not.
static bool defines_function(Span body) {
    size_t at = 0;
    while (at < body.count &&
           !token_is_among(&body.tokens[at], "; = { if else for while do switch"))
        at++;
    return at > 2 && at < body.count && token_is(&body.tokens[at], "{") &&
           token_is(&body.tokens[at - 1], ")") && !token_is(&body.tokens[1], "(") &&
           body.tokens[0].is_word;
}

static void parse_macro(Parser *parser, const Macro *macro) {
    parser->span = (Span){macro->body.items, macro->body.count};
    parser->at = 0;
    parser->scope++;
    parser->is_in_macro = true;
    const bool declares = defines_function(parser->span);
    while (!is_over(parser)) (declares ? parse_declaration : parse_block)(parser);
}

Gaps gaps_find(const UserFiles *files, GapPlaces places) {
    Gaps gaps = {.files = files};
    Vocabulary vocabulary = vocabulary_create(&files->lexed);
    Parser parser = {.gaps = &gaps, .vocabulary = &vocabulary, .places = places};
    for (; parser.file < files->list.count; parser.file++) {
        const UserFile *file = &files->list.items[parser.file];
        if (file->fixed_for != NULL) continue;
        parser.text = text_string(&file->source.text);
        parser.span = (Span){file->lexed.code.items, file->lexed.code.count};
        parser.at = 0;
        parser.is_in_macro = false;
        while (!is_over(&parser)) parse_declaration(&parser);
        for (size_t index = 0; index < file->lexed.macros.count; index++)
            parse_macro(&parser, &file->lexed.macros.items[index]);
    }
    vocabulary_release(&vocabulary);
    return gaps;
}

uint32_t gaps_detour(const Gaps *gaps, size_t number) {
    const Gap *gap = &gaps->list.items[number];
    const bool has_other_files = gaps->list.items[gaps->list.count - 1].file != 0;
    return gap->file != 0 ? 1 : 2U * (gap->is_in_wrapper && has_other_files);
}

void gaps_forget(Gaps *gaps) {
    ARRAY_RELEASE(&gaps->list);
    ARRAY_RELEASE(&gaps->obstacles);
}

const char *gaps_explain(const Gaps *gaps, const Position *store) {
    const char *fixed_for = user_files_explain(gaps->files, store->file);
    if (fixed_for != NULL) return fixed_for;
    const uint32_t file = user_files_find(gaps->files, store->file);
    for (size_t index = 0; index < gaps->obstacles.count; index++) {
        const Obstacle *obstacle = &gaps->obstacles.items[index];
        if (obstacle->file == file && obstacle->first_line <= store->line &&
            store->line <= obstacle->last_line)
            return obstacle->reason;
    }
    return "no statement that can be edited ends between it and the next read";
}
