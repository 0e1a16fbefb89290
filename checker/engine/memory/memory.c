#include "engine/memory/memory.h"

#include <string.h>

static void copy_bytes(Text *to, const Text *from) {
    to->count = 0;
    if (from->count > 0) text_append_bytes(to, from->items, from->count);
}

void memory_copy(Memory *to, const Memory *from) {
    to->model = from->model;
    to->machine = from->machine;
    to->thread_count = from->thread_count;
    to->words.count = 0;
    for (size_t index = 0; index < from->words.count; index++)
        ARRAY_PUSH(&to->words, from->words.items[index]);
    for (uint32_t thread = 0; thread < from->thread_count; thread++)
        copy_bytes(&to->parts[thread], &from->parts[thread]);
    copy_bytes(&to->common, &from->common);
}

void memory_release(Memory *memory) {
    for (uint32_t thread = 0; thread < MAX_THREADS; thread++) text_release(&memory->parts[thread]);
    text_release(&memory->common);
    ARRAY_RELEASE(&memory->words);
}

static size_t place_of(const Memory *memory, uint64_t address) {
    size_t low = 0;
    for (size_t high = memory->words.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (memory->words.items[middle].address < address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static Content initial_content(const Memory *memory, uint64_t address) {
    return (Content){.bits = memory->machine->methods->initial_word(memory->machine, address)};
}

Content memory_word(const Memory *memory, uint64_t address) {
    address = word_address(address);
    const size_t place = place_of(memory, address);
    if (place < memory->words.count && memory->words.items[place].address == address)
        return memory->words.items[place].content;
    return initial_content(memory, address);
}

void memory_set_word(Memory *memory, uint64_t address, Content content) {
    address = word_address(address);
    const size_t place = place_of(memory, address);
    if (place == memory->words.count || memory->words.items[place].address != address) {
        ARRAY_PUSH(&memory->words, (Word){0});
        Word *words = memory->words.items;
        memmove(&words[place + 1], &words[place],
                (memory->words.count - 1 - place) * sizeof *words);
    }
    memory->words.items[place] = (Word){address, content};
}

static void append_counted(Text *key, const Text *bytes) {
    text_append_bytes(key, &bytes->count, sizeof bytes->count);
    if (bytes->count > 0) text_append_bytes(key, bytes->items, bytes->count);
}

void memory_append_key(const Memory *memory, Text *key) {
    for (uint32_t thread = 0; thread < memory->thread_count; thread++)
        append_counted(key, &memory->parts[thread]);

    for (size_t index = 0; index < memory->words.count; index++) {
        const Word *word = &memory->words.items[index];
        const Content initial = initial_content(memory, word->address);
        if (memcmp(&word->content, &initial, sizeof initial) != 0)
            text_append_bytes(key, word, sizeof *word);
    }
}

Description memory_describe_write(const Memory *memory, const LocalState *locals,
                                  DelayedWrite write, Value *value) {
    Machine *machine = memory->machine;
    const Operation operation = {
        .address = write.address, .size = (uint16_t)write.size, .kind = OPERATION_WRITE};
    *value = machine->methods->describe_value(machine, locals, &operation, write.value);
    return machine_describe(machine, locals, &operation);
}
