#include "commands/command_line/dispatch.h"

int main(int count, char **words) {
    return count < 1 ? EXIT_BAD_INPUT : (int)dispatch((const char *const *)words + 1);
}
