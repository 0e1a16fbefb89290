#include "guest/memory/sections.h"

#include "guest/memory/access.h"

void section_begin(void) {
    if (guest.block->section_depth == 0) hidden_fence(ORDER_SEQUENTIAL);
    section_open();
}

void section_end(void) {
    if (guest.block->section_depth == 1) hidden_fence(ORDER_SEQUENTIAL);
    section_close();
}
