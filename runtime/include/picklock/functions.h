// In C++ the operations of picklock.h are functions, since std::atomic has members of their names.
// Include <picklock.h>, not this.
#ifndef PICKLOCK_FUNCTIONS_H
#define PICKLOCK_FUNCTIONS_H

#undef test_and_set
#undef exchange
#undef fetch_add
#undef compare_and_swap

// What a cell holds. No type is deduced from a parameter of this one, so any value converts.
template <typename Cell> struct PicklockValue { typedef Cell Type; };

template <typename Cell> struct PicklockValue<volatile Cell> { typedef Cell Type; };

#define PICKLOCK_VALUE typename PicklockValue<Cell>::Type

// Its second parameter makes it the better match wherever std::exchange() is one too.
template <typename Cell, typename Value> PICKLOCK_VALUE exchange(Cell *cell, Value &&value) {
    return __atomic_exchange_n(cell, (PICKLOCK_VALUE)value, __ATOMIC_SEQ_CST);
}

template <typename Cell> PICKLOCK_VALUE test_and_set(Cell *cell) { return ::exchange(cell, 1); }

template <typename Cell> PICKLOCK_VALUE fetch_add(Cell *cell, PICKLOCK_VALUE value) {
    return __atomic_fetch_add(cell, value, __ATOMIC_SEQ_CST);
}

template <typename Cell>
bool compare_and_swap(Cell *cell, PICKLOCK_VALUE old, PICKLOCK_VALUE value) {
    return __sync_bool_compare_and_swap(cell, old, value);
}

#undef PICKLOCK_VALUE

#endif
