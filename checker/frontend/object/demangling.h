// The names that C++ has in the source, from its symbols.
#ifndef PICKLOCK_FRONTEND_OBJECT_DEMANGLING_H
#define PICKLOCK_FRONTEND_OBJECT_DEMANGLING_H

// As in "std::ofstream::open", with no parameters and no arguments of templates. A symbol of C
// stays as it is, and so does any if c++filt cannot be run. Interned.
const char *demangle(const char *symbol);

// The same, for the name that a type_info holds.
const char *demangle_type(const char *name);

// The name without what stands between < and >, but for the sign of an operator. Interned.
const char *demangling_drop_arguments(const char *name);

#endif
