// Spells the way from a variable to some of its bytes. Every way in is tried, since a union has
// several, and the subobject that suits best is kept together with the steps that led to it.
#include "frontend/object/debug_types.h"

#include <inttypes.h>
#include <string.h>

// Unions within unions multiply the ways; no real type comes near this.
enum { MAX_VISITS = 4096 };

typedef struct Subobject {
    const DebugEntry *type;
    uint64_t offset;          // of the bytes, within this subobject
    const DebugEntry *member; // NULL for an element or the whole variable
    uint64_t index;           // of an element
} Subobject;

// The first subobject is the whole variable.
typedef struct Route {
    Subobject subobjects[MAX_TYPE_DEPTH];
    uint32_t length;
} Route;

typedef struct Walk Walk;
struct Walk {
    uint64_t size;
    const DebugEntry *pointee;
    uint32_t (*rate)(const Walk *walk); // how well the end of `route` suits; the first best wins
    Route route;
    Route best;
    uint32_t best_rating;
    uint32_t visits;
};

static const Subobject *innermost(const Route *route) {
    return &route->subobjects[route->length - 1];
}

static bool is_bit_field(const Subobject *subobject) {
    return subobject->member != NULL && subobject->member->bit_size > 0;
}

static bool is_anonymous(const Subobject *subobject) {
    return subobject->member != NULL && subobject->member->name == NULL;
}

static bool is_exact(const Walk *walk, const Subobject *subobject) {
    if (is_bit_field(subobject))
        return subobject->offset == 0 && subobject->member->bit_offset % 8 == 0 &&
               subobject->member->bit_size == 8 * walk->size;
    return subobject->offset == 0 && debug_type_size(subobject->type) == walk->size;
}

// Whether the walk's bytes, at `offset`, are all within a `type`.
static bool holds(const Walk *walk, const DebugEntry *type, uint64_t offset) {
    const DebugEntry *entry = debug_type_bare(type);
    if (debug_type_is(entry, DW_TAG_ARRAY_TYPE) && entry->count == 0) return true; // flexible
    const uint64_t size = debug_type_size(type);
    return offset < size && walk->size <= size - offset;
}

static uint64_t width_of(const DebugEntry *member) {
    return member->bit_size > 0 ? member->bit_size : 8 * debug_type_size(member->type);
}

static bool overlaps(const Walk *walk, const DebugEntry *member, uint64_t offset) {
    return member->bit_offset < 8 * (offset + walk->size) &&
           8 * offset < member->bit_offset + width_of(member);
}

static bool overlaps_one_member(const Walk *walk, const DebugEntry *record, uint64_t offset) {
    uint32_t count = 0;
    for (const DebugEntry *member = record->parts; member != NULL; member = member->next)
        count += overlaps(walk, member, offset);
    return count == 1;
}

static void visit(Walk *walk, Subobject subobject);

static void visit_members(Walk *walk, const DebugEntry *record, uint64_t offset) {
    const bool may_name_bit_field =
        record->tag == DW_TAG_UNION_TYPE || overlaps_one_member(walk, record, offset);
    for (const DebugEntry *member = record->parts; member != NULL; member = member->next) {
        const uint64_t start = member->bit_offset / 8;
        const bool fits = member->bit_size > 0
                              ? may_name_bit_field && overlaps(walk, member, offset)
                              : start <= offset && holds(walk, member->type, offset - start);
        if (fits)
            visit(walk,
                  (Subobject){.type = member->type, .offset = offset - start, .member = member});
    }
}

static void visit_inside(Walk *walk, const Subobject *subobject) {
    const DebugEntry *entry = debug_type_bare(subobject->type);
    if (entry == NULL || debug_type_is_opaque(subobject->type)) return;
    if (debug_type_has_members(entry)) visit_members(walk, entry, subobject->offset);
    if (entry->tag != DW_TAG_ARRAY_TYPE) return;
    const uint64_t stride = debug_type_size(entry->type);
    if (stride > 0 && holds(walk, entry->type, subobject->offset % stride))
        visit(walk, (Subobject){.type = entry->type,
                                .offset = subobject->offset % stride,
                                .index = subobject->offset / stride});
}

static void visit(Walk *walk, Subobject subobject) {
    if (walk->route.length == MAX_TYPE_DEPTH || ++walk->visits > MAX_VISITS) return;
    walk->route.subobjects[walk->route.length++] = subobject;
    // An anonymous member cannot be spelled, so a path may pass through one but not end there.
    const uint32_t rating = is_anonymous(&subobject) ? 0 : walk->rate(walk);
    if (rating > walk->best_rating) {
        walk->best = walk->route;
        walk->best_rating = rating;
    }
    visit_inside(walk, &subobject);
    walk->route.length--;
}

// Ratings come in ranks, and the depth decides within a rank.
static uint32_t rank(uint32_t level, uint32_t within) {
    return level * 2 * MAX_TYPE_DEPTH + within;
}

static uint32_t rate_for_access(const Walk *walk) {
    const Subobject *subobject = innermost(&walk->route);
    const bool is_scalar = debug_type_value_kind(subobject->type) != VALUE_UNKNOWN;
    if (is_scalar && is_exact(walk, subobject)) return rank(2, MAX_TYPE_DEPTH - walk->route.length);
    if (is_exact(walk, subobject)) return rank(1, walk->route.length);
    // A lone bit-field says more than the structure that it fills.
    return rank(is_bit_field(subobject) ? 1 : 0, walk->route.length);
}

static uint32_t rate_for_pointer(const Walk *walk) {
    const Subobject *subobject = innermost(&walk->route);
    const uint32_t length = walk->route.length;
    if (is_bit_field(subobject)) return 0;
    if (subobject->offset != 0) return rank(0, length);
    if (walk->pointee != NULL && debug_types_match(subobject->type, walk->pointee))
        return rank(3, MAX_TYPE_DEPTH - length);
    // A pointer to the start of an array is taken to mean its first element.
    const DebugEntry *entry = debug_type_bare(subobject->type);
    const bool is_whole_array = length == 1 && debug_type_is(entry, DW_TAG_ARRAY_TYPE);
    return rank(is_whole_array ? 1 : 2, MAX_TYPE_DEPTH - length);
}

// A member of the C++ library's own, or a compiler's pointer to virtual functions. Clang leaves a
// structure of C's linkage out of its namespace.
static bool is_internal(const DebugEntry *member) {
    return debug_type_is_of_library(member->parent)
               ? !is_among(member->name, strlen(member->name), "first second")
               : string_starts_with(member->name, "_vptr") ||
                     string_starts_with(member->name, "_M_");
}

// GCC puts two underscores before what a lambda captures.
static const char *name_of_member(const DebugEntry *member) {
    const DebugEntry *record = member->parent;
    const bool is_captured = record->name == NULL &&
                             !debug_type_is(record->parent, DW_TAG_COMPILE_UNIT) &&
                             !debug_type_is(record->parent, DW_TAG_STRUCTURE_TYPE) &&
                             string_starts_with(member->name, "__");
    return member->name + (is_captured ? strlen("__") : 0);
}

static void append_route(const Route *route, bool shows_library, Text *path) {
    bool is_inside = false;
    for (uint32_t k = 1; k < route->length; k++) {
        const Subobject *subobject = &route->subobjects[k];
        if (is_anonymous(subobject)) continue;
        if (subobject->member == NULL)
            text_format(path, "[%" PRIu64 "]", subobject->index);
        else if (!(is_inside = !shows_library && is_internal(subobject->member)))
            text_format(path, ".%s", name_of_member(subobject->member));
    }
    const Subobject *last = innermost(route);
    if (last->offset != 0 && !is_bit_field(last) && !is_inside)
        text_format(path, "+%" PRIu64, last->offset);
}

const DebugEntry *debug_type_path(const DebugEntry *type, uint64_t offset, uint64_t size,
                                  bool shows_library, Text *path) {
    Walk walk = {.size = size, .rate = rate_for_access};
    visit(&walk, (Subobject){.type = type, .offset = offset});
    append_route(&walk.best, shows_library, path);
    const Subobject *subobject = innermost(&walk.best);
    return is_exact(&walk, subobject) ? subobject->type : NULL;
}

// False if the walk's bytes, at `offset` in the record, hold only some of the member.
static bool append_field(const Walk *walk, const DebugEntry *member, uint64_t offset, uint64_t bits,
                         Text *text) {
    const ValueKind kind = debug_type_value_kind(member->type);
    const uint64_t width = width_of(member);
    if ((kind != VALUE_SIGNED && kind != VALUE_UNSIGNED) || width == 0 || width >= 64 ||
        member->bit_offset < 8 * offset || member->bit_offset + width > 8 * (offset + walk->size))
        return false;
    const uint64_t mask = (UINT64_C(1) << width) - 1;
    uint64_t value = bits >> (member->bit_offset - 8 * offset) & mask;
    if (kind == VALUE_SIGNED && value > mask / 2) value |= ~mask;
    char *name = debug_type_enumerator(member->type, value);
    if (name != NULL)
        text_append(text, name);
    else
        text_format(text, "%" PRId64, (int64_t)value);
    release(name);
    return true;
}

static bool append_fields(const Walk *walk, const Subobject *subobject, uint64_t bits, Text *text) {
    const DebugEntry *record = debug_type_bare(subobject->type);
    if (!debug_type_is(record, DW_TAG_STRUCTURE_TYPE)) return false;
    bool has_bit_field = false;
    for (const DebugEntry *member = record->parts; member != NULL; member = member->next) {
        if (!overlaps(walk, member, subobject->offset)) continue;
        text_format(text, "%s%s: ", text->count == 0 ? "{" : ", ", or_unknown(member->name));
        if (!append_field(walk, member, subobject->offset, bits, text)) return false;
        has_bit_field |= member->bit_size > 0;
    }
    text_append_char(text, '}');
    return has_bit_field;
}

char *debug_type_bit_fields(const DebugEntry *type, uint64_t offset, uint64_t size, uint64_t bits) {
    if (size > sizeof bits) return NULL;
    Walk walk = {.size = size, .rate = rate_for_access};
    visit(&walk, (Subobject){.type = type, .offset = offset});
    const Subobject *subobject = innermost(&walk.best);
    Text text = {0};
    if (is_bit_field(subobject) && !is_exact(&walk, subobject)) {
        const uint64_t in_record = subobject->offset + subobject->member->bit_offset / 8;
        if (!append_field(&walk, subobject->member, in_record, bits, &text))
            text_format(&text, "0x%" PRIx64 " (in part)", bits);
        return text_take(&text);
    }
    if (append_fields(&walk, subobject, bits, &text)) return text_take(&text);
    text_release(&text);
    return NULL;
}

void debug_type_pointer_path(const DebugEntry *type, uint64_t offset, const DebugEntry *pointee,
                             bool shows_library, Text *path) {
    Walk walk = {.size = 1, .pointee = pointee, .rate = rate_for_pointer};
    visit(&walk, (Subobject){.type = type, .offset = offset});
    append_route(&walk.best, shows_library, path);
}
