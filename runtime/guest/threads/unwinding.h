// C++ exceptions, as far as they concern frames. The rest is in runtime/support/c++.
#ifndef PICKLOCK_GUEST_THREADS_UNWINDING_H
#define PICKLOCK_GUEST_THREADS_UNWINDING_H

#include "guest/stepping/step.h"

// Whether some function that is under way has a variable to destroy, or a `catch`.
bool unwinding_has_work(void);

#endif
