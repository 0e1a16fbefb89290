// The places in the user's source at which a thread can stop. Site 0 is nowhere.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_SITES_H
#define PICKLOCK_FRONTEND_INSTRUMENT_SITES_H

#include "base/array.h"
#include "frontend/machine/description.h"
#include "guest/layouts.h"

// What the calls in some code can do for other threads.
typedef enum Power {
    POWER_TO_EXIT = 1, // other than by failing; or to start a thread, which may
    POWER_OVER_SEMAPHORES = 2,
    POWER_OVER_CONDITIONS = 4,
    POWER_OVER_READ_LOCKS = 8,
    POWER_OVER_BARRIERS = 16,
} Power;

typedef struct Site {
    uint32_t file;
    uint32_t line;
    uint32_t column;
    bool is_inline;     // `text` is the user's own assembly
    bool is_in_wrapper; // as in CallFrame
    uint8_t powers;     // where an endless loop is entered: the Powers of all that can follow
    Layout layout;
    char *text; // the function that is called or the assembly that is refused; else NULL
} Site;

typedef struct SourceFile {
    char *path;
    bool is_system;
    bool is_of_library; // it is a support file (see support.h), or a header of the C++ library
    bool is_compiled;   // and not just included
} SourceFile;

// What the assembly and the debug information of one compiled file call a source file.
typedef struct FileNumber {
    uint32_t unit;
    uint32_t number;
    uint32_t file;
} FileNumber;

// A variable that no longer lies where the debug information says.
typedef struct MovedVariable {
    uint32_t unit;
    uint32_t entry; // counted from the unit's first
    int32_t shift;  // downwards
} MovedVariable;

// With a site's number, the label that follows its call; and one that begins the code of its line.
#define SITE_RETURN_LABEL "picklock_return_"
#define SITE_LINE_LABEL "picklock_line_"

typedef struct Sites {
    ARRAY(Site) sites;
    ARRAY(Site) variables; // where each local is declared, with its name for a text; 0 is none
    ARRAY(MovedVariable) moved_variables;
    ARRAY(FramePart) frame_parts;
    ARRAY(SourceFile) files;
    ARRAY(FileNumber) file_numbers;
    ARRAY(uint32_t) endless_loops; // of a program: the site of each one's keyword or label
} Sites;

// Reads the names that a `.file` directive gives to a number. `main_path` is how the user spelled
// the file that was compiled.
void sites_add_file(Sites *sites, uint32_t unit, uint32_t number, const char *names,
                    const char *main_path);

// The place in `files` of what last had the number, or UINT32_MAX.
uint32_t sites_file_numbered(const Sites *sites, uint32_t unit, uint32_t number);

// Site 0 for a number that a crash has spoilt.
static inline const Site *sites_at(const Sites *sites, uint32_t site) {
    return &sites->sites.items[site < sites->sites.count ? site : 0];
}

Position sites_position(const Sites *sites, uint32_t site);

// What stands for the name of a variable that has none.
#define TEMPORARY "a temporary object"
#define MISSING_RESULT "a function that ends with no `return`"
#define VARYING_ARRAY "an array of variable length"

// Gives the number of a variable that is made at that place.
uint32_t sites_add_variable(Sites *sites, const Site *place, const char *name);

// The first site that calls the function, or 0.
uint32_t sites_find_call(const Sites *sites, const char *function);
void sites_release(Sites *sites);

// The Power over the kind of object that a function of the library works on, or zero.
uint8_t sites_power_of_call(const char *name, size_t length);

// Whether the header is the C library's, the compiler's or picklock's.
bool sites_is_system_header(const char *path);

#endif
