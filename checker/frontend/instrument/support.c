#include "frontend/instrument/support.h"

#include "frontend/source/resources.h"

typedef struct SupportFile {
    const char *name;
    const char *symbols; // patterns; one that a program may define too is defined weakly
} SupportFile;

static const SupportFile support_files[] = {
    {"sorting.c", "qsort qsort_r bsearch"},
    {"strings.c", "strpbrk strtok strtok_r strsep strcasecmp strncasecmp strndup"},
    {"processor_sets.c", "__sched_cpucount __sched_cpualloc __sched_cpufree"},
    {"c++/threads.cpp", "_ZNSt6thread* __cxa_guard_* _ZNSt13__future_base* _ZNSt10_Sp_locker* "
                        "__libc_single_threaded"},
    {"c++/containers.cpp", "_ZSt*_Rb_tree_* _ZNSt8__detail15_List_node_base*"},
    {"c++/hashing.cpp", "_ZSt11_Hash_bytes* _ZNKSt8__detail20_Prime_rehash_policy*"},
    {"c++/streams.cpp", "_ZSt4cout _ZSt4cerr _ZSt4clog _ZSt3cin _ZNSo* _ZStls* _ZNSt8ios_base* "
                        "_ZNSt7__cxx11*stringstream*"},
    {"c++/language.cpp", "_Zn* _Zd* _ZT* _ZSt* _ZNSt* _ZNKSt* __cxa_*catch __cxa_*throw "
                         "__cxa_pure_virtual __cxa_bad_* __dynamic_cast _Unwind_Resume"},
};

static bool is_defined(const Units *units, const Unit *user, Span name) {
    for (const Unit *unit = units->items; unit != ARRAY_END(units); unit++) {
        const Symbols *symbols = &unit->listing.symbols;
        if (symbols_have(&symbols->defined, name) &&
            (unit == user || symbols_have(&symbols->exported, name)))
            return true;
    }
    return false;
}

static bool is_wanted(const Units *units, const char *patterns) {
    for (const Unit *unit = units->items; unit != ARRAY_END(units); unit++) {
        const Interner *used = &unit->listing.symbols.used;
        for (uint32_t index = 0; index < interner_count(used); index++) {
            const Span name = {interner_key(used, index), interner_key_size(used, index)};
            if (symbols_match(name, patterns) && !is_defined(units, unit, name)) return true;
        }
    }
    return false;
}

static bool has_unit(const Units *units, const char *path) {
    for (size_t unit = 0; unit < units->count; unit++)
        if (strcmp(units->items[unit].translation.source.path, path) == 0) return true;
    return false;
}

const char *support_find_missing(const Units *units) {
    for (size_t index = 0; index < COUNT_OF(support_files); index++) {
        const char *path = intern_format("%s/support/%s", resource_folder(RESOURCE_RUNTIME),
                                         support_files[index].name);
        if (!has_unit(units, path) && is_wanted(units, support_files[index].symbols)) return path;
    }
    return NULL;
}

static bool replaces_new(const Units *units) {
    static const char operators[] = "_Zn*m _Zn*mSt11align* _Zn*mRKSt9nothrow_t _Zd*Pv _Zd*Pvm "
                                    "_Zd*PvSt11align* _Zd*PvmSt11align*";
    for (const Unit *unit = units->items; unit != ARRAY_END(units); unit++)
        for (size_t index = 0; index < unit->listing.functions.count; index++) {
            const Function *function = &unit->listing.functions.items[index];
            if (function->linkage == LINKAGE_GLOBAL && symbols_match(function->name, operators))
                return true;
        }
    return false;
}

const BuildOptions *support_options(const Units *units) {
    static const char *define = "PICKLOCK_NEW_IS_REPLACED";
    static const BuildOptions plain = {.leaves_threads_undefined = true, .is_for_support = true};
    static const BuildOptions with_own_new = {.leaves_threads_undefined = true,
                                              .is_for_support = true,
                                              .defines = {.items = &define, .count = 1}};
    return replaces_new(units) ? &with_own_new : &plain;
}
