// An instrumented object, loaded at the fixed addresses of guest/address_map.h. Loading it here,
// with no linker, saves a process, leaves a gap after every variable, and lets no symbol through to
// the real libc. Only one image can be loaded at a time.
#ifndef PICKLOCK_FRONTEND_COMPILED_IMAGE_H
#define PICKLOCK_FRONTEND_COMPILED_IMAGE_H

#include "base/text.h"
#include "frontend/object/elf_file.h"
#include "guest/guest.h"

typedef ARRAY(uint64_t) FunctionList;

typedef struct Image {
    ElfFile file;
    const StringList *paths;     // by unit
    ARRAY(Global) globals;       // by address
    ARRAY(const char *) imports; // by stub
    FunctionList constructors;   // in the order in which to run them
    FunctionList destructors;    // in the opposite order
    Text thread_locals;          // their initial bytes
    ARRAY(Range) thread_local_gaps;
    uint64_t *thread_pointer; // where the code looks for the running thread's thread-locals
    uint64_t *control_block;  // and for its control_block_address()
    uint64_t code_end;        // the code is placed first
    uint64_t end;             // of all that was placed
    ARRAY(Range) mappings;
    uint64_t variables[LIBRARY_VARIABLE_COUNT]; // as in Guest
    uint64_t error_texts;                       // likewise
    bool has_keys;
    bool has_thread_exit_handlers;
} Image;

// The image borrows the objects and the names of their source files, and is to be unloaded even on
// failure.
bool image_load(Image *image, const Text *objects, const StringList *paths, Error *error);
void image_unload(Image *image);

// Makes more of the address map usable, unless that has been done for this address.
bool image_map(Image *image, uint64_t address, uint64_t size, Error *error);

// Zero if there is no such symbol, or function.
uint64_t image_address_of(const Image *image, const char *name);
uint64_t image_function(const Image *image, const char *name);

// Whether it uses any of these, which are separated by spaces, and does not define it.
bool image_imports(const Image *image, const char *names);

// The function or import that starts at or spans an address, or NULL.
const char *image_symbol_at(const Image *image, uint64_t address);

// A symbol whose name starts with the prefix: one with exactly this address, and the last up to it.
// NULL if there is none.
const char *image_label_at(const Image *image, uint64_t address, const char *prefix);
const char *image_label_before(const Image *image, uint64_t address, const char *prefix);

// The name of the library's variable there, or NULL. A standard stream's value is its own address.
const char *image_library_variable_at(const Image *image, uint64_t address);

// The variable or constant data that holds an address, or NULL.
const Global *image_global_at(const Image *image, uint64_t address);

// The source file of the static variable at an address, if another file has a variable of its name;
// else NULL.
const char *image_file_of_namesake(const Image *image, uint64_t address);

#endif
