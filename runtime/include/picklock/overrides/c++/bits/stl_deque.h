#include <bits/picklock_removal.h>

#define destroy(allocator, element) PICKLOCK_REMOVE(allocator, element)
#include_next <bits/stl_deque.h>
#undef destroy
