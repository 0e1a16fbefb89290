// The command line: each spelling of a flag, each kind of value, and what is refused. The commands
// are made up here, so that this tests the parser and the option table alone.
#include "commands/command_line/help.h"
#include "commands/command_line/parse.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

static const Command check = {.name = "check", .bit = COMMAND_CHECK, .operands = {OPERAND_LOCK}};
static const Command stress = {
    .name = "stress", .bit = COMMAND_STRESS, .operands = {OPERAND_LOCK}, .repeats = true};
static const Command litmus = {
    .name = "litmus", .bit = COMMAND_LITMUS, .operands = {OPERAND_LITMUS}};
static const Command replay = {
    .name = "replay", .bit = COMMAND_REPLAY, .operands = {OPERAND_LOCK, OPERAND_RESULT}};

static Arguments accepted(const Command *command, const char *const *words) {
    Arguments arguments;
    Error error = {0};
    const bool parsed = parse_arguments(command, words, &arguments, &error);
    if (!parsed) error_report(&error);
    assert(parsed);
    return arguments;
}

static void refused(const Command *command, const char *const *words, const char *phrase) {
    Arguments arguments;
    Error error = {0};
    const bool parsed = parse_arguments(command, words, &arguments, &error);
    const bool as_expected = !parsed && error.kind == ERROR_INPUT && strstr(error.message, phrase);
    if (!as_expected)
        fprintf(stderr, "wanted '%s', got '%s'\n", phrase, parsed ? "" : error.message);
    assert(as_expected);
    error_release(&error);
    arguments_release(&arguments);
}

static void test_defaults(void) {
    Arguments got = accepted(&check, WORDS("a.c"));
    assert(got.check.build.threads == 2 && got.check.build.has_default_threads &&
           got.check.properties == 0);
    assert(got.check.models.count == 0);
    arguments_release(&got);

    got = accepted(&litmus, WORDS("a.litmus"));
    assert(got.check.models.count == 1 && strcmp(got.check.models.items[0]->name, "tso") == 0);
    arguments_release(&got);

    got = accepted(&litmus, WORDS("a.litmus", "--memory", "sc"));
    assert(got.check.models.count == 1 && strcmp(got.check.models.items[0]->name, "sc") == 0);
    arguments_release(&got);

    got = accepted(&stress, WORDS("a.c"));
    assert(got.seconds == 1 && strcmp(got.workload, "counter") == 0 && got.build == NULL);
    assert(got.thread_counts == 1 << 1);
    arguments_release(&got);
}

static void test_spellings(void) {
    const char *const *const lines[] = {WORDS("-n", "3", "a.c"), WORDS("a.c", "-n3"),
                                        WORDS("-n=3", "--", "a.c"), WORDS("a.c", "--threads=3"),
                                        WORDS("-n", "5", "a.c", "--threads", "3")};
    for (size_t index = 0; index < COUNT_OF(lines); index++) {
        Arguments got = accepted(&check, lines[index]);
        assert(got.check.build.threads == 3 && !got.check.build.has_default_threads);
        assert(got.files.count == 1 && strcmp(got.files.items[0], "a.c") == 0);
        arguments_release(&got);
    }
    Arguments got = accepted(&check, WORDS("--", "--json"));
    assert(!got.json && strcmp(got.files.items[0], "--json") == 0);
    arguments_release(&got);
}

static void test_values(void) {
    Arguments got = accepted(&check, WORDS("a.c", "-DA=1,2", "-D", "B", "-Iinclude", "--json",
                                           "--property", "fcfs,assertions", "--property=data-races",
                                           "--max-memory=1.5G", "--timeout", "0.25", "--random=2",
                                           "--seed", "18446744073709551615", "--buffer=64"));
    const StringList *defines = &got.check.build.defines;
    assert(defines->count == 2 && strcmp(defines->items[0], "A=1,2") == 0);
    assert(strcmp(got.check.build.include_folders.items[0], "include") == 0);
    assert(got.check.properties ==
           (PROPERTY_BIT(PROPERTY_FCFS) | PROPERTY_BIT(PROPERTY_ASSERTIONS) |
            PROPERTY_BIT(PROPERTY_DATA_RACES)));
    assert(got.max_memory == (uint64_t)1536 << 20 && got.timeout == 0.25 && got.json);
    assert(got.check.seed == UINT64_MAX && got.check.random_seconds == 2 && got.check.buffer == 64);
    arguments_release(&got);

    got = accepted(&stress, WORDS("a.c", "-n", "4,1,4,64", "b.c"));
    assert(got.thread_counts == (UINT64_C(1) << 63 | 1 << 3 | 1 << 0));
    assert(got.check.build.threads == 4 && got.files.count == 2);
    arguments_release(&got);
}

static void test_bad_values(void) {
    const char *const counts[] = {"0",  "65",  "-1",  "+2",         "2x",
                                  " 2", "1,2", "2.0", "4294967298", "18446744073709551618"};
    for (size_t index = 0; index < COUNT_OF(counts); index++)
        refused(&check, WORDS("a.c", "-n", counts[index]), "-n takes a whole number from 1 to 64");
    const char *const amounts[] = {"0", "-1", "nan", "inf", "0x10", "1e99", "G", "2X", ".", "1..2"};
    for (size_t index = 0; index < COUNT_OF(amounts); index++) {
        refused(&check, WORDS("a.c", "--timeout", amounts[index]), "--timeout takes seconds");
        refused(&check, WORDS("a.c", "--max-memory", amounts[index]), "--max-memory takes a size");
    }
    refused(&check, WORDS("a.c", "--max-memory", "99999999999T"), "takes a size");
    refused(&stress, WORDS("a.c", "-n", "1,,2"), "not ''");
    refused(&check, WORDS("a.c", "--property", "fcfs,"), "unknown property ''");
    refused(&check, WORDS("a.c", "-D", "3x"), "-D takes NAME");
    refused(&check, WORDS("a.c", "-DTHREADS=3"), "with -n");
}

static void test_bad_lines(void) {
    refused(&check, WORDS("a.c", "--dot"), "--dot needs a value");
    refused(&check, WORDS("a.c", "--dot="), "--dot needs a value");
    refused(&check, WORDS("a.c", "--dot", "--json"), "--dot needs a value");
    refused(&check, WORDS("a.c", "--json=yes"), "takes no value");
    refused(&check, WORDS("a.c", "--seed", "7"), "without --random");
    refused(&check, WORDS("--json"), "check needs FILE.c");
    refused(&check, WORDS("a.c", "b.c"), "'b.c' is one argument too many");
    refused(&replay, WORDS("a.c"), "replay needs RESULT.json");
    refused(&stress, WORDS("a.c", "--json", "--csv"), "choose one of --json and --csv");
}

static void test_suggestions(void) {
    refused(&check, WORDS("a.c", "--memroy=sc"), "'--memroy'; did you mean '--memory'?");
    refused(&check, WORDS("a.c", "-json"), "did you mean '--json'?");
    refused(&check, WORDS("a.c", "-html", "page"), "did you mean '--html'?");
    refused(&check, WORDS("a.c", "--properties", "fcfs"), "did you mean '--property'?");
    refused(&check, WORDS("a.c", "--zzz"), "see 'picklock check --help'");
    refused(&check, WORDS("a.c", "--property", "deadlock"), "did you mean 'deadlock-freedom'?");
    refused(&check, WORDS("a.c", "--property", "mutual_exclusion"), "mean 'mutual-exclusion'?");
    refused(&check, WORDS("a.c", "--memory", "TSO"), "did you mean 'tso'?");
    refused(&check, WORDS("a.c", "--memory", "arm"), "choose sc, tso or c11");
    refused(&stress, WORDS("a.c", "--build", "avx"), "did you mean 'avx2'?");
}

// No example here has a space inside a word.
static void test_examples_parse(const Command *command) {
    assert(command->examples[0].words != NULL);
    for (size_t index = 0; index < MAX_EXAMPLES && command->examples[index].words; index++) {
        char *line = duplicate_string(command->examples[index].words);
        StringList words = {0};
        for (char *rest = *line != '\0' ? line : NULL; rest != NULL;) {
            const char *word = strsep(&rest, " ");
            ARRAY_PUSH(&words, word);
        }
        ARRAY_PUSH(&words, NULL);
        Arguments got = accepted(command, words.items);
        arguments_release(&got);
        ARRAY_RELEASE(&words);
        release(line);
    }
}

static void test_no_flag_has_two_meanings(const Command *command) {
    for (const Option *each = option_next(command, NULL); each; each = option_next(command, each))
        for (const Option *later = option_next(command, each); later != NULL;
             later = option_next(command, later))
            assert(strcmp(each->name, later->name) != 0);
}

int main(void) {
    test_defaults();
    test_spellings();
    test_values();
    test_bad_values();
    test_bad_lines();
    test_suggestions();
    for (const Command *each = commands; each->name != NULL; each++) {
        test_examples_parse(each);
        test_no_flag_has_two_meanings(each);
    }
    return 0;
}
