// Rates and durations keep three significant digits, which is more than a run can repeat.
#include "commands/stress/figure.h"

#include "base/array.h"
#include "base/text.h"

#include <stdio.h>

Figure figure_count(uint64_t count) {
    Figure figure;
    char *digits = string_of_count(count);
    snprintf(figure.text, sizeof figure.text, "%s", digits);
    release(digits);
    return figure;
}

// Each unit is a thousand times the one before.
static Figure scaled(double value, const char *const *units, size_t unit_count) {
    size_t unit = 0;
    for (; unit + 1 < unit_count && value >= 999.5; unit++) value /= 1000;
    Figure figure;
    snprintf(figure.text, sizeof figure.text, value < 999.5 ? "%.3g%s" : "%.0f%s", value,
             units[unit]);
    return figure;
}

Figure figure_rate(double per_second) {
    static const char *const units[] = {"", " k", " M", " G"};
    return scaled(per_second, units, COUNT_OF(units));
}

Figure figure_duration(double seconds) {
    static const char *const units[] = {" ns", " us", " ms", " s"};
    return scaled(seconds * 1e9, units, COUNT_OF(units));
}
