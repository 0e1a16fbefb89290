// Follows a claim's trace and decides whether the run that results violates its property.
#ifndef PICKLOCK_COMMANDS_REPLAY_JUDGE_H
#define PICKLOCK_COMMANDS_REPLAY_JUDGE_H

#include "commands/cover/registers.h"
#include "commands/replay/claim.h"
#include "commands/replay/follower.h"

// The follower has just been started. The ruling is the caller's to release, and means nothing if
// the follower has failed or its schedule is void. The registers matter only to a covering state.
Ruling judge_claim(const SavedTrace *claim, const Registers *registers, Follower *follower);

#endif
