// The checker's flags set and clear macros, and it leaves out flags of the user's that do. So a
// careful translation preprocesses the file with each set of flags, and if that makes a difference,
// compiles the text that the user's flags give. The macros that wrap the atomic builtins are
// applied to that text only afterwards, so that no #if sees them.
//
// Most files could not tell, and should cost one run of the compiler. So a quick translation comes
// first, in which the compiler fails on anything that needs care. It cannot fail on a test of a
// wrapper, so the files that it has read are searched for one.
//
// The C++ library always could tell, and takes a second to compile. So a C++ file is only
// preprocessed here, and is compiled once its loops have been marked.
#include "frontend/instrument/translation.h"

#include "base/interner.h"
#include "frontend/instrument/dialect.h"
#include "frontend/instrument/recollection.h"
#include "frontend/source/intrinsics.h"
#include "frontend/source/lines.h"
#include "frontend/source/macro_tests.h"
#include "frontend/source/outline.h"
#include "frontend/source/pragmas.h"
#include "frontend/source/resources.h"

#include <ctype.h>
#include <string.h>

// The thread sanitizer turns atomics into calls with their memory orders; its library is never
// linked. Some of these only undo what a compiler may have been set up to do by default.
static const char *const common_flags[] = {"-g",
                                           "-gdwarf-5",
                                           "-fPIE",
                                           "-gno-split-dwarf",
                                           "-fno-lto",
                                           "-Wno-psabi",
                                           "-fplt",
                                           "-fno-sanitize=all",
                                           "-fsanitize=thread,integer-divide-by-zero,unreachable",
                                           "-fno-sanitize-recover=all",
                                           "-fno-omit-frame-pointer",
                                           "-fno-stack-protector",
                                           "-fno-stack-clash-protection",
                                           "-fno-jump-tables",
                                           "-fno-common",
                                           "-fdata-sections",
                                           "-ftls-model=local-exec",
                                           "-fno-asynchronous-unwind-tables",
                                           NULL};
static const char *const gcc_flags[] = {"-Wno-tsan",
                                        "-Wreturn-type",
                                        "-fsanitize=bounds-strict",
                                        "-fstack-reuse=none",
                                        "--param=tsan-distinguish-volatile=1",
                                        "--param=tsan-instrument-func-entry-exit=0",
                                        NULL};
static const char *const clang_flags[] = {"-fsanitize=array-bounds",
                                          "-fno-addrsig",
                                          "-mllvm",
                                          "-tsan-distinguish-volatile",
                                          "-mllvm",
                                          "-tsan-instrument-read-before-write",
                                          "-mllvm",
                                          "-tsan-instrument-func-entry-exit=0",
                                          NULL};

// A function that forgets to return its value would run on into the next. And `delete` is to
// tell what size it takes the object to have.
static const CompilerFlags cpp_flags = {
    .common = (const char *const[]){"-fsanitize=return", "-fsized-deallocation", NULL},
    .gcc = (const char *const[]){"-fno-gnu-unique", NULL},
    .more = &dialect_flags};

// A quick translation poisons these: the words of pragmas.h, and the macros and features in which
// those flags can differ from a compiler's defaults.
static const char watched_words[] =
    "omp acc optimize __optimize__ "
    "__SANITIZE_THREAD__ __SANITIZE_ADDRESS__ __SANITIZE_HWADDRESS__ thread_sanitizer "
    "__thread_sanitizer__ undefined_behavior_sanitizer __undefined_behavior_sanitizer__ "
    "address_sanitizer __address_sanitizer__ hwaddress_sanitizer memory_sanitizer leak_sanitizer "
    "__PIC__ __pic__ __PIE__ __pie__ __SSP__ __SSP_ALL__ __SSP_STRONG__ __SSP_EXPLICIT__ __CET__ "
    "__GCC_HAVE_DWARF2_CFI_ASM __AVX__ __AVX2__ __AVXVNNI__ __FMA__ __F16C__ __AVX512F__ "
    "__AVX512BW__ __AVX512CD__ __AVX512DQ__ __AVX512VL__ __BIGGEST_ALIGNMENT__ __ARM_ARCH "
    "__ARM_FEATURE_ATOMICS __ARM_FEATURE_RCPC __ARM_FEATURE_CRC32 __ARM_FEATURE_SVE "
    "__ARM_FEATURE_BTI_DEFAULT __ARM_FEATURE_PAC_DEFAULT";

static const char unwrapped[] = "-DPICKLOCK_UNWRAPPED";

// With `words`, which end with NULL, and the checker's flags if that is what they are sifted for.
static bool run(const Translation *translation, const Source *source, const char *const *words,
                CompilerFlags flags, Text *output, Error *error) {
    char *overrides =
        string_format("-isystem%s/picklock/overrides", resource_folder(RESOURCE_INCLUDE));
    char *overrides_of_processor = string_format("%s/%s", overrides, dialect_overrides);
    const bool is_cpp = language_of(source->path) == LANGUAGE_CPP;
    char *overrides_of_language = string_format("%s/%s", overrides, is_cpp ? "c++" : ".");
    const CompilerFlags checking = {common_flags, gcc_flags, clang_flags,
                                    .more = is_cpp ? &cpp_flags : &dialect_flags};
    const CompilerFlags prelude = {
        .common = (const char *const[]){overrides, overrides_of_processor, overrides_of_language,
                                        "-DPICKLOCK_CHECK", "-include", "picklock/prelude.h", NULL},
        .more = flags.sifting == SIFT_FOR_CHECKING ? &checking : NULL};
    flags.common = words;
    flags.more = &prelude;
    const bool ok = compiler_compile(source, translation->options, &flags, output, error);
    release(overrides_of_language);
    release(overrides_of_processor);
    release(overrides);
    return ok;
}

// Without optimisation each access in the source is one in the code. `stage` is the flag that says
// where the compiler stops.
static bool compile(const Translation *translation, const Source *source, const char *stage,
                    OwnedStrings *warnings, Text *output, Error *error) {
    StringList words = {0};
    ARRAY_PUSH(&words, stage);
    ARRAY_PUSH(&words, "-O0");
    // Clang would expand its own macros, such as `linux`, a second time.
    if (source->is_preprocessed) ARRAY_PUSH(&words, "-undef");
    if (!translation->has_builtins) ARRAY_PUSH(&words, "-fno-builtin");
    for (size_t index = 0; index < translation->flags_of_builtins.count; index++)
        ARRAY_PUSH(&words, translation->flags_of_builtins.items[index]);
    ARRAY_PUSH(&words, NULL);
    const bool ok =
        run(translation, source, words.items,
            (CompilerFlags){.sifting = SIFT_FOR_CHECKING, .warnings = warnings}, output, error);
    ARRAY_RELEASE(&words);
    return ok;
}

static bool compile_once(Translation *translation, const Source *source, OwnedStrings *warnings,
                         Error *error) {
    const StringList *flags = &translation->options->flags;
    Text *assembly = &translation->assembly;
    const bool is_slow = language_of(source->path) == LANGUAGE_CPP;
    if (is_slow && recollection_find(source, flags, assembly, warnings)) return true;
    if (!compile(translation, source, "-S", warnings, assembly, error)) return false;
    if (is_slow) recollection_keep(source, flags, assembly, warnings);
    return true;
}

bool translation_show(const Source *source, const BuildOptions *options, Text *text, Error *error) {
    return run(&(Translation){.options = options}, source,
               (const char *const[]){"-E", "-dD", "-dI", unwrapped, NULL},
               (CompilerFlags){.sifting = SIFT_FOR_MACROS}, text, error);
}

bool translation_preprocess(Translation *translation, Error *error) {
    return translation->preprocessed.count > 0 || compile(translation, &translation->source, "-E",
                                                          NULL, &translation->preprocessed, error);
}

bool translation_compile(Translation *translation, const Text *edited, Error *error) {
    const Source source = {
        .path = translation->source.path, .text = *edited, .is_preprocessed = true};
    // For C++ this is the only run of the compiler proper.
    const bool is_first =
        translation_language(translation) == LANGUAGE_CPP && translation->warnings.count == 0;
    return compile_once(translation, &source, is_first ? &translation->warnings : NULL, error);
}

// Also in strings and definitions.
static bool has_any_word(const char *text, const char *words) {
    while (*text != '\0') {
        size_t length = 0;
        while (isalnum((unsigned char)text[length]) || text[length] == '_') length++;
        if (length > 0 && is_among(text, length, words)) return true;
        text += length > 0 ? length : 1;
    }
    return false;
}

// A macro that is older than the poison may use the words freely. It may also test a wrapper, or
// have the name of one.
static bool may_be_quick(const BuildOptions *options) {
    for (size_t index = 0; index < options->defines.count; index++)
        if (has_any_word(options->defines.items[index], watched_words) ||
            has_any_word(options->defines.items[index], "init defined") ||
            string_starts_with(options->defines.items[index], "__"))
            return false;
    return !compiler_has_user_flags(options);
}

static bool spells_init(const Source *source) {
    Lexed lexed = {0};
    tokens_read(&lexed, text_string(&source->text));
    bool does = false;
    for (size_t index = 0; index < lexed.code.count; index++)
        does |= token_is(&lexed.code.items[index], "init");
    tokens_release(&lexed);
    return does;
}

static size_t count_occurrences(const char *text, const char *word) {
    size_t count = 0;
    for (text = strstr(text, word); text != NULL; text = strstr(text + 1, word)) count++;
    return count;
}

// Clang lets a builtin be called in ways that no macro sees, however the source spells that. A
// compare-exchange then comes without its announcement, as one of the __sync builtins rightly does.
static bool may_have_escaped_wrapper(const char *assembly) {
    const size_t compares = count_occurrences(assembly, "_compare_exchange_val");
    return compares > 0 && compares != count_occurrences(assembly, "picklock_announce_compare");
}

// Only a poison on `init` shows that no header names it. Where the file itself does, that would
// fail for nothing. No -O0 is given, so that the prelude can see whether this compiler optimises by
// default. It may fail with no error.
static bool translate_quickly(Translation *translation, Error *error) {
    translation->may_name_init = spells_init(&translation->source);
    char *poison = string_format("-DPICKLOCK_WATCH=_Pragma(\"GCC poison %s%s\")", watched_words,
                                 translation->may_name_init ? "" : " init");
    const char *const words[] = {
        "-S", "-fno-builtin", poison, "-Werror=implicit-function-declaration", "-Wfatal-errors",
        NULL};
    Text *assembly = &translation->assembly;
    StringList *headers = &translation->headers;
    const CompilerFlags flags = {
        .sifting = SIFT_FOR_CHECKING, .warnings = &translation->warnings, .headers = headers};
    const bool ok = run(translation, &translation->source, words, flags, assembly, error) &&
                    !may_have_escaped_wrapper(text_string(assembly)) &&
                    !macro_tests_may_meet_wrappers(&translation->source, headers);
    if (!ok) {
        owned_strings_release(&translation->warnings);
        text_release(assembly);
        ARRAY_RELEASE(headers);
    }
    release(poison);
    return ok;
}

// A call of the library must stay a call, to be modelled. But it is only as a builtin that a
// function which was never declared has its right type, as it has in the user's build.
static void choose_builtins(Translation *translation) {
    const char *text = text_string(&translation->preprocessed);
    Outline outline;
    outline_open(&outline, text);
    Interner declared = {0};
    Interner used = {0};
    for (size_t at = 1; at + 1 < outline.lexed.code.count; at++) {
        const Token *name = outline_token(&outline, at);
        if (!name->is_word) continue;
        if (outline.places[at].enclosing == NOWHERE) {
            if (outline_is(&outline, at + 1, "("))
                interner_add(&declared, name->start, name->length);
        } else if (interner_find(&declared, name->start, name->length) != NOT_INTERNED &&
                   interner_add(&used, name->start, name->length) ==
                       translation->flags_of_builtins.count) {
            ARRAY_PUSH(&translation->flags_of_builtins,
                       string_format("-fno-builtin-%.*s", (int)name->length, name->start));
        }
    }
    translation->has_builtins = true;
    interner_release(&declared);
    interner_release(&used);
    outline_close(&outline);
}

static bool check_syntax(const Translation *translation, OwnedStrings *warnings, Error *error) {
    return run(translation, &translation->source,
               (const char *const[]){"-fsyntax-only", unwrapped, NULL},
               (CompilerFlags){.sifting = SIFT_FOR_MACROS, .warnings = warnings}, NULL, error);
}

bool translation_check_as_shipped(const Translation *translation, Error *error) {
    return check_syntax(translation, NULL, error);
}

bool translation_is_good_as_shipped(const Translation *translation) {
    Error failure = {0};
    // Only the compiler's own refusal shows that it is not.
    const bool is_good = check_syntax(translation, NULL, &failure) || failure.kind != ERROR_INPUT;
    error_release(&failure);
    return is_good;
}

// The warnings come from a run of their own, since expanded macros would draw others.
static bool compile_as_shipped(Translation *translation, Line difference, Error *error) {
    if (!check_syntax(translation, &translation->warnings, error)) return false;
    Error failure = {0};
    OwnedStrings warnings = {0};
    const Source source = {.path = translation->source.path,
                           .text = translation->preprocessed,
                           .is_preprocessed = true};
    const bool ok =
        compile(translation, &source, "-S", &warnings, &translation->assembly, &failure);
    // GCC gives this one only as it makes code.
    for (size_t index = 0; index < warnings.count; index++)
        if (strstr(warnings.items[index], MISSING_RESULT_WARNING) != NULL &&
            !compiler_is_clang(translation_language(translation)))
            ARRAY_PUSH(&translation->warnings, duplicate_string(warnings.items[index]));
    owned_strings_release(&warnings);
    if (ok) return true;
    if (failure.kind == ERROR_INPUT)
        error_set(
            error, ERROR_INPUT,
            "%s:%lu: the macros of your compiler flags, such as __OPTIMIZE__ or __AVX2__, choose "
            "code here that cannot be checked, since it needs those flags. Without them %s",
            difference.path, difference.number, failure.message);
    error_set(error, failure.kind, "%s", failure.message);
    error_release(&failure);
    return false;
}

// Only an optimised build has macros that the overrides hide or add.
static bool check_overrides(const Translation *translation, const char *shipped, Error *error) {
    const char *const words[] = {
        "-E", "-dD", unwrapped, "-DPICKLOCK_CHECK", "-include", "picklock/prelude.h", NULL};
    Text bare = {0};
    const bool ok =
        compiler_compile(&translation->source, translation->options,
                         &(CompilerFlags){.common = words, .sifting = SIFT_FOR_MACROS}, &bare,
                         error) &&
        macro_tests_check_overrides(&translation->source, shipped, text_string(&bare), error);
    text_release(&bare);
    return ok;
}

// Preprocesses the text once more, with no macros but the wrappers and those that they need. What
// comes before the mark is from the flags, which may -include a header again.
static bool wrap_builtins(const Translation *translation, const char *shipped, Text *wrapped,
                          Error *error) {
    static const char mark[] = "\npicklock_text_starts_here\n";
    Source source = {.path = translation->source.path};
    for (Line line = lines_first(shipped); *line.start != '\0'; lines_advance(&line)) {
        const Token name = lines_defined_name(line);
        if (name.length > 0 && !string_starts_with(name.start, "__ATOMIC_") &&
            !token_is_among(&name, "__clang__ __cplusplus"))
            text_format(&source.text, "#undef %.*s\n", (int)name.length, name.start);
    }
    text_format(&source.text, "#include <picklock/wrappers.h>%s", mark);
    lines_drop_definitions(shipped, &source.text);
    Text output = {0};
    const bool ok = run(translation, &source, (const char *const[]){"-E", "-w", unwrapped, NULL},
                        (CompilerFlags){.sifting = SIFT_FOR_MACROS}, &output, error);
    const char *start = strstr(text_string(&output), mark);
    if (start != NULL) text_append(wrapped, start + strlen(mark));
    text_release(&output);
    text_release(&source.text);
    return ok && (start != NULL || error_set(error, ERROR_INPUT,
                                             "the C compiler did not preprocess %s", source.path));
}

// `shipped` is what the user's flags make of the source, with its definitions and no wrappers.
// `own` is the part of it that may hold what cannot be checked.
static bool wrap_shipped(const Translation *translation, const char *shipped, const char *own,
                         Text *wrapped, Error *error) {
    const bool is_optimised = strstr(shipped, "\n#define __OPTIMIZE__ ") != NULL;
    return pragmas_check(own, translation_language(translation), error) &&
           macro_tests_check_builtins(own, is_optimised, error) &&
           (!is_optimised || check_overrides(translation, shipped, error)) &&
           wrap_builtins(translation, shipped, wrapped, error);
}

// The standard library has OpenMP's pragmas, for algorithms that are refused anyway, and an init().
static bool prepare_cpp(Translation *translation, const char *shipped, Error *error) {
    Text own = {0};
    lines_blank_system_headers(shipped, &own);
    translation->may_name_init = has_any_word(text_string(&own), "init");
    const bool ok =
        wrap_shipped(translation, shipped, text_string(&own), &translation->preprocessed, error);
    text_release(&own);
    return ok;
}

static bool translate_with_care(Translation *translation, const char *shipped, Error *error) {
    if (translation_language(translation) == LANGUAGE_CPP)
        return prepare_cpp(translation, shipped, error);
    translation->may_name_init = has_any_word(shipped, "init");
    Text wrapped = {0};
    if (!wrap_shipped(translation, shipped, shipped, &wrapped, error)) {
        text_release(&wrapped);
        return false;
    }
    // If the checker's flags lead to an #error, the text stays empty and so differs.
    translation_preprocess(translation, NULL);
    Line difference;
    const bool differs =
        lines_differ(text_string(&wrapped), text_string(&translation->preprocessed), &difference);
    if (differs) {
        text_release(&translation->preprocessed);
        text_append(&translation->preprocessed, text_string(&wrapped));
        intrinsics_drop_unused(&translation->preprocessed);
    }
    choose_builtins(translation);
    const bool ok = differs ? compile_as_shipped(translation, difference, error)
                            : compile(translation, &translation->source, "-S",
                                      &translation->warnings, &translation->assembly, error);
    text_release(&wrapped);
    return ok;
}

bool translation_open(Translation *translation, const Source *source, const char *ending,
                      const BuildOptions *options, Error *error) {
    *translation =
        (Translation){.source = {.path = duplicate_string(source->path),
                                 .is_as_on_disk = source->is_as_on_disk && ending == NULL},
                      .options = options};
    text_append_bytes(&translation->source.text, source->text.items, source->text.count);
    if (ending != NULL) text_format(&translation->source.text, "\n\n%s\n", ending);
    if (options->is_for_support)
        return compile_once(translation, &translation->source, NULL, error);
    if (translation_language(translation) == LANGUAGE_C && may_be_quick(options)) {
        if (translate_quickly(translation, error)) return true;
        if (error->message != NULL &&
            (error->kind != ERROR_INPUT || compiler_hit_thread_limit(error)))
            return false;
        error_release(error);
    }
    Text shipped = {0};
    // GCC would put line markers within a line, where one could part a builtin from its arguments.
    const CompilerFlags flags = {.gcc = (const char *const[]){"-ftrack-macro-expansion=0", NULL},
                                 .sifting = SIFT_FOR_MACROS};
    const bool ok =
        run(translation, &translation->source, (const char *const[]){"-E", "-dD", unwrapped, NULL},
            flags, &shipped, error) &&
        translate_with_care(translation, text_string(&shipped), error);
    lines_list_headers(text_string(&shipped), &translation->headers);
    if (shipped.count == 0) pragmas_explain_header(error);
    text_release(&shipped);
    return ok;
}

void translation_close(Translation *translation) {
    source_release(&translation->source);
    owned_strings_release(&translation->warnings);
    ARRAY_RELEASE(&translation->headers);
    text_release(&translation->preprocessed);
    text_release(&translation->assembly);
    owned_strings_release(&translation->flags_of_builtins);
}
