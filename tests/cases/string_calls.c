// String calls that keep a place, or read more than decides their result.
//
// expect -DCASE=results sc: assertions=holds data-races=holds
// expect -DCASE=shared_place sc: data-races=violated
// expect -DCASE=late_byte sc: data-races=violated
// expect -DCASE=short_block sc: assertions=violated
#define _GNU_SOURCE
#include "pair.h"

#include <stdlib.h>
#include <string.h>

static void *split_apart(void *argument) {
    char text[] = ",a,,bc";
    char *rest = NULL;
    assert(strtok_r(text, ",", &rest) == text + 1 && strcmp(strtok_r(NULL, ",", &rest), "bc") == 0);
    assert(strtok_r(NULL, ",", &rest) == NULL && text[2] == '\0');
    return argument;
}

// These also hold when the file is run natively.
void results(void) {
    run_pair(split_apart, split_apart);
    char *copy = strndup("A,bcd", 3);
    char *rest = copy;
    assert(strcasecmp(copy, "a,B") == 0 && strncasecmp(copy, "a,C", 3) < 0);
    assert(strpbrk(copy, "b,") == copy + 1 && strpbrk(copy, "c") == NULL);
    assert(strsep(&rest, ",") == copy && strsep(&rest, ",") == copy + 2 && rest == NULL);
    free(copy);
}

static void *split(void *argument) {
    char text[] = "a b";
    return strtok(text, " ") != NULL ? argument : NULL;
}

void shared_place(void) { run_pair(split, split); }

static char name[16] = "first";
static int order;

static void *compare(void *other) {
    order = memcmp(other != NULL ? other : name, "0123456789abcdef", sizeof name);
    return NULL;
}

static void *rename_it(void *argument) {
    name[12] = 'x';
    return argument;
}

void late_byte(void) { run_pair(compare, rename_it); }

void short_block(void) {
    char *block = calloc(4, 1);
    compare(block);
    free(block);
}
