#include "frontend/instrument/guards.h"

#include "frontend/instrument/control_flow.h"
#include "frontend/instrument/dead_values.h"
#include "frontend/instrument/dialect.h"
#include "frontend/instrument/growth.h"
#include "frontend/instrument/hooks.h"
#include "frontend/instrument/index_checks.h"
#include "frontend/instrument/scopes.h"
#include "frontend/instrument/sequels.h"
#include "frontend/instrument/unwinding.h"
#include "frontend/instrument/uses.h"
#include "frontend/object/library_names.h"

typedef struct Emitter {
    Sites *sites;
    const Function *function;
    Text *output;
    Scopes *scopes;
    StatementUses *uses; // of each statement
    bool keeps_dead_locals;
    Site line; // the latest that has a label
    bool has_frame_rules;
    bool is_wrapper;
    bool leaves_echoes;
    bool expects_echo;  // the latest call was an atomic load, and the compiler leaves echoes
    bool expects_table; // likewise from one that announces a table of virtual functions
    bool expects_field; // the code has run straight on from a hook that may name a bit-field
} Emitter;

static size_t index_of(const Emitter *emitter, const Statement *statement) {
    return (size_t)(statement - emitter->function->statements.items);
}

// `text` passes to the site. Gives the site's part of a guard.
static uint32_t add_site(Emitter *emitter, const Statement *statement, char *text) {
    Sites *sites = emitter->sites;
    const uint32_t number = (uint32_t)sites->sites.count % MAX_SITES;
    Site site = statement->site;
    site.is_in_wrapper = emitter->is_wrapper;
    site.text = text;
    site.layout = scopes_layout(emitter->scopes, index_of(emitter, statement));
    site.layout.is_of_library = emitter->function->is_of_library;
    ARRAY_PUSH(&sites->sites, site);
    return number << GUARD_SITE_SHIFT;
}

static Layout *latest_layout(const Emitter *emitter) {
    return &emitter->sites->sites.items[emitter->sites->sites.count - 1].layout;
}

static void emit_guard(Emitter *emitter, const Statement *statement, uint32_t event, char *text) {
    const bool accesses = guard_size(event) != 0 && (event & GUARD_EVENT_MASK) != GUARD_LOOP;
    dialect_emit_guard(add_site(emitter, statement, text) | event,
                       accesses ? &statement->instruction : NULL, emitter->output);
}

static void describe_use(const Emitter *emitter, Use use) {
    latest_layout(emitter)->use = use.kind;
    latest_layout(emitter)->used_size = use.size;
    latest_layout(emitter)->used_bits = use.bits;
}

// For a load that has no guard, or for registers.
static void emit_use(Emitter *emitter, const Statement *statement, Use use) {
    if (use.kind == USE_NONE) return;
    const uint32_t guard = add_site(emitter, statement, NULL) | GUARD_SCOPE | GUARD_IS_USE;
    describe_use(emitter, use);
    if (use.registers == 0) dialect_emit_use(guard, &statement->instruction, emitter->output);
    for (uint64_t left = use.registers; left != 0; left &= left - 1)
        dialect_emit_use_of_register(guard, (uint32_t)__builtin_ctzll(left), emitter->output);
}

static void emit_before_growth(Emitter *emitter, Growth *growth) {
    const Statement *statement = &emitter->function->statements.items[growth->arrival];
    if (growth->birth.alignment == 0) {
        emit_guard(emitter, statement, GUARD_REFUSE, duplicate_string(statement->text));
        return;
    }
    growth->birth.variable = sites_add_variable(emitter->sites, &statement->site, VARYING_ARRAY);
    const uint32_t guard = add_site(emitter, statement, NULL) | GUARD_SCOPE;
    latest_layout(emitter)->birth =
        (Birth){.variable = growth->birth.variable, .size = growth->birth.size};
    if (growth->amount == NO_REGISTER)
        dialect_emit_guard(guard, NULL, emitter->output);
    else
        dialect_emit_guard_at(guard, growth->amount, -growth->excess, emitter->output);
}

// True if the stack has then grown.
static bool emit_after_growth(Emitter *emitter, const Growth *growth, size_t index) {
    if (index == growth->subtraction)
        dialect_emit_lowering(growth->lowered, VARYING_GAP, emitter->output);
    if (index != growth->arrival) return false;
    emit_guard(emitter, &emitter->function->statements.items[index], GUARD_SCOPE, NULL);
    latest_layout(emitter)->birth = growth->birth;
    return true;
}

static void emit_scope(Emitter *emitter, size_t index, PartList changes) {
    if (changes.count == 0) return;
    emit_guard(emitter, &emitter->function->statements.items[index], GUARD_SCOPE, NULL);
    latest_layout(emitter)->changes = changes;
}

static void emit_as_is(Emitter *emitter, const Statement *statement) {
    text_format(emitter->output, "%s\n", statement->text);
}

static void emit_access(Emitter *emitter, const Statement *statement) {
    const Instruction *access = &statement->instruction;
    const Use use = emitter->uses[index_of(emitter, statement)].given;
    uint32_t event = access->access;
    if (access->action != ACTION_NONE) {
        dialect_emit_operands(access, emitter->output);
        event |= GUARD_HAS_OPERANDS;
    } else if (!needs_guard(emitter->function, access)) {
        emit_use(emitter, statement, use);
        emit_as_is(emitter, statement);
        return;
    } else if (emitter->expects_echo && event == GUARD_READ && !statement->site.is_inline) {
        event = GUARD_ECHO;
    } else if (emitter->expects_field && event == GUARD_READ && !statement->site.is_inline) {
        event = GUARD_FIELD_READ;
    }
    emit_guard(emitter, statement,
               event | (statement->site.is_inline ? GUARD_IS_INLINE : 0) |
                   access->size << GUARD_SIZE_SHIFT,
               NULL);
    latest_layout(emitter)->stores_table =
        emitter->expects_table && event == GUARD_WRITE && !access->is_local;
    emitter->expects_table &= !latest_layout(emitter)->stores_table;
    describe_use(emitter, use);
    emit_as_is(emitter, statement);
    dialect_emit_bare_stub("picklock_after", emitter->output);
}

// NULL for a call through a pointer.
static char *name_callee(const Instruction *call) {
    if (call->target.length == 0) return NULL;
    char *symbol = string_format("%.*s", (int)call->target.length, call->target.start);
    char *name = duplicate_string(library_name_in_source(symbol));
    release(symbol);
    return name;
}

static void emit_call(Emitter *emitter, size_t index) {
    const Statement *statement = &emitter->function->statements.items[index];
    const Instruction *call = &statement->instruction;
    const HookKind hook = hooks_kind(call);
    emitter->expects_echo = emitter->leaves_echoes && hooks_is_atomic_load(call);
    emitter->expects_table = calls_prefix(call, "__tsan_vptr_update");
    if (hook != HOOK_NONE) {
        emitter->expects_field = hooks_may_name_field(emitter->function, index);
        if (hook == HOOK_VOLATILE || emitter->expects_field) emit_as_is(emitter, statement);
        dialect_emit_call("picklock_scrub", emitter->output);
        return;
    }
    emit_guard(emitter, statement, GUARD_CALL, name_callee(call));
    latest_layout(emitter)->sequel = sequels_find(emitter->function, index);
    if (span_is(call->target, "picklock_no_result"))
        latest_layout(emitter)->birth.variable =
            sites_add_variable(emitter->sites, &statement->site, MISSING_RESULT);
    const size_t site = emitter->sites->sites.count - 1;
    // The competition's files assume by aborting in a function of this name, and give the error a
    // body of their own, which may be empty.
    if (span_is(call->target, "abort") &&
        span_is_among(emitter->function->name, "assume_abort_if_not __VERIFIER_assume"))
        dialect_emit_call("picklock_abandon", emitter->output);
    else if (span_is_among(call->target, "reach_error __VERIFIER_error"))
        dialect_emit_call("picklock_reach_error", emitter->output);
    else if (call->is_served)
        dialect_emit_bare_stub(call->target.start, emitter->output);
    else if (statement->is_redirected)
        dialect_emit_call(call->target.start, emitter->output);
    else
        emit_as_is(emitter, statement);
    text_format(emitter->output, SITE_RETURN_LABEL "%zu:\n", site);
    if (statement->callee != NULL ? statement->callee->takes_frame_address
                                  : call->target.length == 0) {
        dialect_emit_guard_of_result(add_site(emitter, statement, NULL) | GUARD_SCOPE,
                                     emitter->output);
        latest_layout(emitter)->follows_call = true;
    }
    emit_use(emitter, statement, emitter->uses[index].given);
}

// The competition's rule. Its two calls may be given empty bodies for a native build, and then
// still count.
static bool is_atomic_function(const Function *function, const char *exception) {
    return span_starts_with(function->name, "__VERIFIER_atomic_") &&
           !span_is(function->name, exception);
}

static uint32_t loop_flags(const Function *function, size_t jump) {
    if (control_flow_is_closed(function, jump)) return GUARD_IS_CLOSED;
    return control_flow_is_steady(function, jump) ? GUARD_IS_STEADY : 0;
}

static void emit_instruction(Emitter *emitter, size_t index) {
    const Statement *statement = &emitter->function->statements.items[index];
    emitter->expects_field &= runs_straight_on(&statement->instruction);
    emit_use(emitter, statement, emitter->uses[index].masked);
    switch (statement->instruction.kind) {
    case INSTRUCTION_ACCESS: emit_access(emitter, statement); return;
    case INSTRUCTION_CALL: emit_call(emitter, index); return;
    case INSTRUCTION_FENCE: emit_guard(emitter, statement, GUARD_FENCE, NULL); return;
    case INSTRUCTION_UNSUPPORTED:
        emit_guard(emitter, statement, GUARD_REFUSE, duplicate_string(statement->text));
        return;
    // The guard gives the crash its line.
    case INSTRUCTION_TRAP: emit_guard(emitter, statement, GUARD_CALL, NULL); break;
    case INSTRUCTION_RETURN:
        emit_guard(emitter, statement, GUARD_RETURN, NULL);
        if (is_atomic_function(emitter->function, "__VERIFIER_atomic_begin"))
            emit_guard(emitter, statement, GUARD_CLOSE_SECTION, NULL);
        break;
    case INSTRUCTION_JUMP:
    case INSTRUCTION_BRANCH:
    case INSTRUCTION_COMPUTED_JUMP:
        if (statement->instruction.unwinds) return;
        if (statement->target == NO_STATEMENT || statement->target <= index)
            emit_guard(emitter, statement, GUARD_LOOP | loop_flags(emitter->function, index), NULL);
        if (index_checks_emit_strict(emitter->function, index, emitter->output)) return;
        break;
    case INSTRUCTION_NONE:
    case INSTRUCTION_PLAIN: break;
    }
    emit_as_is(emitter, statement);
}

// The shadow may have to name the line of an instruction that has no guard.
static void label_line(Emitter *emitter, const Statement *statement) {
    const Site *site = &statement->site;
    if (site->line == 0 || (site->file == emitter->line.file && site->line == emitter->line.line))
        return;
    emitter->line = *site;
    text_format(emitter->output, SITE_LINE_LABEL "%zu:\n", emitter->sites->sites.count);
    ARRAY_PUSH(&emitter->sites->sites, *site);
}

static void emit_function(Emitter *emitter) {
    const Function *function = emitter->function;
    Text *output = emitter->output;
    text_append(output, text_string(&function->preface));
    const bool has_rule = emitter->has_frame_rules && function->statements.count > 0;
    const size_t rule = output->count;
    if (has_rule) unwinding_emit_start(rule, output);
    DeadValues *dead = dead_values_open(function, emitter->keeps_dead_locals);
    emitter->scopes = scopes_open(function, dead, emitter->sites);
    emitter->uses = uses_find(function, dead);
    const size_t body = scopes_start_of_body(function);
    Growths growths = growth_find_all(function, body);
    Growth *growth = growths.items;
    bool must_open = is_atomic_function(function, "__VERIFIER_atomic_end");
    for (size_t index = 0; index < function->statements.count; index++) {
        // A label comes first, so that jumps to it pass through the clearing too.
        const bool is_instruction =
            function->statements.items[index].instruction.kind != INSTRUCTION_NONE;
        if (is_instruction) label_line(emitter, &function->statements.items[index]);
        if (is_instruction && must_open)
            emit_guard(emitter, &function->statements.items[index], GUARD_OPEN_SECTION, NULL);
        must_open &= !is_instruction;
        if (index == body) emit_scope(emitter, index, scopes_first_changes(emitter->scopes));
        if (!is_instruction) emit_instruction(emitter, index);
        dead_values_emit_clearing(dead, index, output);
        if (index >= body) emit_scope(emitter, index, scopes_changes(emitter->scopes, index));
        const bool grows = growth != ARRAY_END(&growths);
        if (grows && index == growth->rounding) emit_before_growth(emitter, growth);
        if (is_instruction) emit_instruction(emitter, index);
        if (grows && emit_after_growth(emitter, growth, index)) growth++;
    }
    ARRAY_RELEASE(&growths);
    if (has_rule) unwinding_emit_rule(function, rule, output);
    release(emitter->uses);
    scopes_close(emitter->scopes);
    dead_values_close(dead);
}

void guards_emit(const Unit *unit, bool has_exceptions, Text *output) {
    const Listing *listing = &unit->listing;
    Emitter emitter = {.sites = unit->sites,
                       .output = output,
                       .has_frame_rules = has_exceptions,
                       .keeps_dead_locals = unit->translation.options->keeps_dead_locals,
                       .leaves_echoes = hooks_leave_echoes(listing)};
    for (size_t index = 0; index < listing->functions.count; index++) {
        emitter.function = &listing->functions.items[index];
        emitter.is_wrapper = control_flow_is_wrapper(emitter.function);
        emit_function(&emitter);
    }
}
