// The entry points may be plain inline functions, and need not take `me`. One that expects a
// pointer is bad input, and no fault of the lock's. A main() that gives up for want of arguments
// proves nothing, and the user is told.
//
// expect sc: mutual-exclusion=holds
// expect -D POINTER error: picklock calls `void lock(int me)`, but this one has other parameters
// expect -D USAGE error: it seems to need arguments; give them after --
// expect-output -D USAGE -- x: warning: main() creates no thread
int held;

#ifdef POINTER
void lock(int *word) {
    while (__sync_lock_test_and_set(word, 1)) continue;
}
#else
inline void lock(void) {
    while (__sync_lock_test_and_set(&held, 1)) continue;
}
#endif

inline void unlock(void) { __sync_lock_release(&held); }

#ifdef USAGE
int main(int count, char **arguments) { return count < 2 || arguments[1][0] == '\0'; }
#endif
