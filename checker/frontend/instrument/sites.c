#include "frontend/instrument/sites.h"

#include "base/file_identity.h"
#include "base/interner.h"
#include "base/text.h"
#include "frontend/source/lines.h"
#include "frontend/source/resources.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *join_path(const char *folder, const char *name) {
    if (name[0] == '\0') return duplicate_string(folder);
    if (name[0] == '/' || file_is_same(folder, ".")) return duplicate_string(name);
    return string_format("%s/%s", folder, name);
}

static bool is_support_file(const char *path) {
    return string_starts_with(path,
                              intern_format("%s/support/", resource_folder(RESOURCE_RUNTIME)));
}

// Wherever a GCC is installed, its C++ headers are in a folder that is named for its version.
static bool is_header_of_libstdcxx(const char *path) {
    static const char folder[] = "/include/c++/";
    const char *found = strstr(path, folder);
    return found != NULL && isdigit((unsigned char)found[strlen(folder)]);
}

bool sites_is_system_header(const char *path) {
    char resolved[PATH_MAX];
    if (realpath(path, resolved) == NULL) return false;
    return string_starts_with(resolved, "/usr/include/") ||
           string_starts_with(resolved, "/usr/lib/") || is_header_of_libstdcxx(resolved) ||
           string_starts_with(resolved, resource_folder(RESOURCE_INCLUDE));
}

void sites_add_file(Sites *sites, uint32_t unit, uint32_t number, const char *names,
                    const char *main_path) {
    const char *first = lines_take_path(&names);
    const char *second = lines_take_path(&names);
    SourceFile file = {.path = join_path(first, second)};
    if (file_is_same(file.path, main_path)) {
        release(file.path);
        file.path = duplicate_string(main_path);
        file.is_system = file.is_of_library = is_support_file(main_path);
        file.is_compiled = !file.is_system;
    } else {
        file.is_system = sites_is_system_header(file.path) || is_support_file(file.path);
        file.is_of_library =
            file.is_system &&
            (strstr(file.path, "/c++/") != NULL ||
             string_ends_with(file.path, "/picklock/functions.h") || is_support_file(file.path));
    }
    uint32_t place = 0;
    while (place < sites->files.count && strcmp(sites->files.items[place].path, file.path) != 0)
        place++;
    if (place == sites->files.count)
        ARRAY_PUSH(&sites->files, file);
    else
        release(file.path);
    ARRAY_PUSH(&sites->file_numbers, (FileNumber){unit, number, place});
}

uint32_t sites_file_numbered(const Sites *sites, uint32_t unit, uint32_t number) {
    for (size_t index = sites->file_numbers.count; index-- > 0;) {
        const FileNumber *known = &sites->file_numbers.items[index];
        if (known->unit == unit && known->number == number) return known->file;
    }
    return UINT32_MAX;
}

Position sites_position(const Sites *sites, uint32_t site) {
    if (site >= sites->sites.count) return (Position){0};
    const Site *place = &sites->sites.items[site];
    if (place->line == 0 || place->file >= sites->files.count) return (Position){0};
    return (Position){intern(sites->files.items[place->file].path), place->line, place->column};
}

uint32_t sites_add_variable(Sites *sites, const Site *place, const char *name) {
    ARRAY_PUSH(&sites->variables,
               (Site){.file = place->file, .line = place->line, .text = duplicate_string(name)});
    return (uint32_t)sites->variables.count - 1;
}

uint32_t sites_find_call(const Sites *sites, const char *function) {
    for (uint32_t site = 0; site < sites->sites.count; site++) {
        const char *text = sites->sites.items[site].text;
        if (text != NULL && strcmp(text, function) == 0) return site;
    }
    return 0;
}

uint8_t sites_power_of_call(const char *name, size_t length) {
    static const struct {
        const char *prefix;
        Power power;
    } families[] = {{"sem_", POWER_OVER_SEMAPHORES},
                    {"picklock_semaphore_", POWER_OVER_SEMAPHORES},
                    {"pthread_cond_", POWER_OVER_CONDITIONS},
                    {"cnd_", POWER_OVER_CONDITIONS},
                    {"pthread_rwlock_", POWER_OVER_READ_LOCKS},
                    {"pthread_barrier_", POWER_OVER_BARRIERS}};
    for (size_t index = 0; index < COUNT_OF(families); index++)
        if (length >= strlen(families[index].prefix) &&
            string_starts_with(name, families[index].prefix))
            return (uint8_t)families[index].power;
    return 0;
}

void sites_release(Sites *sites) {
    for (size_t index = 0; index < sites->sites.count; index++)
        release(sites->sites.items[index].text);
    for (size_t index = 0; index < sites->files.count; index++)
        release(sites->files.items[index].path);
    for (size_t index = 0; index < sites->variables.count; index++)
        release(sites->variables.items[index].text);
    ARRAY_RELEASE(&sites->sites);
    ARRAY_RELEASE(&sites->variables);
    ARRAY_RELEASE(&sites->moved_variables);
    ARRAY_RELEASE(&sites->frame_parts);
    ARRAY_RELEASE(&sites->files);
    ARRAY_RELEASE(&sites->file_numbers);
    ARRAY_RELEASE(&sites->endless_loops);
}
