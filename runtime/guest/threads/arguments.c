// The arguments lie on main()'s stack, so reading them is no step. getopt() is here too.
#include "guest/threads/arguments.h"

#include "guest/memory/blocks.h"

typedef int MainFunction(int count, void *arguments, void *environment);

static MainFunction *main_function(void) { return (MainFunction *)(uintptr_t)guest.main; }

static size_t size_of(const char *string) {
    size_t size = 1;
    while (*(const volatile char *)string++ != '\0') size++;
    return size;
}

// The texts come first, then the pointers to them, and last the null pointer that ends both lists.
static __attribute__((noinline)) int call_with_arguments(uint64_t program_name) {
    const uint32_t count = guest.argument_count + 1;
    size_t size = 0;
    for (uint32_t index = 1; index < count; index++) size += size_of(guest.arguments[index - 1]);
    const size_t text_words = (size + WORD_SIZE - 1) / WORD_SIZE;
    uint64_t *space = __builtin_alloca((text_words + count) * WORD_SIZE + MISSING_ARGUMENTS_SIZE);
    uint64_t *pointers = space + text_words;
    volatile char *text = (char *)space;
    pointers[0] = program_name;
    for (uint32_t index = 1; index < count; index++) {
        pointers[index] = (uintptr_t)text;
        const char *from = guest.arguments[index - 1];
        while ((*text++ = *from++) != '\0') continue;
    }
    pointers[count] = 0;
    guest.arguments_end = (uintptr_t)&pointers[count];
    return main_function()((int)count, pointers, &pointers[count]);
}

int arguments_call_main(void) {
    LibraryLocals *locals = pointer_at(library_locals_address(0));
    locals->program_name[0] = 'a';
    locals->arguments[0] = (uintptr_t)locals->program_name;
    if (guest.argument_count > 0) return call_with_arguments(locals->arguments[0]);
    if (guest.takes_arguments) guest.arguments_end = (uintptr_t)&locals->arguments[1];
    return main_function()(1, locals->arguments, &locals->arguments[1]);
}

static void set_variable(LibraryVariable variable, uint32_t size, uint64_t value) {
    if (guest.variables[variable] != 0)
        access_store(guest.variables[variable], size, value, FLAG_PLAIN);
}

static uint64_t word_at(uint64_t words, uint32_t index) {
    return access_load(words + (uint64_t)index * WORD_SIZE, WORD_SIZE, FLAG_PLAIN);
}

static bool is_option(uint64_t word) { return byte_at(word) == '-' && byte_at(word + 1) != 0; }

typedef struct OptionReader {
    uint32_t count;
    uint64_t words;
    uint64_t letters;
    uint32_t index;
} OptionReader;

// glibc would move an option that follows an operand to the front.
static bool begin_word(OptionReader *reader) {
    if (reader->index >= reader->count) return false;
    const uint64_t word = word_at(reader->words, reader->index);
    if (is_option(word)) {
        const bool is_last = byte_at(word + 1) == '-' && byte_at(word + 2) == 0;
        reader->index += is_last;
        return !is_last;
    }
    for (uint32_t later = reader->index + 1;
         byte_at(reader->letters) != '+' && later < reader->count; later++)
        if (is_option(word_at(reader->words, later))) guest_refuse(REFUSAL_LATE_OPTION);
    return false;
}

static int take_letter(OptionReader *reader) {
    const uint64_t at = word_at(reader->words, reader->index) + ++guest.block->option_letter;
    const uint8_t letter = byte_at(at);
    const uint64_t letters = reader->letters + (byte_at(reader->letters) == '+');
    uint64_t known = letters;
    while (byte_at(known) != 0 && (byte_at(known) != letter || letter == ':')) known++;
    const bool takes_value = byte_at(known) != 0 && byte_at(known + 1) == ':';
    const bool ends_word = byte_at(at + 1) == 0;
    if (takes_value || ends_word) {
        reader->index++;
        guest.block->option_letter = 0;
    }
    const bool needs_next = takes_value && ends_word && byte_at(known + 2) != ':';
    if (byte_at(known) == 0 || (needs_next && reader->index == reader->count)) {
        set_variable(VARIABLE_OPTOPT, sizeof(int), letter);
        return needs_next && byte_at(letters) == ':' ? ':' : '?';
    }
    set_variable(VARIABLE_OPTARG, WORD_SIZE,
                 needs_next                  ? word_at(reader->words, reader->index++)
                 : takes_value && !ends_word ? at + 1
                                             : 0);
    return letter;
}

static int get_option(uint32_t count, uint64_t words, uint64_t letters) {
    const uint64_t variable = guest.variables[VARIABLE_OPTIND];
    OptionReader reader = {count, words, letters,
                           variable != 0 ? (uint32_t)access_load(variable, sizeof(int), FLAG_PLAIN)
                                         : guest.block->option_index};
    if (reader.index == 0) reader.index = 1;
    const int letter =
        guest.block->option_letter > 0 || begin_word(&reader) ? take_letter(&reader) : -1;
    guest.block->option_index = (uint8_t)reader.index;
    set_variable(VARIABLE_OPTIND, sizeof(int), reader.index);
    return letter;
}

const Import guest_argument_imports[] = {IMPORT("getopt", get_option, 0), {0}};
