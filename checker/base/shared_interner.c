// A key's hash picks one of many plain interners, each of which has a lock.
#include "base/shared_interner.h"

#include "base/interner.h"
#include "base/limits.h"

#include <pthread.h>
#include <string.h>

enum { SHARD_BITS = 5, SHARDS = 1 << SHARD_BITS, CACHE_LINE = 64 };

typedef struct Shard {
    pthread_mutex_t mutex;
    Interner keys;
    uint8_t padding[CACHE_LINE];
} Shard;

struct SharedInterner {
    uint32_t first_hash;
    Shard shards[SHARDS];
};

SharedInterner *shared_interner_create(const void *first_key, size_t size) {
    SharedInterner *interner = allocate(1, sizeof *interner);
    interner->first_hash = interner_hash(first_key, size);
    for (uint32_t shard = 0; shard < SHARDS; shard++)
        pthread_mutex_init(&interner->shards[shard].mutex, NULL);
    shared_interner_add(interner, first_key, size);
    return interner;
}

void shared_interner_destroy(SharedInterner *interner) {
    for (uint32_t shard = 0; shard < SHARDS; shard++) {
        pthread_mutex_destroy(&interner->shards[shard].mutex);
        interner_release(&interner->shards[shard].keys);
    }
    release(interner);
}

uint32_t shared_interner_add(SharedInterner *interner, const void *key, size_t size) {
    const uint32_t hash = interner_hash(key, size);
    const uint32_t place = (hash ^ interner->first_hash) >> (32 - SHARD_BITS);
    Shard *shard = &interner->shards[place];
    pthread_mutex_lock(&shard->mutex);
    const uint32_t number = interner_add_hashed(&shard->keys, key, size, hash);
    pthread_mutex_unlock(&shard->mutex);
    if (number >= UINT32_MAX >> SHARD_BITS) limits_stop(STOP_MEMORY);
    return number << SHARD_BITS | place;
}

void shared_interner_get(SharedInterner *interner, uint32_t number, KeyCopy *copy) {
    Shard *shard = &interner->shards[number % SHARDS];
    pthread_mutex_lock(&shard->mutex);
    const size_t size = interner_key_size(&shard->keys, number >> SHARD_BITS);
    ARRAY_RESERVE(copy, size);
    memcpy(copy->items, interner_key(&shard->keys, number >> SHARD_BITS), size);
    pthread_mutex_unlock(&shard->mutex);
    copy->count = size;
}
