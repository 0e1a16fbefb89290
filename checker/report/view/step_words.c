#include "report/view/step_words.h"

#include "engine/result/cause_words.h"

static char *call_action(const Step *step) {
    Text text = {0};
    const char *part =
        words_append_call(&text, step->note == NULL ? "call" : step->note, step->location);
    text_append(&text, part);
    if (step->outcome != NULL) text_format(&text, ": %s", step->outcome);
    return text_take(&text);
}

static char *update_action(const Step *step) {
    const char *location = or_unknown(step->location);
    const char *old = or_unknown(value_words(&step->old));
    const char *value = or_unknown(value_words(&step->value));
    if (step->outcome != NULL)
        return string_format("compare-exchange %s: found %s in %s", step->outcome, old, location);
    if (strcmp(old, value) == 0) return string_format("update %s: stays %s", location, old);
    return string_format("update %s: %s -> %s", location, old, value);
}

static char *bare_action(const Step *step) {
    const char *location = or_unknown(step->location);
    const char *value = or_unknown(value_words(&step->value));
    switch (step->kind) {
    case STEP_READ: return string_format("read %s: %s", location, value);
    case STEP_WRITE: return string_format("write %s = %s", location, value);
    case STEP_FLUSH: return string_format("flush %s = %s", location, value);
    case STEP_UPDATE: return update_action(step);
    case STEP_CHOOSE:
        if (step->note == NULL) return string_format("choose %s", value);
        return string_format("%s: %s", step->note, value);
    case STEP_FOLD: return duplicate_string(step->note != NULL ? step->note : "a long stretch");
    case STEP_INTERNAL:
        if (step->note == NULL) return duplicate_string(or_unknown(step->outcome));
        return string_format("%s(%.*s)", or_unknown(step->note), (int)strcspn(location, "+"),
                             location);
    case STEP_CALL: return call_action(step);
    case STEP_START: return string_format("call %s()", step->note != NULL ? step->note : "lock");
    case STEP_ENTER:
        return duplicate_string(step->way == WAY_READ ? "enter to read" : "enter critical section");
    case STEP_LEAVE:
        return string_format("leave, call %s()", step->note != NULL ? step->note : "unlock");
    case STEP_IDLE:
        return string_format("%s() returns%s", step->note != NULL ? step->note : "unlock",
                             step->way == WAY_TRY ? " false" : "");
    case STEP_DOORWAY: return duplicate_string("pass the doorway");
    case STEP_ROUND: return duplicate_string("come round the loop");
    case STEP_FINISH: return duplicate_string("the thread ends");
    default: return duplicate_string(step_kind_name(step->kind));
    }
}

char *step_action(const Step *step) {
    char *action = bare_action(step);
    if (step->order == STEP_ORDER_UNTOLD) return action;
    char *longer = string_format("%s (%s)", action, step_order_name(step->order));
    release(action);
    return longer;
}
