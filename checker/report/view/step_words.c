#include "report/view/step_words.h"

#include "engine/result/cause_words.h"

static const char *call_action(const Step *step) {
    Text text = {0};
    const char *part =
        words_append_call(&text, step->note == NULL ? "call" : step->note, step->location);
    text_append(&text, part);
    if (step->outcome != NULL) text_format(&text, ": %s", step->outcome);
    return intern_owned(text_take(&text));
}

static const char *update_action(const Step *step) {
    const char *location = or_unknown(step->location);
    const char *old = or_unknown(value_words(&step->old));
    const char *value = or_unknown(value_words(&step->value));
    if (step->outcome != NULL)
        return intern_format("compare-exchange %s: found %s in %s", step->outcome, old, location);
    if (strcmp(old, value) == 0) return intern_format("update %s: stays %s", location, old);
    return intern_format("update %s: %s -> %s", location, old, value);
}

static const char *bare_action(const Step *step) {
    const char *location = or_unknown(step->location);
    const char *value = or_unknown(value_words(&step->value));
    switch (step->kind) {
    case STEP_READ: return intern_format("read %s: %s", location, value);
    case STEP_WRITE: return intern_format("write %s = %s", location, value);
    case STEP_FLUSH: return intern_format("flush %s = %s", location, value);
    case STEP_UPDATE: return update_action(step);
    case STEP_CHOOSE:
        if (step->note == NULL) return intern_format("choose %s", value);
        return intern_format("%s: %s", step->note, value);
    case STEP_FOLD: return step->note != NULL ? step->note : "a long stretch";
    case STEP_INTERNAL:
        if (step->note == NULL) return or_unknown(step->outcome);
        return intern_format("%s(%.*s)", step->note, (int)strcspn(location, "+"), location);
    case STEP_CALL: return call_action(step);
    case STEP_START: return intern_format("call %s()", step->note != NULL ? step->note : "lock");
    case STEP_ENTER: return step->way == WAY_READ ? "enter to read" : "enter critical section";
    case STEP_LEAVE:
        return intern_format("leave, call %s()", step->note != NULL ? step->note : "unlock");
    case STEP_IDLE:
        return intern_format("%s() returns%s", step->note != NULL ? step->note : "unlock",
                             step->way == WAY_TRY ? " false" : "");
    case STEP_DOORWAY: return "pass the doorway";
    case STEP_ROUND: return "come round the loop";
    case STEP_FINISH: return "the thread ends";
    default: return step_kind_name(step->kind);
    }
}

const char *step_action(const Step *step) {
    if (step->order == STEP_ORDER_UNTOLD) return bare_action(step);
    return intern_format("%s (%s)", bare_action(step), step_order_name(step->order));
}
