// Growable arrays of any type. A zeroed one is empty. The macros evaluate `array` more than once.
#ifndef PICKLOCK_BASE_ARRAY_H
#define PICKLOCK_BASE_ARRAY_H

#include "base/allocate.h"

#include <stdbool.h>
#include <stddef.h>

#define ARRAY(Type)                                                                                \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

#define ARRAY_RESERVE(array, wanted)                                                               \
    ((wanted) > (array)->capacity                                                                  \
         ? (void)((array)->items = array_grow((array)->items, &(array)->capacity, (wanted),        \
                                              sizeof *(array)->items))                             \
         : (void)0)

// For arrays that grow with the search: false, with the run stopped, if memory ran out.
#define ARRAY_TRY_RESERVE(array, wanted)                                                           \
    ((wanted) <= (array)->capacity ||                                                              \
     ((array)->items =                                                                             \
          array_try_grow((array)->items, &(array)->capacity, (wanted), sizeof *(array)->items),    \
      (wanted) <= (array)->capacity))

#define ARRAY_PUSH(array, ...)                                                                     \
    (ARRAY_RESERVE(array, (array)->count + 1), (array)->items[(array)->count] = (__VA_ARGS__),     \
     (void)(array)->count++)

// Just past the last item. C lets nothing be added to the NULL of an empty array, not even zero.
#define ARRAY_END(array) ((array)->count == 0 ? (array)->items : (array)->items + (array)->count)

// Pushes each item of another array.
#define ARRAY_APPEND(array, more)                                                                  \
    for (size_t appended = 0; appended < (more)->count; appended++)                                \
    ARRAY_PUSH(array, (more)->items[appended])

#define ARRAY_RELEASE(array)                                                                       \
    (release((void *)(array)->items), (array)->items = NULL,                                       \
     (void)((array)->count = (array)->capacity = 0))

typedef ARRAY(const char *) StringList;
typedef ARRAY(char *) OwnedStrings;

void owned_strings_release(OwnedStrings *strings);

#define COUNT_OF(fixed_array) (sizeof(fixed_array) / sizeof *(fixed_array))

void *array_grow(void *items, size_t *capacity, size_t wanted, size_t size)
    __attribute__((returns_nonnull));
void *array_try_grow(void *items, size_t *capacity, size_t wanted, size_t size);

#endif
