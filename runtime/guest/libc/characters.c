// <ctype.h>, in the C locale.
#include "guest/stepping/step.h"

typedef enum CharacterClass {
    CLASS_UPPER = 1,
    CLASS_LOWER = 2,
    CLASS_DIGIT = 4,
    CLASS_HEXADECIMAL = 8,
    CLASS_SPACE = 16,
    CLASS_BLANK = 32,
    CLASS_PUNCTUATION = 64,
    CLASS_PRINTABLE = 128,
} CharacterClass;

static uint32_t classes_of(int character) {
    if (character == ' ') return CLASS_SPACE | CLASS_BLANK | CLASS_PRINTABLE;
    if (character >= '\t' && character <= '\r')
        return character == '\t' ? CLASS_SPACE | CLASS_BLANK : CLASS_SPACE;
    if (character < ' ' || character > '~') return 0;
    if (character >= '0' && character <= '9')
        return CLASS_DIGIT | CLASS_HEXADECIMAL | CLASS_PRINTABLE;
    const int lower = character | 0x20;
    if (lower < 'a' || lower > 'z') return CLASS_PUNCTUATION | CLASS_PRINTABLE;
    return (lower == character ? CLASS_LOWER : CLASS_UPPER) |
           (lower <= 'f' ? CLASS_HEXADECIMAL : 0) | CLASS_PRINTABLE;
}

static int is_of(int character, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                 uint32_t classes) {
    return (classes_of(character) & classes) != 0;
}

static int change_case(int character, UNUSED second, UNUSED third, UNUSED fourth, UNUSED fifth,
                       uint32_t from) {
    return (classes_of(character) & from) != 0 ? character ^ 0x20 : character;
}

const Import guest_character_imports[] = {
    IMPORT("isupper", is_of, CLASS_UPPER),
    IMPORT("islower", is_of, CLASS_LOWER),
    IMPORT("isalpha", is_of, CLASS_UPPER | CLASS_LOWER),
    IMPORT("isdigit", is_of, CLASS_DIGIT),
    IMPORT("isxdigit", is_of, CLASS_HEXADECIMAL),
    IMPORT("isalnum", is_of, CLASS_UPPER | CLASS_LOWER | CLASS_DIGIT),
    IMPORT("isspace", is_of, CLASS_SPACE),
    IMPORT("isblank", is_of, CLASS_BLANK),
    IMPORT("ispunct", is_of, CLASS_PUNCTUATION),
    IMPORT("isprint", is_of, CLASS_PRINTABLE),
    IMPORT("toupper", change_case, CLASS_LOWER),
    IMPORT("tolower", change_case, CLASS_UPPER),
    {0},
};
