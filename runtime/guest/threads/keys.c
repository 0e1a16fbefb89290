#include "guest/threads/keys.h"

#include "guest/memory/access.h"
#include "guest/threads/standard.h"

#include <errno.h>

// In a record's `destructor`, where zero is a key that does not exist.
enum { NO_DESTRUCTOR = 1 };
enum { ROUNDS_OF_DESTRUCTORS = 4 };

typedef void Destructor(uint64_t value);

static uint64_t *value_of(uint32_t key) { return &own_possessions()->key_values[key]; }

static uint64_t destructor_of(uint32_t key) {
    return key < MAX_KEYS ? record_load(RECORD_FIELD(key, destructor), WORD_SIZE) : 0;
}

static int create(uint64_t result, uint64_t destructor) {
    const uint64_t key = record_update(RECORD_FIELD(0, key_count), UPDATE_ADD, 1, 0, FLAG_HIDDEN);
    if (key >= MAX_KEYS) guest_refuse(REFUSAL_KEYS);
    record_store(RECORD_FIELD((uint32_t)key, destructor), WORD_SIZE,
                 destructor != 0 ? destructor : NO_DESTRUCTOR);
    access_store(result, sizeof(uint32_t), key, FLAG_PLAIN);
    return 0;
}

static int delete_key(uint32_t key) {
    if (destructor_of(key) == 0) return EINVAL;
    record_update(RECORD_FIELD(key, destructor), UPDATE_EXCHANGE, 0, 0, FLAG_HIDDEN);
    return 0;
}

static uint64_t get(uint32_t key) { return destructor_of(key) != 0 ? *value_of(key) : 0; }

static int set(uint32_t key, uint64_t value) {
    if (destructor_of(key) == 0) return EINVAL;
    *value_of(key) = value;
    return 0;
}

static int set_in_standard(uint32_t key, uint64_t value) {
    return standard_status(set(key, value));
}

void keys_destroy_values(void) {
    for (uint32_t turn = 0; guest.has_keys && turn < ROUNDS_OF_DESTRUCTORS * MAX_KEYS; turn++) {
        const uint32_t key = turn % MAX_KEYS;
        const uint64_t value = *value_of(key);
        *value_of(key) = 0;
        const uint64_t destructor = value != 0 ? destructor_of(key) : 0;
        if (destructor > NO_DESTRUCTOR) ((Destructor *)(uintptr_t)destructor)(value);
    }
}

const Import guest_key_imports[] = {
    IMPORT("pthread_key_create", create, 0),
    IMPORT("pthread_key_delete", delete_key, 0),
    IMPORT("pthread_getspecific", get, 0),
    IMPORT("pthread_setspecific", set, 0),
    IMPORT("tss_create", create, 0),
    IMPORT("tss_delete", delete_key, 0),
    IMPORT("tss_get", get, 0),
    IMPORT("tss_set", set_in_standard, 0),
    {0},
};
