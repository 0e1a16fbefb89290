// A good file costs one run of the compiler here. Whatever else may be the matter (the other family
// of compiler, a header in UTF-16, pasted punctuation) is looked into only after that run has
// failed.
#include "frontend/source/compiler.h"

#include "base/interner.h"
#include "base/process.h"
#include "base/utf8.h"
#include "frontend/source/advice.h"
#include "frontend/source/lines.h"
#include "frontend/source/resources.h"
#include "frontend/source/typography.h"
#include "frontend/source/user_flags.h"

#include <ctype.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef enum Family { FAMILY_UNKNOWN, FAMILY_GCC, FAMILY_CLANG } Family;

typedef struct Compilation {
    const Source *source;
    const BuildOptions *options;
    const CompilerFlags *flags;
    ProcessResult result;
} Compilation;

// Each family rejects the other's first flag. So a wrong guess fails, and cannot quietly drop a
// flag on which the checker relies.
static const char *const own_flags[][4] = {
    [FAMILY_GCC] = {"-ftrack-macro-expansion=2"},
    [FAMILY_CLANG] = {"-fno-addrsig", "-fdebug-compilation-dir=.", "-Werror=unicode-whitespace"},
};

static const struct {
    const char *variable;
    const char *usual_command;
    const char *role;
    const char *remedy;
    const char *source_kind; // for -x
    const char *preprocessed_kind;
} drivers[LANGUAGE_COUNT] = {
    [LANGUAGE_C] = {"CC", "cc", "the C compiler", "install gcc or clang, or set CC to one", "c",
                    "cpp-output"},
    [LANGUAGE_CPP] = {"CXX", "c++", "the C++ compiler", "install g++ or clang, or set CXX to one",
                      "c++", "c++-cpp-output"},
};

// Set once a guess has proved wrong.
static _Atomic(Family) corrected_families[LANGUAGE_COUNT];

// The words of a command are borrowed, or interned.
static void add_all(StringList *command, const char *const *words) {
    for (; words != NULL && *words != NULL; words++) ARRAY_PUSH(command, *words);
}

// A compiler gives a meaning of its own to a folder that starts with -, @, = or $.
static void add_folder(StringList *command, const char *flag, const char *folder) {
    ARRAY_PUSH(command, flag);
    ARRAY_PUSH(command, strchr("-@=$", *folder) == NULL ? folder : intern_format("./%s", folder));
}

static void add_users_flags(StringList *command, const StringList *flags, Language language,
                            Sifting sifting) {
    for (size_t k = 0; k < flags->count; k++) {
        if (!user_flag_suits(flags->items[k], language)) continue;
        const FlagFate fate = user_flag_fate(k > 0 ? flags->items[k - 1] : NULL, flags->items[k]);
        if (sifting == SIFT_NOTHING ||
            (fate != FLAG_IS_DROPPED && (fate != FLAG_SETS_MACROS || sifting == SIFT_FOR_MACROS)))
            ARRAY_PUSH(command, flags->items[k]);
    }
}

static StringList compiler_command(Language language, Sifting sifting) {
    StringList words = {0};
    for (const char *at = getenv(drivers[language].variable);
         at != NULL && *(at += strspn(at, " \t")) != '\0'; at += strcspn(at, " \t"))
        ARRAY_PUSH(&words, intern_format("%.*s", (int)strcspn(at, " \t"), at));
    StringList command = {0};
    add_users_flags(&command, &words, language, sifting);
    if (command.count == 0) ARRAY_PUSH(&command, drivers[language].usual_command);
    ARRAY_RELEASE(&words);
    return command;
}

static bool accept_user_flags(Language language, const BuildOptions *options, Error *error) {
    StringList command = compiler_command(language, SIFT_FOR_CHECKING);
    const size_t in_variable = command.count;
    add_users_flags(&command, &options->flags, language, SIFT_FOR_CHECKING);
    bool is_accepted = true;
    for (size_t k = 1; k < command.count; k++)
        if (user_flag_fate(command.items[k - 1], command.items[k]) == FLAG_IS_REFUSED)
            is_accepted = error_set(
                error, ERROR_INPUT,
                "code that is compiled with %s cannot be checked%s; take that flag out of %s",
                command.items[k],
                string_starts_with(command.items[k], "-fopenmp") ? ", since OpenMP is not modelled"
                                                                 : "",
                k < in_variable ? drivers[language].variable : "--cflag");
    ARRAY_RELEASE(&command);
    return is_accepted;
}

bool compiler_has_user_flags(const BuildOptions *options) {
    StringList command = compiler_command(LANGUAGE_C, SIFT_NOTHING);
    const bool has_flags = command.count > 1 || options->flags.count > 0;
    ARRAY_RELEASE(&command);
    return has_flags;
}

static Family guess_family(Language language) {
    if (corrected_families[language] != FAMILY_UNKNOWN) return corrected_families[language];
    StringList command = compiler_command(language, SIFT_NOTHING);
    Family family = FAMILY_GCC;
    for (size_t k = 0; k < command.count; k++)
        if (strstr(path_last_part(command.items[k]), "clang") != NULL) family = FAMILY_CLANG;
    ARRAY_RELEASE(&command);
    return family;
}

bool compiler_is_clang(Language language) { return guess_family(language) == FAMILY_CLANG; }

const char *compiler_describe(Language language) {
    const char *const search_paths[] = {"CPATH", language == LANGUAGE_C ? "C_INCLUDE_PATH"
                                                                        : "CPLUS_INCLUDE_PATH"};
    const char *command = getenv(drivers[language].variable);
    const char *flags = command != NULL ? strstr(command, " -") : NULL;
    const char *words = intern_format("%s%s", compiler_is_clang(language) ? "clang" : "gcc",
                                      flags != NULL ? flags : "");
    for (size_t k = 0; k < COUNT_OF(search_paths); k++)
        if (getenv(search_paths[k]) != NULL)
            words = intern_format("%s %s=%s", words, search_paths[k], getenv(search_paths[k]));
    return words;
}

// Releases the command, and whatever the result held before.
static bool run_command(Language language, StringList *command, ProcessRequest request,
                        ProcessResult *result, Error *error) {
    ARRAY_PUSH(command, NULL);
    request.arguments = command->items;
    request.role = drivers[language].role;
    request.remedy = drivers[language].remedy;
    process_result_release(result);
    const bool ended = process_run(&request, result, error);
    ARRAY_RELEASE(command);
    return ended;
}

static void add_options(StringList *command, const BuildOptions *options) {
    if (!options->leaves_threads_undefined)
        ARRAY_PUSH(command, intern_format("-DTHREADS=%u", options->threads));
    for (size_t k = 0; k < options->defines.count; k++)
        ARRAY_PUSH(command, intern_format("-D%s", options->defines.items[k]));
    add_folder(command, "-I", resource_folder(RESOURCE_INCLUDE));
    for (size_t k = 0; k < options->include_folders.count; k++)
        add_folder(command, "-I", options->include_folders.items[k]);
}

// GCC hands a file's base name on to its own programs, where these too would be options.
static bool looks_like_option(const char *path) {
    return strspn(path, "-@") > 0 || strspn(path_last_part(path), "-@") > 0;
}

static bool names_standard(const StringList *command) {
    for (size_t k = 1; k < command->count; k++)
        if (string_starts_with(command->items[k], "-std=")) return true;
    return false;
}

static bool compile_as(Family family, Compilation *job, Error *error) {
    const char *path = job->source->path;
    const Language language = language_of(path);
    StringList command = compiler_command(language, job->flags->sifting);
    // Before any that the user gives, since the last counts.
    if (language == LANGUAGE_CPP && !names_standard(&command)) ARRAY_PUSH(&command, "-std=gnu++20");
    Text input = {0};
    add_all(&command, own_flags[family]);
    if (!job->source->is_as_on_disk || looks_like_option(path)) {
        if (!job->source->is_preprocessed) lines_append_directive(&input, path, 1);
        text_append(&input, text_string(&job->source->text));
        add_folder(&command, "-iquote",
                   intern_format("%.*s", (int)(path_last_part(path) - path), path));
        // GCC would quote its lines from the disk, where they are different.
        if (family == FAMILY_GCC) ARRAY_PUSH(&command, "-fno-diagnostics-show-caret");
        path = PROCESS_INPUT_PATH;
    }
    const char *kind = job->source->is_preprocessed ? drivers[language].preprocessed_kind
                                                    : drivers[language].source_kind;
    add_options(&command, job->options);
    add_all(&command,
            (const char *const[]){"-pipe", "-o", PROCESS_PRODUCT_PATH, "-x", kind, path, NULL});
    if (job->flags->headers != NULL) ARRAY_PUSH(&command, "-H");
    for (const CompilerFlags *flags = job->flags; flags != NULL; flags = flags->more) {
        add_all(&command, flags->common);
        add_all(&command, family == FAMILY_GCC ? flags->gcc : flags->clang);
    }
    // Last, so that a header of the user's own -include is read after the prelude.
    add_users_flags(&command, &job->options->flags, language, job->flags->sifting);
    const bool ended =
        run_command(language, &command, (ProcessRequest){.input = &input}, &job->result, error);
    text_release(&input);
    return ended;
}

static bool rejects_family(const ProcessResult *result, Family family) {
    return result->status != 0 &&
           strstr(text_string(&result->messages), own_flags[family][0]) != NULL;
}

static bool compile(Compilation *job, Error *error) {
    const Language language = language_of(job->source->path);
    const Family guess = guess_family(language);
    if (!compile_as(guess, job, error)) return false;
    if (!rejects_family(&job->result, guess)) return true;
    const Family other = guess == FAMILY_GCC ? FAMILY_CLANG : FAMILY_GCC;
    corrected_families[language] = other;
    return compile_as(other, job, error);
}

static bool fail_with(const char *path, const char *what, const Text *details, Error *error) {
    Text valid = {0};
    utf8_append_valid(&valid, details->items, details->count);
    while (valid.count > 0 && valid.items[valid.count - 1] == '\n')
        valid.items[--valid.count] = '\0';
    error_set(error, ERROR_INPUT, "%s %s:%s%s", path, what,
              *text_string(&valid) == '\n' ? "" : "\n", text_string(&valid));
    text_release(&valid);
    return false;
}

static const char thread_limit_ending[] = ", by its THREAD_LIMIT";

// Sets the error if the assertion that THREAD_LIMIT makes in picklock.h has failed.
static void explain_thread_limit(const Compilation *job, Error *error) {
    static const char opening[] = "\"picklock: THREAD_LIMIT: this lock ";
    const char *found = strstr(text_string(&job->result.messages), opening);
    if (found == NULL) return;
    found += strlen(opening);
    error_set(error, ERROR_INPUT, "-n %u is too many for %s, which %.*s%s", job->options->threads,
              job->source->path, (int)strcspn(found, "\"\n"), found, thread_limit_ending);
}

bool compiler_hit_thread_limit(const Error *error) {
    return error->message != NULL && string_ends_with(error->message, thread_limit_ending);
}

// After a failure clang tries to delete its output, and complains last of all that it cannot.
static void drop_cleanup_complaint(Text *messages) {
    const char *start = text_string(messages);
    const char *line = strstr(start, ": error: unable to remove file");
    if (line == NULL) return;
    while (line > start && line[-1] != '\n') line--;
    messages->count = (size_t)(line - start);
    messages->items[messages->count] = '\0';
}

// A file with such a name that does compile as C is taken for C.
static bool looks_like_c_plus_plus(const Source *source) {
    static const char *const endings[] = {".c++", ".C", ".CPP", ".CC", ".CXX", ".hpp"};
    static const char *const phrases[] = {"std::",    "using namespace ", "<iostream>",
                                          "<thread>", "<atomic>",         "<mutex>"};
    bool does = false;
    for (size_t k = 0; k < COUNT_OF(endings); k++)
        does |= string_ends_with(source->path, endings[k]);
    for (size_t k = 0; k < COUNT_OF(phrases); k++)
        does |= strstr(text_string(&source->text), phrases[k]) != NULL;
    return does && language_of(source->path) == LANGUAGE_C;
}

// Both compilers open a complaint with FILE:LINE:, but clang names a file in its words if that has
// a byte-order mark which it cannot follow.
static const char *file_complained_of(const char *line) {
    static const char phrase[] = "byte order mark detected in '";
    const char *name = memmem(line, strcspn(line, "\n"), phrase, strlen(phrase));
    if (name != NULL) line = name + strlen(phrase);
    return intern_format("%.*s", (int)strcspn(line, name != NULL ? "'\n" : ":\n"), line);
}

// Sets the error if the compiler could not read a header at all.
static void explain_headers(const char *path, const char *messages, Text *pasted, Error *error) {
    Interner seen = {0};
    interner_add(&seen, path, strlen(path));
    for (const char *line = messages; *line != '\0'; line = string_next_line(line)) {
        const char *name = file_complained_of(line);
        Source header = {0};
        if (interner_is_new(&seen, name, strlen(name)) && source_reload(&header, name, error)) {
            if (header.utf16 != NULL)
                error_set(error, ERROR_INPUT,
                          "%s is UTF-16, which the compiler cannot #include; save it as UTF-8",
                          name);
            typography_explain(&header, messages, pasted);
        }
        source_release(&header);
    }
    interner_release(&seen);
}

static bool explain_failure(Compilation *job, Error *error) {
    drop_cleanup_complaint(&job->result.messages);
    explain_thread_limit(job, error);
    const char *path = job->source->path;
    Text *messages = &job->result.messages;
    Text pasted = {0};
    typography_explain(job->source, text_string(messages), &pasted);
    explain_headers(path, text_string(messages), &pasted, error);
    Text advice = {0};
    if (language_of(path) == LANGUAGE_C && !looks_like_c_plus_plus(job->source))
        advice_append(&advice, job->source, text_string(messages));
    if (messages->count > 0) text_append(messages, text_string(&advice));
    text_release(&advice);
    if (pasted.count > 0)
        fail_with(path, "has characters that look pasted from a slide or a document", &pasted,
                  error);
    else if (messages->count > 0)
        fail_with(path,
                  looks_like_c_plus_plus(job->source)
                      ? "looks like C++, so its name must end in .cpp, .cc or .cxx. As C it does "
                        "not compile"
                      : "does not compile",
                  messages, error);
    text_release(&pasted);
    return error_set(error, ERROR_INPUT, "%s failed on %s with status %d and no message",
                     drivers[language_of(path)].role, path, job->result.status);
}

// Both compilers write FILE:LINE:COLUMN: warning: TEXT [-WNAME], and the rest is quotes and notes.
// A translated GCC keeps the name.
static void add_warnings(const Text *messages, OwnedStrings *warnings) {
    static const char label[] = ": warning: ";
    Text valid = {0};
    utf8_append_valid(&valid, messages->items, messages->count);
    for (char *rest = valid.items, *line = NULL; (line = strsep(&rest, "\n")) != NULL;) {
        const char *found = strstr(line, label);
        if (*line == ' ') continue;
        if (found == NULL && strstr(line, " [-W") != NULL)
            ARRAY_PUSH(warnings, duplicate_string(line));
        else if (found != NULL && found > line && isdigit((unsigned char)found[-1]))
            ARRAY_PUSH(warnings,
                       string_format("%.*s: %s", (int)(found - line), line, found + strlen(label)));
    }
    text_release(&valid);
}

// With -H both compilers write a dot for each level of nesting, a space and the path.
static void add_headers(const Text *messages, StringList *headers) {
    for (const char *line = text_string(messages); *line != '\0'; line = string_next_line(line)) {
        const size_t length = strcspn(line, "\n");
        const size_t dots = strspn(line, ".");
        if (dots > 0 && line[dots] == ' ')
            ARRAY_PUSH(headers, intern_format("%.*s", (int)(length - dots - 1), line + dots + 1));
    }
}

bool compiler_compile(const Source *source, const BuildOptions *options, const CompilerFlags *flags,
                      Text *output, Error *error) {
    const Language language = language_of(source->path);
    if (flags->sifting != SIFT_NOTHING && !accept_user_flags(language, options, error))
        return false;
    Compilation job = {.source = source, .options = options, .flags = flags};
    bool compiled =
        compile(&job, error) && (job.result.status == 0 || explain_failure(&job, error));
    if (compiled && flags->warnings != NULL) add_warnings(&job.result.messages, flags->warnings);
    if (compiled && flags->headers != NULL) add_headers(&job.result.messages, flags->headers);
    if (compiled && output != NULL && job.result.product.count == 0)
        compiled = error_set(error, ERROR_INPUT, "%s made nothing of %s; is %s gcc or clang?",
                             drivers[language].role, source->path, drivers[language].variable);
    if (compiled && output != NULL)
        text_append_bytes(output, job.result.product.items, job.result.product.count);
    process_result_release(&job.result);
    return compiled;
}

#define NO_COMPRESSION "--nocompress-debug-sections"

// The system's assembler starts much sooner than clang does. It will not do for a cross compiler,
// whose target is in a flag or at the start of its name.
static bool assemble_directly(Language language, const Text *assembly, Sifting sifting,
                              ProcessResult *result) {
    StringList compiler = compiler_command(language, sifting);
    const char *name = path_last_part(compiler.items[0]);
    const bool is_native =
        compiler.count == 1 &&
        (strcmp(name, drivers[language].usual_command) == 0 || string_starts_with(name, "gcc") ||
         string_starts_with(name, "g++") || string_starts_with(name, "clang"));
    ARRAY_RELEASE(&compiler);
    if (!is_native) return false;
    const char *const arguments[] = {"as", NO_COMPRESSION, "-o", PROCESS_PRODUCT_PATH, NULL};
    return process_run(&(ProcessRequest){.arguments = arguments, .input = assembly}, result,
                       NULL) &&
           result->status == 0;
}

static bool assemble_by_driver(Language language, const Text *assembly, Sifting sifting,
                               ProcessResult *result, Error *error) {
    StringList command = compiler_command(language, sifting);
    ARRAY_PUSH(&command, compiler_is_clang(language) ? "-gz=none" : "-Wa," NO_COMPRESSION);
    ARRAY_PUSH(&command, "-gno-split-dwarf");
    add_all(&command,
            (const char *const[]){"-c", "-o", PROCESS_PRODUCT_PATH, "-x", "assembler", "-", NULL});
    if (!run_command(language, &command, (ProcessRequest){.input = assembly}, result, error))
        return false;
    return result->status == 0 ||
           fail_with("the compiled code", "does not assemble", &result->messages, error);
}

bool compiler_assemble(Language language, const Text *assembly, Sifting sifting, Text *object,
                       Error *error) {
    ProcessResult result = {0};
    const bool assembled = assemble_directly(language, assembly, sifting, &result) ||
                           assemble_by_driver(language, assembly, sifting, &result, error);
    if (assembled) text_append_bytes(object, result.product.items, result.product.count);
    process_result_release(&result);
    return assembled;
}

bool compiler_link(Language language, const char *path, const Text *objects, size_t count,
                   const StringList *flags, Text *executable, Error *error) {
    StringList command = compiler_command(language, SIFT_NOTHING);
    for (size_t k = 0; k < count; k++)
        ARRAY_PUSH(&command,
                   intern_format(PROCESS_FILE_FOLDER "%zu", PROCESS_FIRST_ATTACHMENT + k));
    add_all(&command, (const char *const[]){"-o", PROCESS_PRODUCT_PATH, "-pthread", "-lm", NULL});
    add_users_flags(&command, flags, language, SIFT_NOTHING);
    const ProcessRequest request = {.attachments = objects, .attachment_count = count};
    ProcessResult result = {0};
    const bool linked =
        run_command(language, &command, request, &result, error) &&
        (result.status == 0 || fail_with(path, "does not link", &result.messages, error));
    if (linked) text_append_bytes(executable, result.product.items, result.product.count);
    process_result_release(&result);
    return linked;
}
