// No call here blocks. A rank that waits watches the clock, so that one which has gone silent ends
// the whole run with a message. One that has died is mpiexec's to notice.
#include "commands/mpi/transport.h"

#include "base/limits.h"
#include "commands/mpi/ending.h"

#include <mpi.h>
#include <sched.h>
#include <stdio.h>
#include <time.h>

enum {
    SECONDS_OF_SILENCE = 900, // doubling a visited set of many gigabytes takes minutes
    NAP_NANOSECONDS = 1000000,
};

static const double seconds_before_naps = 0.1;

static Cluster cluster;
static MPI_Request *requests; // the send to each rank, and then the receipt from each
static bool *has_come;        // by rank

typedef struct Wait {
    double began;
    double stopped; // when it was first seen that the run is to end; or zero
    bool may_take_long;
} Wait;

static _Noreturn void give_up(uint32_t rank, bool may_take_long) {
    if (may_take_long)
        fprintf(stderr, "picklock: rank %u was interrupted, so nothing is proved\n", cluster.rank);
    else
        fprintf(stderr, "picklock: rank %u does not answer, so nothing is proved\n", rank);
    ending_abort(EXIT_UNFINISHED);
}

// Ranks may outnumber the cores, so one that waits gives way.
static void wait_a_little(Wait *wait, uint32_t rank) {
    const double now = limits_now();
    if (wait->stopped == 0 && limits_stop_reason() > STOP_MEMORY) wait->stopped = now;
    if ((wait->stopped != 0 && now > wait->stopped + SECONDS_AFTER_A_STOP) ||
        (!wait->may_take_long && now > wait->began + SECONDS_OF_SILENCE))
        give_up(rank, wait->may_take_long);
    if (now > wait->began + seconds_before_naps)
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    else
        sched_yield();
}

static bool try_to_receive(uint32_t rank, Words *parcel) {
    int is_there = 0;
    int count = 0;
    MPI_Status status;
    MPI_Iprobe((int)rank, 0, MPI_COMM_WORLD, &is_there, &status);
    if (is_there == 0) return false;
    MPI_Get_count(&status, MPI_UINT64_T, &count);
    ARRAY_RESERVE(parcel, (size_t)count);
    parcel->count = (size_t)count;
    MPI_Irecv(parcel->items, count, MPI_UINT64_T, (int)rank, 0, MPI_COMM_WORLD,
              &requests[cluster.ranks + rank]);
    return true;
}

// A rank that is still at work on this exchange, or the number of ranks.
static uint32_t find_laggard(Words *in) {
    uint32_t laggard = cluster.ranks;
    for (uint32_t rank = 0; rank < cluster.ranks; rank++) {
        int is_sent = 0;
        int is_received = 0;
        has_come[rank] = has_come[rank] || try_to_receive(rank, &in[rank]);
        MPI_Test(&requests[rank], &is_sent, MPI_STATUS_IGNORE);
        MPI_Test(&requests[cluster.ranks + rank], &is_received, MPI_STATUS_IGNORE);
        if (!has_come[rank] || is_sent == 0 || is_received == 0) laggard = rank;
    }
    return laggard;
}

static void exchange(const Words *out, Words *in, bool may_take_long) {
    for (uint32_t rank = 0; rank < cluster.ranks; rank++) {
        has_come[rank] = rank == cluster.rank;
        requests[rank] = requests[cluster.ranks + rank] = MPI_REQUEST_NULL;
        if (rank != cluster.rank)
            MPI_Isend(out[rank].items, (int)out[rank].count, MPI_UINT64_T, (int)rank, 0,
                      MPI_COMM_WORLD, &requests[rank]);
    }
    Wait wait = {.began = limits_now(), .may_take_long = may_take_long};
    for (uint32_t laggard; (laggard = find_laggard(in)) < cluster.ranks;)
        wait_a_little(&wait, laggard);
}

const Cluster *transport_open(int *count, char ***words) {
    int support = 0;
    int rank = 0;
    int ranks = 0;
    int neighbours = 0;
    MPI_Comm machine;
    MPI_Init_thread(count, words, MPI_THREAD_FUNNELED, &support);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
    limits_share_machine((uint32_t)neighbours);
    cluster = (Cluster){(uint32_t)rank, (uint32_t)ranks, exchange};
    requests = allocate(2 * (size_t)ranks, sizeof(MPI_Request));
    has_come = allocate((size_t)ranks, sizeof *has_come);
    return &cluster;
}

void transport_close(void) {
    release(requests);
    release(has_come);
    MPI_Finalize();
}
