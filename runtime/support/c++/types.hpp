// What a program knows of its types as it runs: for dynamic_cast, and to match a `catch`. All files
// are linked as one, so equal types have one description.
#ifndef PICKLOCK_SUPPORT_TYPES_HPP
#define PICKLOCK_SUPPORT_TYPES_HPP

#include "library.hpp"

namespace picklock {

enum class Kind { other, single_base, several_bases, pointer };

} // namespace picklock

namespace std {

class type_info {
  public:
    virtual ~type_info();
    virtual picklock::Kind picklock_kind() const { return picklock::Kind::other; }

    const char *__name;
};

type_info::~type_info() = default;

} // namespace std

// The compiler describes each type by an object of one of these classes.
namespace __cxxabiv1 {

#define DESCRIPTION(name, Base, kind, members)                                                     \
    class name : public Base {                                                                     \
      public:                                                                                      \
        ~name() override;                                                                          \
        picklock::Kind picklock_kind() const override { return picklock::Kind::kind; }             \
        members                                                                                    \
    };                                                                                             \
    name::~name() = default

struct BaseClass {
    static constexpr long is_virtual = 1, is_public = 2, offset_shift = 8;

    const std::type_info *type;
    long offset_and_flags;
};

// With this one's destructor come the descriptions of int, char * and the like.
DESCRIPTION(__fundamental_type_info, std::type_info, other, );
DESCRIPTION(__array_type_info, std::type_info, other, );
DESCRIPTION(__function_type_info, std::type_info, other, );
DESCRIPTION(__enum_type_info, std::type_info, other, );
DESCRIPTION(__pointer_to_member_type_info, std::type_info, other, );
DESCRIPTION(__pointer_type_info, std::type_info, pointer, unsigned qualifiers;
            const std::type_info *target;);
DESCRIPTION(__class_type_info, std::type_info, other, );
DESCRIPTION(__si_class_type_info, __class_type_info, single_base, const std::type_info *base;);
DESCRIPTION(__vmi_class_type_info, __class_type_info, several_bases, unsigned flags; unsigned count;
            BaseClass bases[1];);

#undef DESCRIPTION

} // namespace __cxxabiv1

namespace picklock {

// An object, or the part of one that is of a base class.
struct Part {
    const std::type_info *type;
    char *address;  // null for what a null pointer leads to
    bool is_public; // the way to it is
};

inline const ptrdiff_t *virtual_table_of(const void *object) {
    return *static_cast<const ptrdiff_t *const *>(object);
}

inline Part base_part(Part whole, const __cxxabiv1::BaseClass &base) {
    ptrdiff_t offset = base.offset_and_flags >> __cxxabiv1::BaseClass::offset_shift;
    if (whole.address != nullptr &&
        (base.offset_and_flags & __cxxabiv1::BaseClass::is_virtual) != 0)
        offset = virtual_table_of(whole.address)[offset / ptrdiff_t(sizeof offset)];
    return {base.type, whole.address != nullptr ? whole.address + offset : nullptr,
            whole.is_public && (base.offset_and_flags & __cxxabiv1::BaseClass::is_public) != 0};
}

// Once for each way to each part.
template <typename Visitor> void visit_parts(Part whole, const Visitor &visit) {
    visit(whole);
    if (whole.type->picklock_kind() == Kind::single_base)
        visit_parts({static_cast<const __cxxabiv1::__si_class_type_info *>(whole.type)->base,
                     whole.address, whole.is_public},
                    visit);
    if (whole.type->picklock_kind() != Kind::several_bases) return;
    const auto *const type = static_cast<const __cxxabiv1::__vmi_class_type_info *>(whole.type);
    for (const __cxxabiv1::BaseClass *base = type->bases; base != type->bases + type->count; base++)
        visit_parts(base_part(whole, *base), visit);
}

// The one part of the type that passes the test. It has no type if there is none, or are several.
template <typename Test>
Part only_part(Part whole, const std::type_info *type, const Test &passes) {
    Part found = {};
    bool is_ambiguous = false;
    visit_parts(whole, [&](Part part) {
        if (part.type != type || !passes(part)) return;
        is_ambiguous |= found.type != nullptr && found.address != part.address;
        found = {type, part.address, found.is_public || part.is_public};
    });
    return is_ambiguous ? Part{} : found;
}

inline Part only_part(Part whole, const std::type_info *type) {
    return only_part(whole, type, [](Part) { return true; });
}

inline bool has_public_part(Part whole, Part wanted) {
    return only_part({whole.type, whole.address, true}, wanted.type,
                     [&](Part part) { return part.address == wanted.address; })
        .is_public;
}

inline bool pointer_converts(const __cxxabiv1::__pointer_type_info *from,
                             const __cxxabiv1::__pointer_type_info *to, char **pointer) {
    constexpr unsigned const_and_volatile = 3;
    if ((from->qualifiers & ~to->qualifiers & const_and_volatile) != 0) return false;
    if (to->target == &typeid(void)) return true;
    const Part part = only_part({from->target, *pointer, true}, to->target);
    *pointer = part.address;
    return part.is_public;
}

// Whether a clause for `wanted` catches the object. If so, `caught` is what the clause is given.
inline bool catches(const std::type_info *wanted, const std::type_info *type, char *object,
                    char **caught) {
    using Pointer = const __cxxabiv1::__pointer_type_info *;
    if (wanted->picklock_kind() == Kind::pointer) {
        *caught =
            type->picklock_kind() == Kind::pointer ? *reinterpret_cast<char **>(object) : nullptr;
        return type == &typeid(nullptr) ||
               (type->picklock_kind() == Kind::pointer &&
                pointer_converts(static_cast<Pointer>(type), static_cast<Pointer>(wanted), caught));
    }
    const Part part = only_part({type, object, true}, wanted);
    *caught = part.address;
    return part.is_public;
}

} // namespace picklock

// A cast goes down to the one object of the type that has the source for a part, or else across.
extern "C" void *__dynamic_cast(void *object, const std::type_info *from, const std::type_info *to,
                                ptrdiff_t) {
    using picklock::Part;
    const ptrdiff_t *const table = picklock::virtual_table_of(object);
    const Part source = {from, static_cast<char *>(object), true};
    const Part whole = {reinterpret_cast<const std::type_info *const *>(table)[-1],
                        source.address + table[-2], true};
    const Part below =
        only_part(whole, to, [&](Part part) { return has_public_part(part, source); });
    if (below.type != nullptr) return below.address;
    const Part across = only_part(whole, to);
    return across.is_public && has_public_part(whole, source) ? across.address : nullptr;
}

extern "C" void __cxa_pure_virtual() {
    picklock_fail("a pure virtual function is called, in an object that is not yet made or is "
                  "being destroyed",
                  nullptr);
}

#endif
