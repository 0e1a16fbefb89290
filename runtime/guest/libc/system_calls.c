// syscall(), and the processor's own instruction for it.
#include "guest/memory/barriers.h"
#include "guest/memory/blocks.h"
#include "guest/threads/threads.h"
#include "guest/waiting/futexes.h"

#include <errno.h>
#include <linux/membarrier.h>
#include <sys/syscall.h>

// The processor's own stub keeps every other register, and calls the function.
void guest_system_call_stub(void);
int64_t guest_system_call(int64_t number, uint64_t first, uint64_t second, uint64_t third,
                          uint64_t fourth, uint64_t fifth, uint64_t sixth);

// The command that makes each of these ready is the next bit.
enum {
    EXPEDITED = MEMBARRIER_CMD_GLOBAL_EXPEDITED | MEMBARRIER_CMD_PRIVATE_EXPEDITED |
                MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE,
    REGISTERING = EXPEDITED << 1,
    KNOWN_COMMANDS = MEMBARRIER_CMD_GLOBAL | EXPEDITED | REGISTERING
};

// An addition, since the caller learns what it does not order.
static bool is_ready(uint32_t command) {
    return command == MEMBARRIER_CMD_GLOBAL ||
           (record_update(PROCESS_FIELD(registrations), UPDATE_ADD, 0, 0, FLAG_HIDDEN) & command) !=
               0;
}

// The global expedited command passes over a process that has not registered, and says nothing.
static int32_t make_barrier(uint32_t command, uint32_t flags) {
    const bool is_one = (command & (command - 1)) == 0;
    if (is_one && (command & ~(uint32_t)KNOWN_COMMANDS) != 0)
        guest_stop(OPERATION_REFUSE, REFUSAL_BARRIER_COMMAND, 0, 0, command);
    if (!is_one || flags != 0) return -EINVAL;
    if (command == MEMBARRIER_CMD_QUERY) return KNOWN_COMMANDS;
    if ((command & REGISTERING) != 0) {
        record_update(PROCESS_FIELD(registrations), UPDATE_OR, command >> 1, 0, FLAG_HIDDEN);
        return 0;
    }
    if (!is_ready(command)) return command == MEMBARRIER_CMD_GLOBAL_EXPEDITED ? 0 : -EPERM;
    access_fence(ORDER_SEQUENTIAL);
    barriers_interrupt_others();
    if (guest.heeds_orders) access_fence(ORDER_SEQUENTIAL);
    return 0;
}

// It is inlined so that the arguments which a call does not take are no part of a thread's state.
static inline __attribute__((always_inline)) int64_t serve(int64_t number, uint64_t first,
                                                           uint64_t second, uint64_t third,
                                                           uint64_t fourth, uint64_t fifth,
                                                           uint64_t sixth) {
    if (number == SYS_futex)
        return futexes_call(first, (uint32_t)second, (int32_t)third, fourth, fifth,
                            (uint32_t)sixth);
    if (number == SYS_membarrier) return make_barrier((uint32_t)first, (uint32_t)second);
    if (number == SYS_gettid) return thread_number();
    if (number == SYS_getpid) return PROCESS_NUMBER;
    if (number == SYS_sched_yield) return 0;
    guest_stop(OPERATION_REFUSE, REFUSAL_SYSTEM_CALL, 0, 0, (uint64_t)number);
}

int64_t guest_system_call(int64_t number, uint64_t first, uint64_t second, uint64_t third,
                          uint64_t fourth, uint64_t fifth, uint64_t sixth) {
    return serve(number, first, second, third, fourth, fifth, sixth);
}

static int64_t call_through_errno(int64_t number, uint64_t first, uint64_t second, uint64_t third,
                                  uint64_t fourth, uint64_t fifth, uint64_t sixth) {
    const int64_t result = serve(number, first, second, third, fourth, fifth, sixth);
    return result < 0 ? through_errno((int)-result) : result;
}

const Import guest_system_call_imports[] = {
    IMPORT("syscall", call_through_errno, 0),
    IMPORT("picklock_syscall", guest_system_call_stub, 0),
    {0},
};
