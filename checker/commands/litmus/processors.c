// A thread runs its register instructions at once, and stops at each access or mfence. A locked
// instruction is one update. Without the prefix it is a read and then a write, with room for other
// threads between them. Flags are not kept, since no instruction here reads them.
#include "commands/litmus/processors.h"

#include "frontend/machine/semantics.h"

#include <string.h>

// It has no padding, so it can be numbered as bytes.
typedef struct Processor {
    uint32_t thread;
    uint16_t next;     // instruction
    uint16_t has_read; // it stands between the halves of an unlocked read-modify-write
    uint64_t found;    // by that read
    uint64_t registers[REGISTER_COUNT];
} Processor;

static uint64_t get(const Processor *processor, Register named) {
    return processor->registers[named.number] & size_mask(named.size);
}

// Writing 32 bits clears the upper half; writing fewer leaves the rest alone.
static void put(Processor *processor, Register named, uint64_t value) {
    uint64_t *whole = &processor->registers[named.number];
    const uint64_t mask = size_mask(named.size);
    *whole = (named.size < sizeof(uint32_t) ? *whole & ~mask : 0) | (value & mask);
}

// A constant, a register's content, or an address.
static uint64_t evaluate(const Processor *processor, const Argument *argument) {
    return argument->value + get(processor, argument->named);
}

static Operation update_of(const Processor *processor, const Instruction *instruction,
                           uint64_t source) {
    const bool compares = instruction->mnemonic->opcode == OPCODE_COMPARE_EXCHANGE;
    const Register accumulator = {ACCUMULATOR, instruction->size};
    return (Operation){.kind = OPERATION_UPDATE,
                       .order = ORDER_SEQUENTIAL,
                       .detail = (uint16_t)instruction->mnemonic->update,
                       .size = instruction->size,
                       .operand = source & size_mask(instruction->size),
                       .expected = compares ? get(processor, accumulator) : 0};
}

// What the target holds afterwards. A cmpxchg that fails writes the old value back.
static uint64_t compute(const Processor *processor, const Instruction *instruction, uint64_t old,
                        uint64_t source) {
    const Operation update = update_of(processor, instruction, source);
    return operation_apply(&update, 0, 0, (Content){.bits = old}).content.bits;
}

// Ends the instruction. `found` is what it read from memory, if anything.
static void retire(Processor *processor, const Instruction *instruction, uint64_t found) {
    const Argument *source = &instruction->source;
    uint64_t old = found;
    if (instruction->target.kind == ARGUMENT_REGISTER) {
        old = get(processor, instruction->target.named);
        const uint64_t value =
            source->kind == ARGUMENT_MEMORY ? found : evaluate(processor, source);
        put(processor, instruction->target.named, compute(processor, instruction, old, value));
    }
    const Register accumulator = {ACCUMULATOR, instruction->size};
    const Opcode opcode = instruction->mnemonic->opcode;
    if (opcode == OPCODE_EXCHANGE || opcode == OPCODE_EXCHANGE_ADD)
        put(processor, source->named, old);
    if (opcode == OPCODE_COMPARE_EXCHANGE && old != get(processor, accumulator))
        put(processor, accumulator, old);
    processor->next++;
    processor->has_read = false;
    processor->found = 0;
}

static Operation access_of(const Processor *processor, const Instruction *instruction) {
    const bool loads = instruction->source.kind == ARGUMENT_MEMORY;
    const uint64_t source = evaluate(processor, &instruction->source);
    Operation access = {.kind = OPERATION_READ, .size = instruction->size};
    if (instruction->is_locked) {
        access = update_of(processor, instruction, source);
    } else if (!loads && (instruction->mnemonic->opcode == OPCODE_MOVE || processor->has_read)) {
        access.kind = OPERATION_WRITE;
        access.operand = compute(processor, instruction, processor->found, source);
    }
    access.address = loads ? source : evaluate(processor, &instruction->target);
    return access;
}

static Operation operation_of(const LitmusTest *test, const Processor *processor,
                              const Instruction *instruction) {
    Operation operation = {.kind = OPERATION_FENCE, .order = ORDER_SEQUENTIAL};
    if (instruction->mnemonic->opcode != OPCODE_FULL_FENCE) {
        operation = access_of(processor, instruction);
        if (litmus_variable_at(test, operation.address, operation.size) == NULL)
            operation.kind = OPERATION_REFUSE;
    }
    operation.site = instruction->line;
    operation.phase = PHASE_TRYING;
    return operation;
}

static bool is_local(const Instruction *instruction) {
    return instruction->mnemonic->opcode != OPCODE_FULL_FENCE &&
           instruction->target.kind != ARGUMENT_MEMORY &&
           instruction->source.kind != ARGUMENT_MEMORY;
}

static void keep_only_observed(const LitmusTest *test, Processor *processor) {
    uint64_t kept[REGISTER_COUNT] = {0};
    for (size_t index = 0; index < test->places.count; index++) {
        const Place place = test->places.items[index];
        if (place.owner == processor->thread)
            kept[place.named.number] |= get(processor, place.named);
    }
    memcpy(processor->registers, kept, sizeof kept);
}

static Processor processor_in(const Processors *processors, LocalState state) {
    return *(const Processor *)interner_key(&processors->states, state);
}

static LocalState run_on(Processors *processors, Processor *processor) {
    const LitmusTest *test = processors->test;
    const LitmusThread *thread = &test->threads.items[processor->thread];
    while (processor->next < thread->code.count && is_local(&thread->code.items[processor->next]))
        retire(processor, &thread->code.items[processor->next], 0);
    const bool is_finished = processor->next == thread->code.count;
    if (is_finished) keep_only_observed(test, processor);
    const LocalState state = interner_add(&processors->states, processor, sizeof *processor);
    processors->machine.effort++;
    if (state < processors->operations.count) return state;
    // Its operand keeps minimisation from merging ends that differ in an observed register.
    const Operation finish = {.kind = OPERATION_FINISH, .phase = PHASE_FINISHED, .operand = state};
    ARRAY_PUSH(&processors->operations,
               is_finished ? finish
                           : operation_of(test, processor, &thread->code.items[processor->next]));
    return state;
}

static LocalState start(Machine *machine, uint32_t thread) {
    Processors *processors = (Processors *)machine;
    Processor processor = {.thread = thread};
    memcpy(processor.registers, processors->test->threads.items[thread].registers,
           sizeof processor.registers);
    return run_on(processors, &processor);
}

static const Operation *operation_in(const Machine *machine, LocalState state) {
    return &((const Processors *)machine)->operations.items[state];
}

static LocalState resume(Machine *machine, LocalState state, Answer answer, Fuel fuel) {
    (void)fuel; // the code has no loops
    Processors *processors = (Processors *)machine;
    Processor processor = processor_in(processors, state);
    const Instruction *instruction =
        &processors->test->threads.items[processor.thread].code.items[processor.next];
    if (operation_in(machine, state)->kind == OPERATION_READ &&
        instruction->target.kind == ARGUMENT_MEMORY) {
        processor.has_read = true;
        processor.found = answer.value;
    } else {
        retire(&processor, instruction, processor.has_read ? processor.found : answer.value);
    }
    return run_on(processors, &processor);
}

static uint64_t initial_word(const Machine *machine, uint64_t address) {
    const Location *variable = litmus_variable_at(((const Processors *)machine)->test, address, 1);
    return variable != NULL ? variable->initial : 0;
}

static Description describe(Machine *machine, const LocalState *locals,
                            const Operation *operation) {
    (void)locals;
    const LitmusTest *test = ((const Processors *)machine)->test;
    if (operation->kind == OPERATION_FINISH) return (Description){0};
    Description words = {.position = {test->path, operation->site, 0}};
    const Location *variable = litmus_variable_at(test, operation->address, 1);
    const uint32_t offset = operation->address % WORD_SIZE;
    if (operation->kind == OPERATION_REFUSE)
        words.note = variable != NULL
                         ? intern_format("an access runs past the 8 bytes of %s", variable->name)
                         : intern_format("an access can go to address %#jx, which is no variable's",
                                         (uintmax_t)operation->address);
    else if (variable != NULL)
        words.location =
            offset == 0 ? variable->name : intern_format("%s+%u", variable->name, offset);
    return words;
}

static Value describe_value(Machine *machine, const LocalState *locals, const Operation *operation,
                            uint64_t bits) {
    (void)locals;
    const LitmusTest *test = ((const Processors *)machine)->test;
    const Location *variable = litmus_variable_at(test, operation->address, operation->size);
    const DataType type = {(uint8_t)operation->size,
                           variable != NULL && variable->type.is_unsigned};
    Text text = {0};
    const bool is_pointer = litmus_spell_value(&text, test, type, bits);
    return (Value){.text = intern_owned(text_take(&text)), .is_pointer = is_pointer};
}

void processors_start(Processors *processors, const LitmusTest *test) {
    static const MachineMethods methods = {.start = start,
                                           .operation = operation_in,
                                           .resume = resume,
                                           .initial_word = initial_word,
                                           .describe = describe,
                                           .describe_value = describe_value};
    *processors = (Processors){.machine = {.methods = &methods,
                                           .thread_count = (uint32_t)test->threads.count,
                                           .is_program = true},
                               .test = test};
}

void processors_release(Processors *processors) {
    interner_release(&processors->states);
    ARRAY_RELEASE(&processors->operations);
}

uint64_t processors_final_value(const Processors *processors, LocalState state, Register named) {
    const Processor processor = processor_in(processors, state);
    return get(&processor, named);
}
