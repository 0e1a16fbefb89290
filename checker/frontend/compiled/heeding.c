#include "frontend/compiled/heeding.h"

#include "frontend/machine/semantics.h"

#include <string.h>

// Each place costs a fresh start.
enum { MOST_PLACES = 48 };

static const char *heeding_calls(DrawKind kind) {
    static const char *const calls[DRAW_KIND_COUNT] = {
        [DRAW_NONE] = "",
        [DRAW_RANDOM] = "rand rand_r random lrand48 drand48",
        [DRAW_IDENTITY] = "pthread_self thrd_current",
        [DRAW_CLOCK] =
            ("time clock gettimeofday clock_gettime timespec_get picklock_rdtsc picklock_rdtscp "
             "steady_clock::now system_clock::now"),
        [DRAW_SCAN_COUNT] = "scanf fscanf"};
    return calls[kind];
}

static DrawKind kind_of_call(const char *function) {
    DrawKind kind = function != NULL ? DRAW_KIND_COUNT - 1 : DRAW_NONE;
    while (kind > DRAW_NONE && !is_among(function, strlen(function), heeding_calls(kind))) kind--;
    return kind;
}

// Only a loop can make so many values that forgetting them is worth the watch.
void heeding_open(Heeding *heeding, const Image *image, const Instrumented *instrumented) {
    const Sites *sites = &instrumented->sites;
    *heeding = (Heeding){
        image, sites, instrumented->has_rounds,
        allocate(sites->sites.count, sizeof *heeding->draws),
        .globals = allocate(image->globals.count + MOST_PLACES, sizeof *heeding->globals)};
    for (size_t site = 0; site < sites->sites.count; site++) {
        heeding->draws[site] = (uint8_t)kind_of_call(sites->sites.items[site].text);
        heeding->has_draws |= heeding->draws[site] != DRAW_NONE;
    }
    for (size_t index = 0; index < image->globals.count; index++)
        heeding->globals[index].standing =
            heeding->forgets_writes ? STANDING_UNHEEDED : STANDING_PLAIN;
    guest.unheeded_draws = heeding->draws;
    guest.site_count = sites->sites.count;
}

void heeding_close(Heeding *heeding) {
    release(heeding->draws);
    release(heeding->globals);
}

ValueSource heeding_variable_under(const Heeding *heeding, const Operation *operation) {
    const Global *global = operation->address < RECORDS_BASE && operation_touches_memory(operation)
                               ? image_global_at(heeding->image, operation->address)
                               : NULL;
    if (global == NULL) return NO_SOURCE;
    const size_t index = (size_t)(global - heeding->image->globals.items);
    return heeding->globals[index].standing != STANDING_HEEDED
               ? (ValueSource)(heeding->sites->sites.count + index)
               : NO_SOURCE;
}

static ValueSource place_source(const Heeding *heeding, uint32_t index) {
    return (ValueSource)(heeding->sites->sites.count + heeding->image->globals.count + index);
}

static GlobalHeeding *place_at(const Heeding *heeding, uint32_t index) {
    return &heeding->globals[heeding->image->globals.count + index];
}

static bool is_just(const GlobalHeeding *global, uint64_t address, uint64_t size) {
    return global->place.address == address && global->place.size == size;
}

ValueSource heeding_source_under(const Heeding *heeding, const Operation *operation) {
    const ValueSource variable = heeding_variable_under(heeding, operation);
    if (variable != NO_SOURCE || !operation_touches_memory(operation)) return variable;
    for (uint32_t index = 0; index < heeding->place_count; index++) {
        const GlobalHeeding *place = place_at(heeding, index);
        if (place->standing == STANDING_UNHEEDED &&
            bytes_overlap(place->place.address, place->place.size, operation->address,
                          operation->size))
            return place_source(heeding, index);
    }
    return NO_SOURCE;
}

ValueSource heeding_place_for(Heeding *heeding, Range bytes, ValueSource source,
                              bool are_nanoseconds) {
    const DrawKind kind = heeding_kind_of(heeding, source);
    if (kind != DRAW_CLOCK && kind != DRAW_RANDOM) return NO_SOURCE;
    for (uint32_t index = 0; index < heeding->place_count; index++) {
        const GlobalHeeding *place = place_at(heeding, index);
        if (bytes_overlap(place->place.address, place->place.size, bytes.address, bytes.size))
            return is_just(place, bytes.address, bytes.size) ? place_source(heeding, index)
                                                             : NO_SOURCE;
    }
    if (heeding->place_count == MOST_PLACES) return NO_SOURCE;
    *place_at(heeding, heeding->place_count) = (GlobalHeeding){
        STANDING_PLAIN, .is_relied_on = true, .draw = heeding_draw_of(heeding, source),
        .place = bytes, .has_nanoseconds = are_nanoseconds};
    return place_source(heeding, heeding->place_count++);
}

// A plain value that is as small does no harm.
uint32_t heeding_bound_of_read(const Heeding *heeding, ValueSource source, const Operation *read,
                               uint64_t value) {
    const GlobalHeeding *global = heeding_global(heeding, source);
    return global != NULL && global->has_nanoseconds &&
                   is_just(global, read->address, read->size) && value < NANOSECONDS_IN_A_SECOND
               ? NANOSECONDS_IN_A_SECOND
               : 0;
}

ValueSource heeding_draw_of(const Heeding *heeding, ValueSource source) {
    const GlobalHeeding *global = heeding_global(heeding, source);
    return global != NULL ? global->draw : source;
}

bool heeding_advance_quietly(Heeding *heeding, ValueSource source) {
    GlobalHeeding *global = heeding_global(heeding, source);
    if (global == NULL || global->standing != STANDING_UNHEEDED || global->is_relied_on)
        return false;
    global->standing = STANDING_HEEDED;
    return true;
}

void heeding_request(Operation *operation, ValueSource source) {
    *operation = (Operation){.kind = OPERATION_EXTEND,
                             .detail = EXTENSION_HEEDING,
                             .operand = source,
                             .site = operation->site,
                             .phase = operation->phase,
                             .way = operation->way,
                             .flags = operation->flags & FLAG_IN_SECTION};
}

static void heed_draw(Heeding *heeding, ValueSource site) {
    guest.reuses_handles |= heeding->draws[site] == DRAW_IDENTITY;
    guest.heeds_clocks |= heeding->draws[site] == DRAW_CLOCK;
    heeding->draws[site] = DRAW_NONE;
    // That spares each of them a fresh start of its own.
    for (uint32_t index = 0; index < heeding->place_count; index++)
        if (place_at(heeding, index)->draw == site)
            place_at(heeding, index)->standing = STANDING_HEEDED;
}

ValueSource heeding_grant(Heeding *heeding, const Operation *request) {
    const ValueSource source = (ValueSource)request->operand;
    GlobalHeeding *global = heeding_global(heeding, source);
    if (global == NULL) {
        heed_draw(heeding, source);
        return NO_SOURCE;
    }
    global->standing = global->standing == STANDING_PLAIN ? STANDING_UNHEEDED : STANDING_HEEDED;
    return global->setup_draw;
}

// A lock of the library's, an update, and an access that orders others all do more than move a
// value. What a call makes of a plain read, the shadow sees.
static bool only_moves_value(const Operation *operation) {
    if (operation->kind == OPERATION_READ && (operation->flags & FLAG_PLAIN) != 0) return true;
    return operation->kind != OPERATION_UPDATE && operation->order == ORDER_RELAXED &&
           (operation->flags & (FLAG_HIDDEN | FLAG_CALL | FLAG_ASSEMBLY)) == 0;
}

// A place forgets no write, and the shadow follows every read of it.
static bool keeps_place(const GlobalHeeding *place, const Operation *operation) {
    return operation->kind == OPERATION_READ ||
           (operation->kind == OPERATION_WRITE &&
            (!place->has_nanoseconds || is_just(place, operation->address, operation->size)));
}

bool heeding_classify(Heeding *heeding, Operation *operation, bool stores_unwritten) {
    const ValueSource source = heeding_source_under(heeding, operation);
    GlobalHeeding *global = heeding_global(heeding, source);
    if (global == NULL || global->standing != STANDING_UNHEEDED) return true;
    if (global->place.size != 0 && keeps_place(global, operation)) return true;
    if (global->place.size == 0 && only_moves_value(operation) && !stores_unwritten) {
        if (operation->kind != OPERATION_WRITE || !heeding->forgets_writes) return true;
        operation->flags |= FLAG_UNHEEDED;
        global->is_relied_on = true;
        return true;
    }
    if (heeding_advance_quietly(heeding, source)) return true;
    heeding_request(operation, source);
    return false;
}

void heeding_heed_chance(Heeding *heeding) {
    for (uint32_t site = 0; site < heeding->sites->sites.count; site++)
        if (heeding->draws[site] == DRAW_RANDOM) heed_draw(heeding, site);
}

static bool calls_at(const Heeding *heeding, uint32_t site, const char *function) {
    const char *text = heeding->sites->sites.items[site].text;
    return text != NULL && strcmp(text, function) == 0;
}

bool heeding_heed_call(Heeding *heeding, const char *function, uint32_t line) {
    const DrawKind kind = kind_of_call(function);
    if (kind != DRAW_RANDOM && kind != DRAW_CLOCK) return false;
    const Site *sites = heeding->sites->sites.items;
    bool is_at_line = false;
    for (uint32_t site = 0; site < heeding->sites->sites.count; site++)
        is_at_line |= sites[site].line == line && calls_at(heeding, site, function);
    bool changes = false;
    for (uint32_t site = 0; site < heeding->sites->sites.count; site++) {
        if (!calls_at(heeding, site, function) || (is_at_line && sites[site].line != line))
            continue;
        changes |= heeding->draws[site] != DRAW_NONE;
        heed_draw(heeding, site);
    }
    return changes;
}
