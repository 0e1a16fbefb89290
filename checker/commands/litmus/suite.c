#include "commands/litmus/suite.h"

#include "base/interner.h"
#include "base/text.h"

#include <errno.h>
#include <fts.h>
#include <string.h>

static void add_failure(Suite *suite, const char *folder, const char *reason) {
    SuiteEntry entry = {.path = intern(folder)};
    error_set(&entry.error, ERROR_INPUT, "%s: %s", folder, reason);
    ARRAY_PUSH(suite, entry);
}

static int by_name(const FTSENT **one, const FTSENT **other) {
    return strcmp((*one)->fts_name, (*other)->fts_name);
}

void suite_add(Suite *suite, const char *path) {
    const size_t before = suite->count;
    FTS *walk = fts_open((char *[]){(char *)path, NULL}, FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR,
                         by_name);
    for (FTSENT *entry; walk != NULL && (entry = fts_read(walk)) != NULL;) {
        const bool is_named = entry->fts_level == FTS_ROOTLEVEL;
        if (!is_named && entry->fts_name[0] == '.')
            fts_set(walk, entry, FTS_SKIP);
        else if (entry->fts_info == FTS_DNR)
            add_failure(suite, entry->fts_path, strerror(entry->fts_errno));
        else if (entry->fts_info != FTS_D && entry->fts_info != FTS_DP &&
                 (is_named || path_has_ending(entry->fts_name, ".litmus")))
            ARRAY_PUSH(suite, (SuiteEntry){.path = intern(entry->fts_path)});
    }
    if (suite->count == before)
        add_failure(suite, path,
                    walk != NULL ? "this folder has no .litmus files" : strerror(errno));
    if (walk != NULL) fts_close(walk);
}

void suite_release(Suite *suite) {
    for (size_t index = 0; index < suite->count; index++) error_release(&suite->items[index].error);
    ARRAY_RELEASE(suite);
}
