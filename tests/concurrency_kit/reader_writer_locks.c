// Thin wrappers round the reader-writer locks of Concurrency Kit, as Debian's libck-dev has them.
//
// expect -DRWLOCK sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -DPFLOCK sc,tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// expect -DTFLOCK tso: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// expect -DBRLOCK sc,tso: mutual-exclusion=holds deadlock-freedom=holds
// expect -DBYTELOCK sc,tso: mutual-exclusion=holds deadlock-freedom=holds
// expect -DSWLOCK sc,tso: mutual-exclusion=holds deadlock-freedom=holds
// That last lock is meant for a single writer.
// expect -DSWLOCK -DANY_WRITER sc: mutual-exclusion=violated
#include <ck_brlock.h>
#include <ck_bytelock.h>
#include <ck_pflock.h>
#include <ck_rwlock.h>
#include <ck_spinlock.h>
#include <ck_swlock.h>
#include <ck_tflock.h>
#include <picklock.h>

#define WRAP(kind)                                                                                 \
    static void begin_write(int me) { kind##_write_lock(&word); }                                  \
    static void end_write(int me) { kind##_write_unlock(&word); }                                  \
    static void begin_read(int me) { kind##_read_lock(&word); }                                    \
    static void end_read(int me) { kind##_read_unlock(&word); }

#if defined(PFLOCK)
static ck_pflock_t word = CK_PFLOCK_INITIALIZER;
WRAP(ck_pflock)
#elif defined(TFLOCK)
static ck_tflock_ticket_t word = CK_TFLOCK_TICKET_INITIALIZER;
WRAP(ck_tflock_ticket)
#elif defined(SWLOCK) && defined(ANY_WRITER)
static ck_swlock_t word = CK_SWLOCK_INITIALIZER;
WRAP(ck_swlock)
#elif defined(SWLOCK)
static ck_swlock_t word = CK_SWLOCK_INITIALIZER;
static ck_spinlock_fas_t writers = CK_SPINLOCK_FAS_INITIALIZER;
static void begin_write(int me) {
    ck_spinlock_fas_lock(&writers);
    ck_swlock_write_lock(&word);
}
static void end_write(int me) {
    ck_swlock_write_unlock(&word);
    ck_spinlock_fas_unlock(&writers);
}
static void begin_read(int me) { ck_swlock_read_lock(&word); }
static void end_read(int me) { ck_swlock_read_unlock(&word); }
#elif defined(BRLOCK)
static ck_brlock_t word = CK_BRLOCK_INITIALIZER;
static ck_brlock_reader_t readers[THREADS];
void init(void) {
    for (int me = 0; me < THREADS; me++) ck_brlock_read_register(&word, &readers[me]);
}
static void begin_write(int me) { ck_brlock_write_lock(&word); }
static void end_write(int me) { ck_brlock_write_unlock(&word); }
static void begin_read(int me) { ck_brlock_read_lock(&word, &readers[me]); }
static void end_read(int me) { ck_brlock_read_unlock(&readers[me]); }
#elif defined(BYTELOCK)
static ck_bytelock_t word = CK_BYTELOCK_INITIALIZER;
static void begin_write(int me) { ck_bytelock_write_lock(&word, (unsigned)me + 1); }
static void end_write(int me) { ck_bytelock_write_unlock(&word); }
static void begin_read(int me) { ck_bytelock_read_lock(&word, (unsigned)me + 1); }
static void end_read(int me) { ck_bytelock_read_unlock(&word, (unsigned)me + 1); }
#else
static ck_rwlock_t word = CK_RWLOCK_INITIALIZER;
WRAP(ck_rwlock)
static bool try_write(int me) { return ck_rwlock_write_trylock(&word); }
CHECK_TRY_LOCK(try_write);
#endif

CHECK_LOCK(begin_write, end_write);
CHECK_READ_LOCK(begin_read, end_read);
