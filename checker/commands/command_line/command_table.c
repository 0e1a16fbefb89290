#include "commands/command_line/command_table.h"

#include <string.h>

const char *const operand_placeholders[] = {[OPERAND_LOCK] = "FILE.c",
                                            [OPERAND_LITMUS] = "FILE.litmus",
                                            [OPERAND_RESULT] = "RESULT.json",
                                            [OPERAND_NEW_FILE] = "NAME.c",
                                            [OPERAND_FORMAT] = "FORMAT"};

const Command commands[] = {
    {.name = "check",
     .run = check_command,
     .bit = COMMAND_CHECK,
     .operands = {OPERAND_LOCK},
     .repeats = true,
     .joins = true,
     .takes_arguments = true,
     .summary = "Prove a lock or a threaded program correct, or show a run that breaks it",
     .description = "Explores every interleaving, for any number of rounds, under sequential "
                    "consistency (sc), x86 store buffers (tso) and, where the code needs it, C's "
                    "own memory orders (c11). Checking a file runs its "
                    "code, with your rights. Several files are linked into one program.",
     .examples = {{"peterson", "Check a lock from the library"},
                  {"filter_fenced -n 3 --property mutual-exclusion",
                   "Decide one property for three threads"},
                  {"peterson --memory tso --dot trace.dot", "Draw the counterexample"},
                  {"bakery_int --no-overflow", "Prove a lock as if its counters never wrapped"},
                  {"c11/ttas --memory c11", "Check the memory orders, for ARM, POWER and RISC-V"},
                  {"filter -n 8 --memory tso --random 2", "Hunt where a full search is too large"},
                  {"main.cpp queue.c --input 3 -- 2 4",
                   "Check a program in C++ and C, with input and arguments"}}},
    {.name = "cover",
     .run = cover_command,
     .bit = COMMAND_COVER,
     .operands = {OPERAND_LOCK},
     .repeats = true,
     .joins = true,
     .summary = "Search for a Burns-Lynch covering state",
     .description = "Counts the registers that the lock writes, and looks for a state in which "
                    "pending writes cover them all, so that a thread can enter unseen.",
     .examples = {{"one_register", "See why one register cannot serve two threads"},
                  {"burns_fenced -n 3", "A lock that has enough registers"}}},
    {.name = "compare",
     .run = compare_command,
     .bit = COMMAND_COMPARE,
     .operands = {OPERAND_LOCK},
     .repeats = true,
     .summary = "Tabulate the verdicts and costs of several locks",
     .description = "Prints a row for each lock: whether it passes, its verdicts, its "
                    "bypass, its registers and the cost of an uncontended round.",
     .examples = {{"peterson dekker tas", "Compare three locks"},
                  {"tas two_flags --csv", "Grade files, for a spreadsheet"}}},
    {.name = "fence",
     .run = fence_command,
     .bit = COMMAND_FENCE,
     .operands = {OPERAND_LOCK},
     .repeats = true,
     .joins = true,
     .takes_arguments = true,
     .summary = "Find the fewest fences that mend a lock, on x86 or under C's model",
     .description = "Prints the fences as a diff, each with the failure that returns without it, "
                    "and names the fences in the file that are not needed.",
     .examples = {{"dekker", "Show where the fences go"},
                  {"peterson --output mended.c", "Write the mended lock"},
                  {"tas --memory c11", "Make a textbook lock portable"}}},
    {.name = "relax",
     .run = relax_command,
     .bit = COMMAND_RELAX,
     .operands = {OPERAND_LOCK},
     .repeats = true,
     .joins = true,
     .takes_arguments = true,
     .summary = "Find the weakest memory orders that keep a lock correct",
     .description =
         "Weakens the orders and fences of a file that holds under C's model, until none can go "
         "further. Prints the changes, why each other order stays, and a diff.",
     .examples = {{"c11/mcs", "See why each order of a portable lock is there"},
                  {"c11/dekker --output relaxed.c", "Write the relaxed lock"}}},
    {.name = "stress",
     .run = stress_command,
     .bit = COMMAND_STRESS,
     .operands = {OPERAND_LOCK},
     .takes_arguments = true,
     .repeats = true,
     .summary = "Run locks on real threads, and measure them",
     .description = "Compiles the same file optimised, runs it on this processor, and reports "
                    "throughput, fairness and failures. A clean run is evidence, not proof.",
     .examples = {{"peterson --seconds 2", "Watch an unfenced lock on the hardware"},
                  {"tas mcs -n 1,2,4 --plot locks.svg", "Plot throughput against threads"},
                  {"bakery_vector -n 64 --active 1 --build scalar",
                   "Time one thread on a lock sized for 64"}}},
    {.name = "litmus",
     .run = litmus_command,
     .bit = COMMAND_LITMUS,
     .operands = {OPERAND_LITMUS},
     .repeats = true,
     .summary = "List the outcomes of x86 litmus tests",
     .description = "Reads tests in herd's format, from files or folders, and prints their "
                    "outcomes as herd7 does.",
     .examples = {{"sb.litmus --memory sc", "List the outcomes without store buffers"},
                  {"sb.litmus --native", "Count the outcomes on this processor"}}},
    {.name = "explore",
     .run = explore_command,
     .bit = COMMAND_EXPLORE,
     .operands = {OPERAND_LOCK},
     .repeats = true,
     .joins = true,
     .takes_arguments = true,
     .summary = "Be the scheduler: step threads and drain buffers by hand",
     .description = "Shows the state and the possible moves, and reads commands from the "
                    "terminal or a pipe.",
     .examples = {{"peterson", "Try to get two threads in"},
                  {"filter -n 3 --memory sc", "Step three threads, without store buffers"}}},
    {.name = "replay",
     .run = replay_command,
     .bit = COMMAND_REPLAY,
     .operands = {OPERAND_LOCK, OPERAND_RESULT},
     .repeats = true,
     .joins = true,
     .takes_arguments = true,
     .summary = "Run saved counterexamples on the source as it is now",
     .description = "Takes the JSON of check, cover or explore. Exits with 1 if a trace still "
                    "reaches its violation, and otherwise names the step where each run departs. "
                    "Exits with 3 if that may not be due to an edit.",
     .examples = {{"lock.c result.json", "See whether an edit mended the failure"}}},
    {.name = "list",
     .run = list_command,
     .bit = COMMAND_LIST,
     .summary = "Show the library of locks",
     .description = "Any command that takes a lock also takes one of these names.",
     .examples = {{"", "Name and describe each lock"}}},
    {.name = "new",
     .run = new_command,
     .bit = COMMAND_NEW,
     .operands = {OPERAND_NEW_FILE},
     .summary = "Write a commented starting point for a lock",
     .description = "The file holds a small working lock to edit. Nothing is overwritten.",
     .examples = {{"my_lock.c", "Start a lock of your own"}}},
    {.name = "describe",
     .run = describe_command,
     .bit = COMMAND_DESCRIBE,
     .operands = {OPERAND_FORMAT},
     .summary = "Print the man page, the flag reference or a completion script",
     .description = "FORMAT is man, markdown, bash or zsh. An installed picklock has the man page "
                    "and both scripts in place already.",
     .examples = {{"bash", "Print the completion script for bash"}}},
    {0},
};

const Command *command_find(const char *name) {
    for (const Command *each = commands; each->name != NULL; each++)
        if (strcmp(each->name, name) == 0) return each;
    return NULL;
}

size_t command_operand_count(const Command *command) {
    size_t count = 0;
    while (count < MAX_OPERANDS && command->operands[count] != OPERAND_NONE) count++;
    return count;
}

size_t command_lock_count(const Command *command, size_t given) {
    return command->operands[0] == OPERAND_LOCK ? given + 1 - command_operand_count(command) : 0;
}
