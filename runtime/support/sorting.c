// qsort() and bsearch(), which are checked as the user's own code is. Like glibc's, the sort keeps
// equal elements in their order, and writes all of an array that has more than one.
#include <stddef.h>
#include <string.h>

typedef int Comparison(const void *one, const void *other);
typedef int ComparisonInContext(const void *one, const void *other, void *context);

// <stdlib.h> may define bsearch() inline, and so is left out.
__attribute__((weak)) void qsort(void *base, size_t count, size_t size, Comparison *compare);
__attribute__((weak)) void qsort_r(void *base, size_t count, size_t size,
                                   ComparisonInContext *compare, void *context);
__attribute__((weak)) void *bsearch(const void *key, const void *base, size_t count, size_t size,
                                    Comparison *compare);

// Just one of the two functions is given.
typedef struct Ordering {
    Comparison *compare;
    ComparisonInContext *compare_in_context;
    void *context;
} Ordering;

static void sort(char *elements, size_t count, size_t size, Ordering ordering) {
    if (count < 2 || size == 0) return;
    char held[size];
    for (size_t sorted = 0; sorted < count; sorted++) {
        const char *next = elements + sorted * size;
        size_t low = 0;
        for (size_t high = sorted; low < high;) {
            const size_t middle = low + (high - low) / 2;
            const char *earlier = elements + middle * size;
            const int order = ordering.compare != NULL
                                  ? ordering.compare(earlier, next)
                                  : ordering.compare_in_context(earlier, next, ordering.context);
            if (order > 0)
                high = middle;
            else
                low = middle + 1;
        }
        memcpy(held, next, size);
        for (size_t place = sorted; place > low; place--)
            memcpy(elements + place * size, elements + (place - 1) * size, size);
        memcpy(elements + low * size, held, size);
    }
}

void qsort(void *base, size_t count, size_t size, Comparison *compare) {
    sort(base, count, size, (Ordering){.compare = compare});
}

void qsort_r(void *base, size_t count, size_t size, ComparisonInContext *compare, void *context) {
    sort(base, count, size, (Ordering){.compare_in_context = compare, .context = context});
}

void *bsearch(const void *key, const void *base, size_t count, size_t size, Comparison *compare) {
    for (size_t low = 0, high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        char *element = (char *)base + middle * size;
        const int order = compare(key, element);
        if (order == 0) return element;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}
