// A parser of statements only: it knows the keywords that take a body, and matches brackets. It
// sees the text before preprocessing, so it can be misled. That is safe. A statement added after a
// semicolon either changes nothing else or fails to compile, and braces are added only where no
// macro or directive could move their ends.
#include "commands/fence/gaps.h"

#include "commands/fence/statement.h"
#include "frontend/source/unit.h"

#include <string.h>

enum { MAX_NESTING = 1000 };

typedef enum Setting { IN_FILE, IN_BLOCK, IN_BODY } Setting;

typedef struct Parser {
    Gaps *gaps;
    const Lexed *lexed;
    const char *text;
    Span span;
    size_t at;
    uint32_t nesting;
    uint32_t scope;
    bool is_in_macro;
    GapPlaces places;
} Parser;

static void parse_statement(Parser *parser, Setting setting);

static bool is_over(const Parser *parser) { return parser->at >= parser->span.count; }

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
    if (statement_may_store(parser->lexed, span))
        ARRAY_PUSH(&parser->gaps->obstacles,
                   (Obstacle){span.tokens[0].line, span.tokens[span.count - 1].line, reason});
}

static Gap gap_after(const Parser *parser, const Token *first, const Token *last) {
    return (Gap){.start = (size_t)(first->start - parser->text),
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
        if (sees(parser, 0, "( [ {")) depth++;
        if (sees(parser, 0, ") ] }") && depth > 0) depth--;
        parser->at++;
    } while (depth > 0 && !is_over(parser));
}

// The span is followed by its semicolon.
static void add_gap(Parser *parser, Span span, Setting setting) {
    const bool is_fence = statement_is_fence(parser->lexed, span);
    if (!is_fence && !statement_may_store(parser->lexed, span)) return;
    const Token *semicolon = &span.tokens[span.count];
    const bool needs_braces = is_fence || setting == IN_BODY;
    if (sees(parser, 0, "}") && sees(parser, 1, ")"))
        add_obstacle(parser, span, "it gives a statement expression its value");
    else if (needs_braces && semicolon->directives != span.tokens[0].directives)
        add_obstacle(parser, span, "it is a body without braces, and a directive runs through it");
    else if (needs_braces && statement_may_spill(parser->lexed, span))
        add_obstacle(parser, span,
                     "it is a body without braces, and braces around its macro could change the "
                     "meaning");
    else {
        Gap gap = gap_after(parser, span.tokens, semicolon);
        gap.is_fence = is_fence;
        gap.is_body = setting == IN_BODY;
        gap.calls = statement_calls(parser->lexed, span);
        ARRAY_PUSH(&parser->gaps->list, gap);
    }
}

// Likewise, for a body without braces.
static void add_gaps_around(Parser *parser, Span span, bool is_jump) {
    const Token *semicolon = &span.tokens[span.count];
    if (!(is_jump || statement_may_store(parser->lexed, span)) ||
        semicolon->directives != span.tokens[-1].directives ||
        statement_may_spill(parser->lexed, span))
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

// Also a function's definition, and a macro that is used as the head of a loop.
static void parse_simple(Parser *parser, Setting setting) {
    const size_t first = parser->at;
    const bool is_jump = accept(parser, "return goto break continue");
    bool is_expression = is_jump;
    while (!is_over(parser) && !sees(parser, 0, "; } if else for while do switch return case")) {
        const bool may_be_head = !is_expression && !sees(parser, 0, "struct union enum") &&
                                 (parser->at == first || sees(parser, 0, "("));
        is_expression |= sees(parser, 0, "=");
        skip_group(parser);
        if (!may_be_head || !accept(parser, "{")) continue;
        parser->scope += setting == IN_FILE;
        parse_block(parser);
        return;
    }
    const Span span = span_since(parser, first);
    if (!accept(parser, ";")) {
        parser->at += span.count == 0 && (setting == IN_FILE || !sees(parser, 0, "}"));
    } else if (parser->places == GAPS_EVERYWHERE) {
        if (setting == IN_BODY) add_gaps_around(parser, span, is_jump);
    } else if (is_jump) {
        add_obstacle(parser, span, "it is part of a return statement");
    } else if (setting != IN_FILE) {
        add_gap(parser, span, setting);
    }
}

static void parse_head(Parser *parser, const char *reason) {
    const size_t first = parser->at;
    if (sees(parser, 0, "(")) skip_group(parser);
    add_obstacle(parser, span_since(parser, first), reason);
}

static void skip_labels(Parser *parser) {
    for (;;) {
        if (accept(parser, "case"))
            while (!is_over(parser) && !accept(parser, ":")) skip_group(parser);
        else if (sees(parser, 1, ":") && parser->span.tokens[parser->at].is_word)
            parser->at += 2;
        else
            return;
    }
}

static void parse_unlabelled(Parser *parser, Setting setting) {
    static const char in_condition[] = "it is part of a condition";
    if (accept(parser, "{")) {
        parse_block(parser);
    } else if (accept(parser, "if while switch")) {
        parse_head(parser, in_condition);
        parse_statement(parser, IN_BODY);
    } else if (accept(parser, "for")) {
        parse_head(parser, "it is in the head of a for loop");
        parse_statement(parser, IN_BODY);
    } else if (accept(parser, "do")) {
        parse_statement(parser, IN_BODY);
        // A body's `else` has not been read yet.
        while (accept(parser, "else")) parse_statement(parser, IN_BODY);
        if (accept(parser, "while")) parse_head(parser, in_condition);
        accept(parser, ";");
    } else if (accept(parser, "else")) {
        // Which `if` it belongs to does not matter.
        parse_statement(parser, IN_BODY);
    } else {
        parse_simple(parser, setting);
    }
}

static void parse_statement(Parser *parser, Setting setting) {
    if (parser->nesting == MAX_NESTING) parser->at = parser->span.count;
    parser->nesting++;
    const size_t first = parser->at;
    skip_labels(parser);
    if (setting == IN_BLOCK && parser->at > first) add_boundary(parser, parser->at);
    parse_unlabelled(parser, setting);
    parser->nesting--;
}

static void parse_macro(Parser *parser, const Macro *macro) {
    parser->span = (Span){macro->body.items, macro->body.count};
    parser->at = 0;
    parser->scope++;
    parser->is_in_macro = true;
    while (!is_over(parser)) parse_block(parser);
}

Gaps gaps_find(const Source *source, const BuildOptions *options, GapPlaces places) {
    Gaps gaps = {0};
    Lexed lexed = {0};
    Parser parser = {
        .gaps = &gaps, .lexed = &lexed, .text = text_string(&source->text), .places = places};
    tokens_read(&lexed, parser.text);
    const size_t own_tokens = lexed.code.count;
    const size_t own_macros = lexed.macros.count;
    Unit unit;
    unit_open(&unit, source, &options->include_folders);
    for (size_t index = 0; index < unit.headers.count; index++)
        tokens_read(&lexed, text_string(&unit.headers.items[index].text));

    parser.span = (Span){lexed.code.items, own_tokens};
    while (!is_over(&parser)) parse_statement(&parser, IN_FILE);
    for (size_t index = 0; index < own_macros; index++)
        parse_macro(&parser, &lexed.macros.items[index]);
    gaps.has_dsl = lexed.includes_dsl;
    gaps.has_atomics = lexed.includes_atomics;
    tokens_release(&lexed);
    unit_close(&unit);
    return gaps;
}

void gaps_release(Gaps *gaps) {
    ARRAY_RELEASE(&gaps->list);
    ARRAY_RELEASE(&gaps->obstacles);
}

const char *gaps_explain(const Gaps *gaps, const Source *source, const Position *store) {
    if (strcmp(store->file, source->path) != 0)
        return "it is in an included file, and only the named file is edited";
    for (size_t index = 0; index < gaps->obstacles.count; index++) {
        const Obstacle *obstacle = &gaps->obstacles.items[index];
        if (obstacle->first_line <= store->line && store->line <= obstacle->last_line)
            return obstacle->reason;
    }
    return "no statement that can be edited ends between it and the next read";
}
