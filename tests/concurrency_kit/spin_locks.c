// Thin wrappers round the spin locks of Concurrency Kit, as Debian's libck-dev has them.
//
// expect -DFAS sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -DCAS sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -DDEC sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -DTICKET sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -DANDERSON sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -DMCS sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -DCLH sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -DHCLH sc,tso: mutual-exclusion=holds deadlock-freedom=holds
// Without its lock prefix the assembly is no lock.
// expect -DCAS -DCK_MD_UMP sc: mutual-exclusion=violated
#include <ck_spinlock.h>
#include <picklock.h>

#define WRAP(kind, ...)                                                                            \
    static bool attempt(int me) { return ck_spinlock_##kind##_trylock(__VA_ARGS__); }              \
    void lock(int me) { ck_spinlock_##kind##_lock(__VA_ARGS__); }                                  \
    void unlock(int me) { ck_spinlock_##kind##_unlock(__VA_ARGS__); }                              \
    CHECK_TRY_LOCK(attempt)

#if defined(CAS)
static ck_spinlock_cas_t word = CK_SPINLOCK_CAS_INITIALIZER;
WRAP(cas, &word);
#elif defined(DEC)
static ck_spinlock_dec_t word = CK_SPINLOCK_DEC_INITIALIZER;
WRAP(dec, &word);
#elif defined(TICKET)
static ck_spinlock_ticket_t word = CK_SPINLOCK_TICKET_INITIALIZER;
WRAP(ticket, &word);
#elif defined(MCS)
static ck_spinlock_mcs_t tail = CK_SPINLOCK_MCS_INITIALIZER;
static ck_spinlock_mcs_context_t nodes[THREADS];
WRAP(mcs, &tail, &nodes[me]);
#elif defined(ANDERSON)
static ck_spinlock_anderson_t queue;
static ck_spinlock_anderson_thread_t slots[THREADS], *mine[THREADS];
void init(void) { ck_spinlock_anderson_init(&queue, slots, THREADS); }
void lock(int me) { ck_spinlock_anderson_lock(&queue, &mine[me]); }
void unlock(int me) { ck_spinlock_anderson_unlock(&queue, mine[me]); }
#elif defined(CLH)
static ck_spinlock_clh_t nodes[THREADS + 1], *tail, *mine[THREADS];
void init(void) {
    ck_spinlock_clh_init(&tail, &nodes[THREADS]);
    for (int me = 0; me < THREADS; me++) mine[me] = &nodes[me];
}
void lock(int me) { ck_spinlock_clh_lock(&tail, mine[me]); }
void unlock(int me) { ck_spinlock_clh_unlock(&mine[me]); }
#elif defined(HCLH)
static ck_spinlock_hclh_t nodes[THREADS + 2], *global, *local, *mine[THREADS];
void init(void) {
    ck_spinlock_hclh_init(&global, &nodes[THREADS], -1);
    ck_spinlock_hclh_init(&local, &nodes[THREADS + 1], -1);
    for (int me = 0; me < THREADS; me++) mine[me] = &nodes[me];
}
void lock(int me) { ck_spinlock_hclh_lock(&global, &local, mine[me]); }
void unlock(int me) { ck_spinlock_hclh_unlock(&mine[me]); }
#else
static ck_spinlock_fas_t word = CK_SPINLOCK_FAS_INITIALIZER;
WRAP(fas, &word);
#endif
