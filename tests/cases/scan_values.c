// The scans give what C's own comparisons give, for each type of element and of limit.
//
// expect -D ELEMENT=int sc: assertions=holds
// expect sc: assertions=holds
// expect -D ELEMENT=short error: the elements of a scanned array must be int or long
// expect -D ELEMENT=uint64_t error: the elements of a scanned array must be int or long
#include <assert.h>
#include <picklock.h>

#ifndef ELEMENT
#define ELEMENT long
#endif

enum { EDGES = 7 };
static const long edges[EDGES] = {INT64_MIN, INT32_MIN,      -1,       0,
                                  INT32_MAX, INT32_MAX + 1L, INT64_MAX};
shared ELEMENT cells[THREADS];

#define COMPARE(limit)                                                                             \
    assert(scan_less(cells, limit) == ((first < (limit)) | (second < (limit)) << 1));              \
    assert(scan_equal(cells, limit) == ((first == (limit)) | (second == (limit)) << 1))

int main(void) {
    const ELEMENT first = cells[0] = (ELEMENT)edges[choose(EDGES)];
    const ELEMENT second = cells[1] = (ELEMENT)edges[choose(EDGES)];
    _Static_assert(sizeof scan_max(cells) == sizeof first, "the maximum has the elements' type");
    assert(scan_max(cells) == (first > second ? first : second));
    const long wanted = edges[choose(EDGES)];
    COMPARE((int)wanted);
    COMPARE((unsigned)wanted);
    COMPARE(wanted);
    COMPARE((unsigned long)wanted);
}
