// The functions of <string.h> that need no model. As in the C library, all threads share the place
// that strtok() has got to.
#include <ctype.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

// <string.h> is left out, since its declarations promise the compiler that no pointer is null.
size_t strspn(const char *string, const char *set);
size_t strcspn(const char *string, const char *set);
size_t strnlen(const char *string, size_t most);
void *memcpy(void *to, const void *from, size_t size);

__attribute__((weak)) char *strpbrk(const char *string, const char *set) {
    string += strcspn(string, set);
    return *string != '\0' ? (char *)string : NULL;
}

static char *split(char *start, const char *separators, char **rest) {
    start += strspn(start, separators);
    char *end = start + strcspn(start, separators);
    const int is_empty = end == start;
    if (*end != '\0') *end++ = '\0';
    *rest = end;
    return is_empty ? NULL : start;
}

__attribute__((weak)) char *strtok_r(char *string, const char *separators, char **rest) {
    return split(string != NULL ? string : *rest, separators, rest);
}

static char *place_of_strtok;

__attribute__((weak)) char *strtok(char *string, const char *separators) {
    return split(string != NULL ? string : place_of_strtok, separators, &place_of_strtok);
}

__attribute__((weak)) char *strsep(char **rest, const char *separators) {
    char *start = *rest;
    if (start == NULL) return NULL;
    char *end = start + strcspn(start, separators);
    *rest = *end != '\0' ? end + 1 : NULL;
    if (*end != '\0') *end = '\0';
    return start;
}

static int compare_in_lower_case(const char *one, const char *other, size_t most) {
    for (size_t index = 0; index < most; index++) {
        const int letter = tolower((unsigned char)one[index]);
        const int difference = letter - tolower((unsigned char)other[index]);
        if (difference != 0 || letter == '\0') return difference;
    }
    return 0;
}

__attribute__((weak)) int strncasecmp(const char *one, const char *other, size_t most) {
    return compare_in_lower_case(one, other, most);
}

__attribute__((weak)) int strcasecmp(const char *one, const char *other) {
    return compare_in_lower_case(one, other, SIZE_MAX);
}

__attribute__((weak)) char *strndup(const char *string, size_t most) {
    const size_t length = strnlen(string, most);
    char *copy = malloc(length + 1);
    memcpy(copy, string, length);
    copy[length] = '\0';
    return copy;
}
