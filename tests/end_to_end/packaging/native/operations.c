// What each native operation of picklock.h returns and leaves behind, at every width.
#include <picklock.h>

#include <assert.h>

#define CHECK_INTEGER(Type)                                                                        \
    do {                                                                                           \
        static Type cell;                                                                          \
        assert(test_and_set(&cell) == 0 && cell == 1);                                             \
        assert(exchange(&cell, 5) == 1 && fetch_add(&cell, 2) == 5);                               \
        assert(!compare_and_swap(&cell, 5, 9) && cell == 7);                                       \
        assert(compare_and_swap(&cell, 7, 9) && test_and_set(&cell) == 9 && cell == 1);            \
    } while (0)

// A program may use these names for anything.
static shared bool lock;
static int *shared unlock;
static shared int init;

int main(void) {
    CHECK_INTEGER(shared int8_t);
    CHECK_INTEGER(shared uint16_t);
    CHECK_INTEGER(int);
    CHECK_INTEGER(shared uint64_t);
    CHECK_INTEGER(_Atomic int);
    assert(!test_and_set(&lock) && test_and_set(&lock) && compare_and_swap(&lock, true, false));

    int target = 0;
    assert(exchange(&unlock, &target) == NULL && !compare_and_swap(&unlock, NULL, &target));
    assert(compare_and_swap(&unlock, &target, NULL) && unlock == NULL);

    futex_wait(&init, 1); // returns at once, since the value differs
    futex_wake(&init, 1);

    unsigned seen = 0;
    for (int draw = 0; draw < 1000; draw++) seen |= 1U << choose(3);
    assert(seen == 7);
    return 0;
}
