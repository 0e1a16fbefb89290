// Memory that was never written may be copied. To act on it fails, and names where it was made.
//
// expect-output -D CASE=local_sum: it comes from sum, declared at never_written.c
// expect-output -D CASE=stale_in_a_loop: it comes from found, declared at
// expect-output -D CASE=heap_flag: never written, in heap0_0.is_done
// expect-output -D CASE=flag_from_a_getter: from the block that was allocated at never_written.c
// expect-output -D CASE=copied_by_another_thread: it comes from original, declared at
// expect-output -D CASE=given_to_a_thread: it comes from argument, declared at
// expect-output -D CASE=varying_array: it comes from an array of variable length, declared at
// expect-output -D CASE=other_bit_field: never written
// expect-output -D CASE=awaited_flag: never written
// expect-output -D CASE=followed: from the block that was allocated at
// expect-output -D CASE=locked: pthread_mutex_lock() acts on a value that was never written
// expect-output -D CASE=counted_atomically: never written
// expect-output -D CASE=appended_to: strcat() acts on a value that was never written
// expect-output -D CASE=printed: it comes from result, declared at
// expect-output -D CASE=printed_beside_another: from the block that was allocated at
// expect-output -D CASE=logged: it comes from result, declared at
// expect-output -D CASE=counted_out: it comes from counts, declared at
// expect-output -D CASE=doubled: it comes from product, declared at
// expect-output -D CASE=halved: it comes from whole, declared at
// expect-output -D CASE=quarter_passed_on: it comes from whole, declared at
// expect-output -D CASE=grown: never written
// expect-output -D CASE=reused: never written
// expect-output -D CASE=reused_far_in: never written
// expect-output -D CASE=other_flag: from the block that was allocated at
// expect-output -D CASE=flags_of_two_threads: from the block that was allocated at
// expect-output -D CASE=narrow_index: it comes from index, declared at
// expect-output -D CASE=half_a_word: it comes from word, declared at
// expect-output -D CASE=remainder_only_printed: it comes from whole, declared at
// expect-output -D CASE=after_an_honest_filling: it comes from unwritten, declared at
// expect-output -D CASE=written_out: write() acts on a value that was never written
// expect-output -D CASE=constant_block: it comes from an array of variable length
// expect-output -D CASE=not_returned: it comes from a function that ends with no `return`
// expect -D CASE=written_parts sc: assertions=holds
// expect -D CASE=copies sc,tso: assertions=holds
// expect -D CASE=honest_fillings sc: assertions=holds
// expect -D CASE=learnt_by_failing sc: assertions=holds
#include "pair.h"

#include <alloca.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct Task {
    bool is_done;
    int number;
    struct Task *next;
} Task;

typedef struct Bits {
    unsigned char low : 1, high : 7;
    unsigned first : 1, second : 3, rest : 20;
} Bits;

volatile int three = 3;
Task copy;

// NOLINTBEGIN(clang-analyzer-*): the faults are the point
void local_sum(void) {
    int sum;
    for (int index = 0; index < three; index++) sum += index;
}

void stale_in_a_loop(void) {
    for (int index = 0; index < 2; index++) {
        int found;
        if (index == 0) found = 1;
        if (found) three = 3;
    }
}

void heap_flag(void) {
    Task *task = malloc(sizeof *task);
    if (task->is_done) three = 0;
}

static bool is_done(const Task *task) { return task->is_done; }

void flag_from_a_getter(void) {
    if (is_done(malloc(sizeof(Task)))) three = 0;
}

static void *copy_task(void *task) {
    copy = *(Task *)task;
    return NULL;
}

void copied_by_another_thread(void) {
    Task original;
    pthread_t thread;
    original.is_done = false;
    pthread_create(&thread, NULL, copy_task, &original);
    pthread_join(thread, NULL);
    if (!copy.is_done && copy.number == 7) three = 0;
}

static void *test_argument(void *argument) { return argument != NULL ? NULL : &copy; }

void given_to_a_thread(void) {
    void *argument;
    pthread_t thread;
    pthread_create(&thread, NULL, test_argument, argument);
    pthread_join(thread, NULL);
}

void varying_array(void) {
    int sums[three];
    sums[1]++;
}

void other_bit_field(void) {
    Bits *bits = malloc(sizeof *bits);
    bits->first = 0;
    if (bits->second) three = 0;
}

void awaited_flag(void) {
    atomic_bool *flag = malloc(sizeof *flag);
    while (atomic_load(flag)) continue;
}

void followed(void) {
    Task *task = malloc(sizeof *task);
    task->next->number = 1;
}

void locked(void) { pthread_mutex_lock(malloc(sizeof(pthread_mutex_t))); }

void counted_atomically(void) { atomic_fetch_add((atomic_int *)malloc(sizeof(int)), 1); }

void appended_to(void) {
    char text[8];
    strcat(text, "a");
}

void printed(void) {
    int result;
    printf("%d\n", result);
}

void printed_beside_another(void) {
    int *results = malloc(2 * sizeof *results);
    results[0] = 1;
    printf("%d %d\n", results[0], results[1]);
}

static void log_line(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
}

void logged(void) {
    int result;
    log_line("%d\n", result);
}

void counted_out(void) {
    static sem_t semaphore;
    unsigned counts[2], *count = counts;
    count[0] = 0;
    sem_init(&semaphore, (int)count[0], count[1]);
}

void doubled(void) {
    long product;
    product *= 2;
    if (product > 0) three = 0;
}

void halved(void) {
    unsigned whole;
    three = (int)(whole / 2);
    if (three > 0) three = 0;
}

void quarter_passed_on(void) {
    unsigned whole;
    log_line("%u\n", whole / 4);
}

void grown(void) {
    int *numbers = realloc(calloc(2, sizeof(int)), 4 * sizeof(int));
    assert(numbers[1] == 0);
    if (numbers[three] > 0) three = 0;
}

void reused(void) {
    Task *first = calloc(1, sizeof *first);
    Task *second = calloc(1, sizeof *second);
    free(first);
    free(second);
    first = malloc(sizeof *first);
    if (first->next != NULL) three = 0;
}

void reused_far_in(void) {
    long *first = malloc(2000);
    first[200] = 1;
    free(first);
    long *second = malloc(2000);
    if (second == first && second[200] != 1) three = 0;
}

void other_flag(void) {
    unsigned *flags = malloc(sizeof *flags);
    *flags |= (unsigned)three << 4;
    if ((*flags & (unsigned)(three - 1)) != 0) three = 0;
}

static void *set_flag(void *flags) {
    *(unsigned char *)flags |= 0x20;
    return NULL;
}

static unsigned char *flags_set_by_two(void) {
    unsigned char *flags = malloc(1);
    pthread_t thread;
    *flags &= 0x3f;
    pthread_create(&thread, NULL, set_flag, flags);
    pthread_join(thread, NULL);
    return flags;
}

void flags_of_two_threads(void) {
    if ((*flags_set_by_two() & 4) != 0) three = 0;
}

void narrow_index(void) {
    static int table[256];
    unsigned char index;
    table[index] = 1;
}

void half_a_word(void) {
    long word;
    memset(&word, 0, sizeof word - 1);
    if (word == 1) three = 0;
}

void remainder_only_printed(void) {
    static unsigned remainder;
    unsigned whole;
    for (int round = 0; round < 2; round++) remainder = whole % 16;
    printf("%u\n", remainder);
}

static bool is_seven(const unsigned char *byte) { return *byte == 7; }

void after_an_honest_filling(void) {
    unsigned char honest = 0xc1, unwritten;
    three = is_seven(&honest);
    three = is_seven(&unwritten);
}

void written_out(void) {
    char text[8];
    text[0] = 'a';
    three = (int)write(STDOUT_FILENO, text, 2);
}

void constant_block(void) {
    const int *numbers = alloca(3 * sizeof *numbers);
    if (numbers[1] != 0) three = 0;
}

#ifdef __clang__
#pragma clang diagnostic ignored "-Wreturn-type"
#endif

static int sign_of(int number) {
    if (number > 0) return 1;
    if (number < 0) return -1;
}

void not_returned(void) {
    if (sign_of(three - 3) == 0) three = 0;
}

typedef struct Tagged {
    char tag, kind;
    short parts[3];
} Tagged;

// Clang may load more than the member.
static int kind_of(int unused, Tagged tagged) {
    const Tagged *reached = &tagged;
    switch (tagged.kind) {
    case 0: return reached->tag;
    case 1: return 2;
    default: return 3;
    }
}

void written_parts(void) {
    Tagged tagged;
    tagged.kind = 1;
    assert(kind_of(0, tagged) == 2);
    sign_of(0);
    assert(sign_of(three) == 1 && (*flags_set_by_two() & 0xe0) == 0x20);
    Bits *bits = malloc(sizeof *bits);
    bits->low = 0;
    bits->low += 1;
    bits->second = 1;
    bits->second += 2;
    bits->second = -bits->second;
    assert(bits->second == 5);
    Task task;
    task.is_done = true;
    fwrite(&task.is_done, sizeof task.is_done, 1, stdout);
    static _Atomic struct Padded {
        short low;
        int high;
    } word;
    struct Padded seen = word, next;
    next.low = 1, next.high = 2;
    assert(atomic_compare_exchange_strong(&word, &seen, next));
    seen = word;
    assert(atomic_compare_exchange_strong(&word, &seen, next));
}

static Task passed(Task task, int unused) { return task; }

void copies(void) {
    int unwritten;
    Task task;
    task.number = 1;
    Task *block = malloc(2 * sizeof *block);
    block[0] = passed(task, unwritten);
    block[1].next = task.next;
    block = realloc(block, 3 * sizeof *block);
    memcpy(&copy, block, sizeof copy);
    assert(copy.number == 1);
    Bits bits;
    Bits *others = malloc(sizeof *others);
    bits.second = others->second;
    bits.rest = others->rest;
    bits.high = others->high;
    bits.high = others->high = 0;
    bits.first = others->first = 1;
    assert(bits.first == 1 && others->first == 1 && bits.high == others->high);
}

static void *store_every_byte(void *cell) {
    for (int value = 0xbf; value < 0xc3; value++) *(unsigned char *)cell = (unsigned char)value;
    *(unsigned char *)cell = 0xc1;
    return NULL;
}

void honest_fillings(void) {
    int sum = 0;
    for (unsigned char byte = 1; byte != 0; byte++) sum += byte;
    unsigned word;
    memset(&word, 0xc1, sizeof word);
    unsigned char *cell = malloc(1);
    pthread_t thread;
    pthread_create(&thread, NULL, store_every_byte, cell);
    pthread_join(thread, NULL);
    assert(sum == 255 * 128 && word == 0xc1c1c1c1 && *cell == 0xc1);
}

void learnt_by_failing(void) {
    static _Atomic(Task *) top;
    Task *task = malloc(sizeof *task);
    while (!atomic_compare_exchange_weak(&top, &task->next, task)) continue;
    assert(task->next == NULL);
}
// NOLINTEND(clang-analyzer-*)
