// What nearly every C++ program needs. Its parts are compiled as one, to start the compiler once.
#include "allocation.hpp"
#include "errors.hpp"
#include "exceptions.hpp"
#include "types.hpp"
