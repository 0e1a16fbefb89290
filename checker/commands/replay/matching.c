#include "commands/replay/matching.h"

#include "base/text.h"
#include "guest/address_map.h"

#include <stdlib.h>
#include <string.h>

// How the location of pthread_create() and pthread_join() begins.
static const char thread_prefix[] = "thread ";

// What a file leaves out matches anything.
static bool is_same(const char *saved, const char *present) {
    return saved == NULL || (present != NULL && strcmp(saved, present) == 0);
}

static const Alias *alias_of(const Matching *matching, const char *saved, const char *present) {
    for (size_t index = 0; index < matching->aliases.count; index++) {
        const Alias *alias = &matching->aliases.items[index];
        if (strcmp(alias->saved, saved) == 0 ||
            (present != NULL && strcmp(alias->present, present) == 0))
            return alias;
    }
    return NULL;
}

// Such a name holds the number of a thread, and threads are numbered as they are discovered.
static bool is_numbered(const char *name) {
    return string_starts_with(name, "thread") || string_starts_with(name, "heap");
}

static bool is_in_trace(const Trace *trace, const char *name) {
    for (size_t index = 0; index < trace->steps.count; index++)
        if (is_same(name, trace->steps.items[index].location)) return true;
    return false;
}

static const char *indices_of(const char *name) { return name + strcspn(name, "["); }

// flag[0] may become wants[0], but not flag[1].
static bool has_same_indices(const char *saved, const char *present) {
    for (;;) {
        saved = indices_of(saved);
        present = indices_of(present);
        const size_t length = strcspn(saved, "]");
        if (*saved == '\0' || *present == '\0') return *saved == *present;
        if (strncmp(saved, present, length + 1) != 0) return false;
        saved += length;
        present += length;
    }
}

static bool has_same_location(const Matching *matching, const char *saved, const char *present) {
    if (!matching->allows_aliases || saved == NULL || present == NULL)
        return is_same(saved, present);
    const Alias *alias = alias_of(matching, saved, present);
    if (alias != NULL) return is_same(alias->saved, saved) && is_same(alias->present, present);
    return is_same(saved, present) ||
           (has_same_indices(saved, present) && ((is_numbered(saved) && is_numbered(present)) ||
                                                 !is_in_trace(matching->saved, present)));
}

// Results of the first release were saved with the program below 4 GiB. An address that is kept in
// an integer now has the same low half.
static bool is_moved_address(const char *saved, const char *present) {
    const uint64_t address = strtoull(present, NULL, 10);
    return is_in_map(address) && map_offset(address) == strtoull(saved, NULL, 10);
}

// There, too, stdin, stdout and stderr were null.
static bool is_stream_once_null(const char *saved, const char *present) {
    return string_starts_with(present, "std") &&
           (strcmp(saved, "NULL") == 0 || strcmp(saved, "0") == 0);
}

// A pointer is spelled by the name of what it points at.
static bool has_same_value(const Matching *matching, Value saved, Value present) {
    return is_same(saved.text, present.text) ||
           (present.text != NULL && (is_moved_address(saved.text, present.text) ||
                                     is_stream_once_null(saved.text, present.text))) ||
           (matching->allows_aliases && present.text != NULL && *saved.text == '&' &&
            *present.text == '&');
}

// The first release said "futex" for both a wait and a wake.
static bool has_same_note(const char *saved, const char *present) {
    static const char futex[] = "futex";
    const size_t length = strlen(futex);
    if (is_same(saved, present)) return true;
    return present != NULL && string_starts_with(saved, futex) &&
           string_starts_with(present, "futex_wa") &&
           strcmp(saved + length, present + strlen("futex_wait")) == 0;
}

bool matching_accepts(const Matching *matching, const Step *saved, const Step *present) {
    return saved->kind == present->kind &&
           has_same_location(matching, saved->location, present->location) &&
           has_same_value(matching, saved->value, present->value) &&
           has_same_value(matching, saved->old, present->old) &&
           has_same_note(saved->note, present->note);
}

void matching_bind(Matching *matching, const Step *saved, const Step *present) {
    if (matching->allows_aliases && saved->location != NULL && present->location != NULL &&
        alias_of(matching, saved->location, NULL) == NULL)
        ARRAY_PUSH(&matching->aliases,
                   (Alias){saved->location, duplicate_string(present->location)});
}

uint32_t matching_thread(const Matching *matching, uint32_t saved) {
    if (!matching->allows_aliases) return saved;
    char *name = string_format("%s%u", thread_prefix, saved);
    const Alias *alias = alias_of(matching, name, NULL);
    release(name);
    if (alias == NULL || !string_starts_with(alias->present, thread_prefix)) return saved;
    return (uint32_t)strtoul(alias->present + strlen(thread_prefix), NULL, 10);
}

void matching_release(Matching *matching) {
    for (size_t index = 0; index < matching->aliases.count; index++)
        release(matching->aliases.items[index].present);
    ARRAY_RELEASE(&matching->aliases);
}
