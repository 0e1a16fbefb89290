// Printing shows nothing, but what it prints must be there, and is counted.
//
// expect -D CASE=sound sc,tso: assertions=holds
// expect -D CASE=long_loop sc: assertions=holds
// expect-output -D CASE=freed_string: use after free of heap0_0
// expect-output -D CASE=freed_format: use after free of heap0_0
// expect-output -D CASE=freed_in_list: use after free of heap0_0
// expect-output -D CASE=freed_at_exit: use after free of heap0_0
// expect-output -D CASE=dangling_string: in a function that has returned
// expect-output -D CASE=unterminated: outside its heap block
// expect-output -D CASE=too_many_items: outside every variable
// expect-output -D CASE=freed_numbered: use after free of heap0_0
// expect-output -D CASE=freed_after_reals: use after free of heap0_0
// expect-output -D CASE=long_error_text: outside every variable
// expect -D CASE=count sc: assertions=holds
// expect -D CASE=count_of_draw sc: assertions=violated
// expect-output -D CASE=overlap -D CALL=sprintf(text,FORMAT,text): of a copy overlap
// expect-output -D CASE=overlap -D CALL=snprintf(text,9,FORMAT,text+2): of a copy overlap
// expect-output -D CASE=overlap -D CALL=strncpy(text,text+1,3): of a copy overlap
// expect-output -D CASE=overlap -D CALL=strcat(text,text+1): of a copy overlap
// expect -D CASE=overlap -D CALL=strncat(text,text+8,3) sc: assertions=holds
// expect -D CASE=overlap -D CALL=snprintf(text,2,FORMAT,text+2) sc: assertions=holds
// expect -D CASE=descriptor error: write() is modelled only for standard output
#include "pair.h"

#include <err.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char letters[2] = {'a', 'b'};
const char word[] = "word";
pthread_t thread;

// NOLINTBEGIN(clang-analyzer-*,clang-diagnostic-format-security): the faults are the point
static char *freed(void) {
    char *text = strdup(word);
    free(text);
    return text;
}

static void report(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
}

static void *show(void *text) {
    puts(text);
    return NULL;
}

void sound(void) {
    char own[] = "own";
    const char *live = strdup(word);
    const char *dead = freed();
    printf("%-*d %5.2f %% %.*s %.2s %p %s\n", 3, 1, 0.5, 2, letters, letters, (void *)dead, own);
    report("%c %g %zu %s %.0s\n", 'c', 0.5, sizeof own, live, dead);
    printf("%2$s %1$d\n", 1, own);
    perror(NULL);
    assert(write(STDOUT_FILENO, letters, 2) == 2);
    pthread_create(&thread, NULL, show, own);
    pthread_join(thread, NULL);
}

void long_loop(void) {
    letters[0] = 0;
    for (int round = 0; round < 100000; round++) printf("a long line costs no more than a short\n");
}

void freed_string(void) { printf("%d %f %d %d %d %d %d %10s\n", 1, 0.5, 2, 3, 4, 5, 6, freed()); }

void freed_format(void) { fprintf(stderr, freed()); }

void freed_in_list(void) { report("%f %s\n", 0.5, freed()); }

void freed_at_exit(void) { errx(1, "%s", freed()); }

void dangling_string(void) {
    char own[] = "own";
    pthread_create(&thread, NULL, show, own);
}

void unterminated(void) { fputs(memcpy(malloc(2), letters, 2), stdout); }

void too_many_items(void) { fwrite(letters, 2, 2, stdout); }

void freed_numbered(void) { printf("%3$s %1$f %2$d\n", 0.5, 1, freed()); }

void freed_after_reals(void) {
    printf("%f %f %f %f %f %f %f %f %f %d %d %d %d %d %s\n", 1., 2., 3., 4., 5., 6., 7., 8., 9., 1,
           2, 3, 4, 5, freed());
}

void long_error_text(void) { strcpy(letters, strerror(EBUSY)); }

void count(void) {
    int so_far = 0;
    assert(printf("%5d%n %.2f %s\n", 1, &so_far, 99.999, word) == 18 && so_far == 5);
    assert(puts(word) == sizeof word && printf("%s", "") == 0);
}

void count_of_draw(void) { assert(printf("%d", rand()) == 1); } // NOLINT(cert-msc*)

#define FORMAT "%s!"
#ifdef CALL
void overlap(void) {
    char text[16] = "text";
    CALL;
}
#endif

void descriptor(void) { assert(write(3, letters, 1) == 1); }
// NOLINTEND(clang-analyzer-*,clang-diagnostic-format-security)
