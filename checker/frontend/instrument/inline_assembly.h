// Puts the user's own assembly into the form that a compiler writes: one label or one instruction
// to a line, with its prefixes, in lower case, and with no comment or blank inside its operands.
// What cannot be put so is passed on after INLINE_UNKNOWN, to be refused.
#ifndef PICKLOCK_FRONTEND_INSTRUMENT_INLINE_ASSEMBLY_H
#define PICKLOCK_FRONTEND_INSTRUMENT_INLINE_ASSEMBLY_H

#include "base/interner.h"
#include "base/text.h"

enum { INLINE_UNKNOWN = '?' };

// Where the statements go that follow a change of section.
typedef enum Aside { ASIDE_NONE, ASIDE_DATA, ASIDE_CODE } Aside;

// A zeroed one is ready for the first line of a file.
typedef struct InlineAssembly {
    Interner numerals;           // that have been used as labels, as in `1:`
    ARRAY(uint32_t) definitions; // of each, so far
    uint32_t aside_count;
    Aside aside;
    Text prefixes; // that stood alone, and belong to the next instruction
    Text bypass;   // labels between those and it, by which a jump leaves them out
    uint32_t bypass_count;
    Text bytes; // of `.byte` directives that do not yet make an instruction
    bool is_in_comment;
    bool is_lost; // a directive that is not known may have changed what the rest of the piece means
} InlineAssembly;

void inline_assembly_add_line(InlineAssembly *assembly, const char *line, Text *output);

// The compiler's own code comes next.
void inline_assembly_end_piece(InlineAssembly *assembly, Text *output);
void inline_assembly_release(InlineAssembly *assembly);

#endif
