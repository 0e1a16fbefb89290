// The parcels that one rank has for the others, and from them. Each begins with its sender's reason
// to stop, so a limit on any rank ends them all at the same exchange.
#ifndef PICKLOCK_ENGINE_BREADTH_FIRST_POST_H
#define PICKLOCK_ENGINE_BREADTH_FIRST_POST_H

#include "base/cluster.h"

typedef struct Post {
    const Cluster *cluster;
    Words *out; // by rank; one's own stay empty
    Words *in;
    uint64_t bytes_sent;
    bool has_stopped; // some rank had, at the latest exchange
} Post;

void post_open(Post *post, const Cluster *cluster);
void post_close(Post *post);

// Adds words to the parcel for one rank, or for all the others.
void post_put(Post *post, uint32_t rank, const void *words, size_t count);
void post_put_for_all(Post *post, const void *words, size_t count);

// As a Cluster's. It leaves the parcels that go out empty.
void post_exchange(Post *post, bool may_take_long);

// What that rank put in. Past its end is room for a kernel's lookahead. It is only lent.
Words post_from(const Post *post, uint32_t rank);

#endif
