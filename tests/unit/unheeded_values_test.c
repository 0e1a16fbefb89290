// Where the value of rand() or a clock may go, and still cost no proof.
#include "frontend/source/unheeded_values.h"

#include "base/text.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

static const char helpers[] =
    "int global, other, *pointer; struct pair { int first; } pair; int rand(void);"
    "void nap(int length) { usleep(1000 * length); } void decide(int choice) { if (choice) other = "
    "1; }"
    "void log_all(const char *format, ...) {}";

// Each is the body of f(), and then whatever else the file has.
static const char *const unheeded[] = {
    "usleep(rand() % 1000); }",
    "int a = 1, t = rand() % 3 + 1; printf(\"%s %d\\n\", \"x\", t); sleep(t); }",
    "nap((int)(rand() / (double)2147483647 * 10)); }",
    "return low + rand() % (high - low); } void g(void) { sleep(f()); }",
    "struct timespec t = {0, rand() % 100}; nanosleep(&t, 0); }",
    "struct timespec t; t.tv_nsec = rand() % 100; if (other) nanosleep(&t, 0); }",
    "nanosleep(&(struct timespec){.tv_nsec = rand()}, 0); }",
    "global += rand(); } void g(void) { fprintf(stderr, \"%d%%\", global); }",
    "int t = rand(); sleep(t); } void g(void) { int t = 1; if (t) other = 1; }",
    "double d = rand(); printf(\"%f\", other / d); }",
    "usleep(other ? rand() : 0); }",
    "sleep(sqrt(rand())); }",
};

static const char *const heeded[] = {
    "if (rand() % 2) sleep(1); }",
    "if (putchar(rand()) == 49) {} }",
    "return rand() & 1; } _Bool picklock_try_lock(int me) { return f(); }",
    "return other++, rand(); } void g(void) { if (f()) {} }",
    "int x = other ? puts(\"\"), 0 : rand(); if (x) {} }",
    "void (*log)(int) = decide; log(rand()); }",
    "void (*nap)(int) = decide; nap(rand()); }",
    "if (0) sleep(rand()); if ((rand)()) {} }",
    "__attribute__((cleanup(check))) int a = 0, x = rand(); }",
    "global = rand(); } extern int h __attribute__((alias(\"global\")));",
    "global = rand(); } extern int h asm(\"global\");",
    "pointer<:rand():> = 1; }",
    "struct timespec t = {0, rand()}; nanosleep(&t, 0); if (*__errno_location()) {} }",
    "sleep(sqrt(rand() - 1)); if (*__errno_location()) {} }",
    "other = rand(); sleep(100 / other); } struct rates { double other; };",
    "unsigned seed = 1; sleep(rand_r(&seed)); if (seed == 1) {} }",
    "int t = rand(); while (t--) {} }",
    "sleep(rand() ? other++ : 0); }",
    "rand() % 2 && other++; }",
    "sleep(pointer[rand()]); }",
    "sleep(*(pointer + rand())); }",
    "int *p = pointer + rand(); sleep((int)*p); }",
    "sleep(100 / rand()); }",
    "sleep(100 % (int)-(rand() + 1)); }",
    "other /= rand(); }",
    "*pointer = rand(); }",
    "pointer[0] = rand(); }",
    "(&pair)->first = rand(); }",
    "decide(rand()); }",
    "(decide)(rand()); }",
    "log_all(\"\", rand()); }",
    "printf(\"%s\", text + rand()); }",
    "printf(\"%*s\", 1, text + rand()); }",
    "global = rand(); } void g(void) { if (global) {} }",
    "global = rand(); } int *alias = &global;",
    "pair.first = rand(); pointer = &pair.first; }",
    "int a, b; a = b = rand(); if (a) {} }",
    "int a; if ((a = rand())) {} }",
    "if (({ rand(); })) {} }",
    "struct pair p = {rand()}; if (p.first) {} }",
    "int list[] = {rand()}; }",
    "int list[rand()]; }",
    "for (int i = rand(); other;) {} }",
    "return rand(); } void g(void) { switch (f()) {} }",
    "return rand(); } int (*alias)(void) = f;",
    "struct timespec t = {0, rand()}; if (nanosleep(&t, 0)) {} }",
    "int t = rand(); asm(\"\" :: \"r\"(t)); }",
    "sleep(rand()); } void sleep(int t) { if (t) {} }",
    "global = rand(); } int old(a) int a; { return global ? 1 : 2; }",
};

// Each follows the declarations of `count` and `meals`, and the start of a function.
static const char *const unheeded_counters[] = {
    "count++; printf(\"%d\", count); }",
    "meals[other]++; count++; usleep(meals[0]); }",
};

static const char *const heeded_counters[] = {
    "count++; meals[count]++; if (meals[0]) {} }",
    "pointer = &count; pointer = meals; }",
    "other = count + meals[0]; } void g(void) { if (other) {} }",
    "count++; meals[0]++; asm(\"incl count(%rip); incl meals(%rip)\"); }",
    "(*show_t)(count + meals[0]); } void (*show_t)(int); void g(void) {}",
    "printf(\"%d\", count / other + meals[0] % other); }",
    "count /= other; meals[0] %= -1; }",
    "exit(count); } int g(void) { return meals[0]; } void h(int meals[]) { meals[0] = g(); }",
    "}",
};

static bool is_unheeded_variable(const char *rest, const char *name) {
    char *text = string_format("%s int count, meals[2]; void f(void) { %s", helpers, rest);
    const char *item = text;
    Outline outline;
    outline_open(&outline, &item, 1);
    const bool answer =
        unheeded_variable_in(&outline, (Token){.start = name, .length = strlen(name)});
    outline_close(&outline);
    release(text);
    return answer;
}

static bool is_unheeded(const char *rest, ValueSource source, size_t count) {
    char *text = string_format("%s int f(void) { %s", helpers, rest);
    const char *item = text;
    Outline outline;
    outline_open(&outline, &item, 1);
    const bool answer =
        unheeded_values_in(&outline, source, (Token){.start = "f", .length = 1}, count);
    outline_close(&outline);
    release(text);
    return answer;
}

static size_t count_wrong(const char *const *bodies, size_t count, bool wanted) {
    size_t wrong = 0;
    for (size_t index = 0; index < count; index++)
        if (is_unheeded(bodies[index], SOURCE_RANDOM, 1) != wanted)
            wrong += puts(bodies[index]) >= 0;
    return wrong;
}

int main(void) {
    for (size_t index = 0; index < COUNT_OF(unheeded_counters); index++)
        assert(is_unheeded_variable(unheeded_counters[index], "count"));
    assert(is_unheeded_variable(unheeded_counters[1], "meals"));
    for (size_t index = 0; index < COUNT_OF(heeded_counters); index++)
        assert(!is_unheeded_variable(heeded_counters[index], "count") &&
               !is_unheeded_variable(heeded_counters[index], "meals"));

    const size_t wrong = count_wrong(unheeded, COUNT_OF(unheeded), true) +
                         count_wrong(heeded, COUNT_OF(heeded), false);
    fflush(stdout);
    assert(wrong == 0);
    // The compiled function has a call that its text does not show.
    assert(!is_unheeded(unheeded[0], SOURCE_RANDOM, 2));
    assert(is_unheeded(
        "struct timeval a; gettimeofday(&a, 0); srand(time(((void *)0)) ^ a.tv_usec); }",
        SOURCE_CLOCK, 2));
    assert(
        !is_unheeded("struct timeval a; gettimeofday(&a, 0); if (a.tv_sec) {} }", SOURCE_CLOCK, 1));
    assert(!is_unheeded("clock_gettime(0, pointer); }", SOURCE_CLOCK, 1));
    assert(is_unheeded("struct timespec t; clock_gettime(0, &t); t.tv_sec += 1; "
                       "if (sem_timedwait(&s, &t)) {} }",
                       SOURCE_CLOCK, 1));
    assert(!is_unheeded("struct timespec t; clock_gettime(0, &t); t.tv_nsec += 1; "
                        "if (sem_timedwait(&s, &t)) {} }",
                        SOURCE_CLOCK, 1));
    return 0;
}
