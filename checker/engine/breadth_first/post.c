#include "engine/breadth_first/post.h"

#include "base/limits.h"
#include "engine/breadth_first/kernel.h"

void post_open(Post *post, const Cluster *cluster) {
    *post = (Post){.cluster = cluster,
                   .out = allocate(cluster->ranks, sizeof(Words)),
                   .in = allocate(cluster->ranks, sizeof(Words))};
    for (uint32_t rank = 0; rank < cluster->ranks; rank++) {
        ARRAY_PUSH(&post->out[rank], STOP_NONE);
        ARRAY_PUSH(&post->in[rank], STOP_NONE);
    }
}

void post_close(Post *post) {
    for (uint32_t rank = 0; rank < post->cluster->ranks; rank++) {
        ARRAY_RELEASE(&post->out[rank]);
        ARRAY_RELEASE(&post->in[rank]);
    }
    release(post->out);
    release(post->in);
}

void post_put(Post *post, uint32_t rank, const void *words, size_t count) {
    if (rank != post->cluster->rank) words_append(&post->out[rank], words, count);
}

void post_put_for_all(Post *post, const void *words, size_t count) {
    for (uint32_t rank = 0; rank < post->cluster->ranks; rank++) post_put(post, rank, words, count);
}

void post_exchange(Post *post, bool may_take_long) {
    const Cluster *cluster = post->cluster;
    const StopReason reason = limits_stop_reason();
    for (uint32_t rank = 0; rank < cluster->ranks; rank++) post->out[rank].items[0] = reason;
    cluster->exchange(post->out, post->in, may_take_long);
    post->has_stopped = reason != STOP_NONE;
    for (uint32_t rank = 0; rank < cluster->ranks; rank++) {
        if (rank == cluster->rank) continue;
        Words *parcel = &post->in[rank];
        post->bytes_sent += post->out[rank].count * sizeof *parcel->items;
        post->out[rank].count = 1;
        post->has_stopped |= parcel->items[0] != STOP_NONE;
        limits_stop((StopReason)parcel->items[0]);
        ARRAY_RESERVE(parcel, parcel->count + KERNEL_LOOKAHEAD);
    }
}

Words post_from(const Post *post, uint32_t rank) {
    const Words *parcel = &post->in[rank];
    return (Words){parcel->items + 1, parcel->count - 1, parcel->capacity - 1};
}
