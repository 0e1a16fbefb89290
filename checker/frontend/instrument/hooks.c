#include "frontend/instrument/hooks.h"

HookKind hooks_kind(const Instruction *instruction) {
    const Span name = instruction->target;
    if (calls_prefix(instruction, "__tsan_vptr_update")) return HOOK_PLAIN;
    if (!calls_prefix(instruction, "__tsan_") ||
        (!span_has(name, "_read") && !span_has(name, "_write")))
        return HOOK_NONE;
    return span_has(name, "_volatile_") ? HOOK_VOLATILE : HOOK_PLAIN;
}

bool hooks_may_name_field(const Function *function, size_t index) {
    const Span name = function->statements.items[index].instruction.target;
    if (!span_is_among(name, "__tsan_read_range __tsan_read1 __tsan_read2 __tsan_read4"))
        return false;
    const uint32_t size =
        span_has(name, "range") ? 1 : (uint32_t)(name.start[name.length - 1] - '0');
    while (++index < function->statements.count) {
        const Instruction *next = &function->statements.items[index].instruction;
        if (!runs_straight_on(next)) break;
        if (next->kind == INSTRUCTION_ACCESS && next->access == GUARD_READ && next->size > size &&
            needs_guard(function, next))
            return true;
    }
    return false;
}

bool hooks_is_atomic_load(const Instruction *call) {
    return calls_prefix(call, "__tsan_atomic") && span_has(call->target, "_load");
}

// Some versions of Clang keep every atomic load and ignore its value; other compilers keep none.
// A function of the prelude, with one atomic load and no other pointer to follow, shows which.
bool hooks_leave_echoes(const Listing *listing) {
    const Function *probe = listing_function(listing, span_of("picklock_echo_probe"));
    bool has_loaded = false;
    for (size_t index = 0; probe != NULL && index < probe->statements.count; index++) {
        const Instruction *instruction = &probe->statements.items[index].instruction;
        has_loaded |= hooks_is_atomic_load(instruction);
        if (has_loaded && instruction->kind == INSTRUCTION_ACCESS && !instruction->is_local)
            return true;
    }
    return false;
}
