// Joins the objects of several source files into one, as a linker does. Their sections stay apart,
// so each variable still gets a gap of its own.
#ifndef PICKLOCK_FRONTEND_OBJECT_ELF_LINK_H
#define PICKLOCK_FRONTEND_OBJECT_ELF_LINK_H

#include "frontend/object/elf_file.h"

// Moves all that `other` holds into `file`, and closes it. If both define one global name, it gives
// the symbol that `file` had; else NULL.
const ElfSymbol *elf_link(ElfFile *file, ElfFile *other);

#endif
