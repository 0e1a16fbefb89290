#include "engine/result/evidence.h"

const TraceRecord *evidence_trace(const Evidence *evidence, Property property) {
    for (size_t index = evidence->traces.count; index-- > 0;)
        if (evidence->traces.items[index].property == property)
            return &evidence->traces.items[index];
    return NULL;
}

PropertySet evidence_violated(const Evidence *evidence) {
    PropertySet violated = 0;
    for (size_t index = 0; index < evidence->traces.count; index++)
        violated |= PROPERTY_BIT(evidence->traces.items[index].property);
    return violated;
}

bool evidence_has_bypass(const Evidence *evidence, const SearchRecord *search) {
    for (size_t index = 0; index < evidence->searches.count; index++) {
        const SearchRecord *other = &evidence->searches.items[index];
        if (!other->follows_counters && other->bypass_kind == search->bypass_kind &&
            other->bypass == search->bypass)
            return true;
    }
    return false;
}

void evidence_release(Evidence *evidence, const Run *run) {
    for (size_t index = 0; index < evidence->searches.count; index++) {
        ARRAY_RELEASE(&evidence->searches.items[index].bounds);
        ARRAY_RELEASE(&evidence->searches.items[index].assumptions);
    }
    for (size_t index = 0; index < evidence->traces.count; index++) {
        const TraceRecord record = evidence->traces.items[index];
        if (run->traces[record.property] != record.trace) trace_destroy(record.trace);
    }
    ARRAY_RELEASE(&evidence->searches);
    ARRAY_RELEASE(&evidence->traces);
}
