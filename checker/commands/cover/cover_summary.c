// The absence of a covering state is never called harmless where a bound hid part of the lock, or
// where the search saw it fail in some other way.
#include "commands/cover/cover_summary.h"

#include "report/view/conclusion.h"

enum { MOST_NAMES = 8 };

static size_t count_updated(const Registers *registers) {
    size_t count = 0;
    for (size_t index = 0; index < registers->count; index++)
        count += registers->items[index].is_updated;
    return count;
}

static void append_names(Text *text, const Registers *registers, bool only_updated) {
    const size_t count = only_updated ? count_updated(registers) : registers->count;
    const size_t named = count > MOST_NAMES ? MOST_NAMES - 1 : count;
    for (size_t index = 0, place = 0; place < named; index++)
        if (!only_updated || registers->items[index].is_updated)
            text_format(text, "%s%s", list_separator(place++, count), registers->items[index].name);
    if (named < count) text_format(text, " and %zu more", count - named);
}

static char *count_note(const Cover *cover) {
    const size_t count = cover->registers.count;
    const bool is_exact = cover->extent == EXTENT_COMPLETE;
    Text text = {0};
    text_format(&text, "%s %zu register%s%s",
                is_exact ? "The lock writes" : "The search saw writes to", count, plural(count),
                count > 0 ? ": " : "");
    append_names(&text, &cover->registers, false);
    text_append(&text, ".");
    if (count_updated(&cover->registers) > 0) {
        text_append(&text, " It escapes the Burns-Lynch bound through a read-modify-write of ");
        append_names(&text, &cover->registers, true);
        text_append(&text, ", which sees what it overwrites.");
    } else if (cover->threads > 1 && (is_exact || count >= cover->threads)) {
        text_format(&text, " With only reads and writes, %u threads need at least %u, so that %s.",
                    cover->threads, cover->threads,
                    count < cover->threads ? "is too few" : "meets the bound");
    }
    return text_take(&text);
}

static bool has_too_few(const Cover *cover) {
    return cover->extent == EXTENT_COMPLETE && cover->threads > 1 &&
           cover->registers.count < cover->threads && count_updated(&cover->registers) == 0;
}

static void append_reason(Text *text, const Cover *cover) {
    const size_t count = cover->registers.count;
    if (cover->approach != APPROACH_PARTIAL) {
        text_format(text, " Pending stores can cover every register at once (%zu of %zu), but %s.",
                    count, count,
                    cover->approach == APPROACH_NO_SPARE
                        ? "never with the other threads idle and one to spare"
                        : "no idle thread can then enter alone");
    } else if (cover->most_covered == 0) {
        text_append(text, " No thread in lock() is ever about to store.");
    } else {
        text_format(text, " Pending stores cover at most %zu of the %zu registers at once.",
                    cover->most_covered, count);
    }
    if (cover->extent != EXTENT_COMPLETE || cover->breaks_exclusion || cover->fails ||
        cover->has_alarm || cover->most_covered == 0 || has_too_few(cover))
        return;
    text_append(text, cover->approach == APPROACH_PARTIAL
                          ? " That is harmless: a register is always left in which a thread that "
                            "enters can leave its mark."
                          : " That is harmless: the stores have no entry to hide.");
}

static char *finding_note(const Cover *cover) {
    if (cover->extent == EXTENT_UNFINISHED)
        return string_format("Whether there is a covering state is unknown: %s.",
                             cover->run.unfinished);
    Text text = {0};
    if (cover->approach != APPROACH_COVERING) {
        text_append(&text, "There is no covering state");
        conclusion_append_assumptions(&text, &cover->run.assumptions);
        text_append(&text, cover->extent == EXTENT_COMPLETE
                               ? "."
                               : " within the bounds, which is no proof.");
        append_reason(&text, cover);
        return text_take(&text);
    }
    const Covering *covering = &cover->covering;
    text_append(&text, "There is a covering state: ");
    for (ThreadMask left = covering->coverers; left != 0; left &= left - 1) {
        const int thread = __builtin_ctzll(left);
        const char *location = covering->trace->steps.items[covering->stores[thread]].location;
        text_format(&text, "thread %d covers %s, ", thread, location != NULL ? location : "memory");
    }
    text_format(&text, "and thread %u is spare.", covering->spare);
    return text_take(&text);
}

static const char *other_fault(const Cover *cover) {
    if (cover->approach == APPROACH_COVERING) return NULL;
    if (cover->breaks_exclusion) return "two threads can be in the critical section";
    if (cover->fails) return "an assertion can fail, or the code can crash";
    return has_too_few(cover) ? "with so few registers it must let two threads in, or deadlock"
                              : NULL;
}

Summary cover_summary(const Cover *cover) {
    const char *title = intern_format("%s, %u thread%s, under %s", cover->file, cover->threads,
                                      plural(cover->threads), memory_model_strongest()->name);
    Summary summary = {.title = title};
    ARRAY_PUSH(&summary.notes, count_note(cover));
    ARRAY_PUSH(&summary.notes, finding_note(cover));
    for (size_t index = 0; index < cover->run.bounds.count; index++)
        owned_strings_add(&summary.notes, "Bounded: %s.", cover->run.bounds.items[index].message);
    const char *fault = other_fault(cover);
    if (fault != NULL)
        owned_strings_add(&summary.notes,
                          "The lock is wrong all the same: %s. `picklock check` shows how.", fault);
    else if (cover->has_alarm)
        owned_strings_add(&summary.notes, "The lock may be wrong all the same, once a counter has "
                                          "gone far. `picklock check` decides that.");
    return summary;
}
