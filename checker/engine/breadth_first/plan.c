#include "engine/breadth_first/plan.h"

enum { OWNER_BITS_OF_A_RANK = 8 };

void plan_share_out(Plan *plan) {
    const uint64_t ranks = plan->cluster != NULL ? plan->cluster->ranks : 1;
    const uint32_t bits = plan->owner_bits = OWNER_BITS_OF_A_RANK + bits_for(ranks);
    const uint64_t count = UINT64_C(1) << bits;
    // The bits that pick the owner must not pick the bucket too.
    const uint32_t fewest = MOST_BUCKET_BITS + bits;
    plan->mixer = mixer_for(plan->lanes.bits < fewest ? fewest : plan->lanes.bits);
    plan->box_count = plan->jobs + (uint32_t)ranks - 1;
    release(plan->boxes);
    plan->boxes = allocate(count, sizeof *plan->boxes);
    release(plan->shares);
    plan->shares = allocate(plan->box_count, sizeof *plan->shares);
    for (uint64_t low = 0; low < count; low++) {
        const uint32_t rank = (uint32_t)(low * ranks >> bits);
        plan->boxes[low] = plan->cluster != NULL && rank != plan->cluster->rank
                               ? plan_box_of_rank(plan, rank)
                               : (uint32_t)(low * ranks % count * plan->jobs >> bits);
        Share *share = &plan->shares[plan->boxes[low]];
        *share = (Share){(uint32_t)count - 1, share->end == 0 ? (uint32_t)low : share->first,
                         (uint32_t)low + 1};
    }
}

void plan_release(Plan *plan) {
    lanes_release(&plan->lanes);
    release(plan->boxes);
    release(plan->shares);
}
