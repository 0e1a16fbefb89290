// Runs subjects/variables.c, built by each compiler, and holds our names against its own.
#include "base/process.h"
#include "frontend/object/debug_info.h"
#include "frontend/source/compiler.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SECTION_SPACING = 1 << 20, NODE_SIZE = 24, FEWEST_QUESTIONS = 30 };

typedef struct Subject {
    Text object;
    ElfFile file;
    DebugInfo *info;
} Subject;

static int failures;

static void expect_text(Text *found, const char *wanted) {
    if (strcmp(text_string(found), wanted) != 0) {
        printf("  wanted '%s', found '%s'\n", wanted, text_string(found));
        failures++;
    }
    text_release(found);
}

static bool is_installed(const char *name) {
    ProcessResult result;
    const char *const arguments[] = {name, "--version", NULL};
    const bool found = process_run(&(ProcessRequest){.arguments = arguments}, &result, NULL);
    process_result_release(&result);
    return found;
}

static void open_subject(Subject *subject, const char *const *flags) {
    Source source;
    Error error = {0};
    Text assembly = {0};
    *subject = (Subject){0};
    if (!source_load(&source, PICKLOCK_ROOT "/tests/unit/subjects/variables.c", &error) ||
        !compiler_compile(&source, &(BuildOptions){.threads = 2}, &(CompilerFlags){.common = flags},
                          &assembly, &error) ||
        !compiler_assemble(LANGUAGE_C, &assembly, false, &subject->object, &error) ||
        !elf_file_open(&subject->file, subject->object.items, subject->object.count, &error))
        exit((int)error_report(&error));
    for (size_t k = 0; k < subject->file.sections.count; k++)
        if ((subject->file.sections.items[k].flags & SHF_ALLOC) != 0)
            subject->file.sections.items[k].address = k * SECTION_SPACING;
    subject->info = debug_info_open(&subject->file);
    text_release(&assembly);
    source_release(&source);
}

static uint64_t address_of(const Subject *subject, const char *name) {
    const ElfSymbol *symbol = elf_file_defined_symbol(&subject->file, name);
    assert(symbol != NULL);
    return elf_placed_value(&subject->file, symbol);
}

static ProcessResult run_on(const Text *attachment, const char *const *arguments) {
    ProcessResult result;
    Error error = {0};
    const ProcessRequest request = {
        .arguments = arguments, .attachments = attachment, .attachment_count = 1};
    if (!process_run(&request, &result, &error)) exit((int)error_report(&error));
    fputs(text_string(&result.messages), stderr);
    assert(result.status == 0);
    return result;
}

static uint64_t next_number(char **line) { return strtoull(strtok_r(NULL, " ", line), NULL, 10); }

static void answer(const Subject *subject, char *line) {
    static const char *const kinds[] = {"aggregate", "signed", "unsigned", "pointer", "floating"};
    const char *space = strtok_r(line, " ", &line);
    uint64_t place = address_of(subject, strtok_r(NULL, " ", &line));
    place += next_number(&line);
    const uint64_t frame = next_number(&line);
    const uint64_t address = next_number(&line);
    const uint64_t size = next_number(&line);
    DebugVariable variable;
    bool is_known = false;
    if (strcmp(space, "global") == 0)
        is_known = debug_info_global(subject->info, place, &variable);
    else if (strcmp(space, "thread") == 0)
        is_known = debug_info_thread_local(subject->info, place, &variable);
    else
        is_known = debug_info_local(subject->info, place, frame, address, &variable);
    Text found = {0};
    if (is_known) {
        text_append(&found, variable.name);
        const DebugEntry *type =
            debug_type_path(variable.type, variable.offset, size, false, &found);
        text_format(&found, " %s", type == NULL ? "none" : kinds[debug_type_value_kind(type)]);
    }
    expect_text(&found, line);
}

static void check_names(const Subject *subject, const char *compiler, const char *emulator) {
    const char *const attached = PROCESS_FILE_FOLDER "4";
    ProcessResult linked =
        run_on(&subject->object, (const char *const[]){compiler, "-static", "-o",
                                                       PROCESS_PRODUCT_PATH, attached, NULL});
    const char *const command[] = {emulator, attached, NULL};
    ProcessResult ran = run_on(&linked.product, emulator != NULL ? command : command + 1);
    size_t count = 0;
    char *rest = NULL;
    for (char *line = strtok_r(ran.output.items, "\n", &rest); line != NULL;
         line = strtok_r(NULL, "\n", &rest), count++)
        answer(subject, line);
    assert(count >= FEWEST_QUESTIONS);
    process_result_release(&linked);
    process_result_release(&ran);
}

static const DebugEntry *type_of(const Subject *subject, const char *name) {
    DebugVariable variable;
    const bool found = debug_info_global(subject->info, address_of(subject, name), &variable);
    assert(found);
    return variable.type;
}

static void expect_pointer(const Subject *subject, const char *name, uint64_t offset,
                           const DebugEntry *pointee, const char *wanted) {
    Text found = {0};
    debug_type_pointer_path(type_of(subject, name), offset, pointee, false, &found);
    expect_text(&found, wanted);
}

static void check_pointers(const Subject *subject) {
    const DebugInfo *info = subject->info;
    const DebugEntry *link = type_of(subject, "tail");
    const DebugEntry *node = debug_type_pointee(link);
    expect_pointer(subject, "nodes", NODE_SIZE, node, "[1]");
    expect_pointer(subject, "nodes", NODE_SIZE, link, "[1].next");
    expect_pointer(subject, "nodes", 0, NULL, "[0]");
    expect_pointer(subject, "nodes", 8, NULL, "[0].waiting");
    expect_pointer(subject, "nodes", 1, node, "[0].next+1");
    expect_pointer(subject, "packed", 0, NULL, "");
    assert(debug_type_size(node) == NODE_SIZE);
    assert(debug_type_size(debug_info_allocated_type(info, NODE_SIZE, 0)) == NODE_SIZE);
    assert(debug_type_size(debug_info_allocated_type(info, 5 * NODE_SIZE, 0)) == NODE_SIZE);
    assert(debug_info_allocated_type(info, 16, 0) == NULL);
    const uint64_t packed_size = debug_type_size(type_of(subject, "packed"));
    assert(debug_info_allocated_type(info, packed_size * NODE_SIZE, 0) == NULL);
    DebugVariable variable;
    assert(!debug_info_global(info, address_of(subject, "nodes") + 3 * NODE_SIZE, &variable));
}

// Gives false if the compiler or its emulator is not installed.
static bool check_compiler(const char *compiler, const char *emulator) {
    if (!is_installed(compiler) || (emulator != NULL && !is_installed(emulator))) {
        printf("skipped: %s\n", compiler);
        return false;
    }
    setenv("CC", compiler, 1);
    static const char *const variants[][2] = {
        {"-gdwarf-5", "-fno-pic"}, {"-gdwarf-5", "-fPIE"}, {"-gdwarf-5", "-ffunction-sections"}};
    for (size_t k = 0; k < COUNT_OF(variants); k++) {
        printf("%s %s %s\n", compiler, variants[k][0], variants[k][1]);
        Subject subject;
        open_subject(&subject, (const char *const[]){"-S", "-O0", "-fdata-sections",
                                                     "-fno-omit-frame-pointer", variants[k][0],
                                                     variants[k][1], NULL});
        check_names(&subject, compiler, emulator);
        check_pointers(&subject);
        debug_info_close(subject.info);
        elf_file_close(&subject.file);
        text_release(&subject.object);
    }
    return true;
}

int main(void) {
    int compilers = check_compiler("gcc", NULL);
    compilers += check_compiler("clang", NULL);
    compilers += check_compiler("aarch64-linux-gnu-gcc", "qemu-aarch64");
    assert(compilers > 0);
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
