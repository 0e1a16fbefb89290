#include "commands/command_line/option_table.h"

#define FIELD(member) offsetof(Arguments, member)

enum {

    // Commands that edit a C file, that search its states, that compile one, and that search at
    // all.
    EDITING = COMMAND_FENCE | COMMAND_RELAX,
    VERIFYING = COMMAND_CHECK | COMMAND_COVER | COMMAND_COMPARE | EDITING,
    COMPILING = VERIFYING | COMMAND_STRESS | COMMAND_EXPLORE | COMMAND_REPLAY,
    SEARCHING = VERIFYING | COMMAND_LITMUS | COMMAND_EXPLORE,
};

// clang-format off
static const Option options[] = {
    {.name = "-n", .long_name = "--threads", .argument = "THREADS", .kind = OPTION_THREADS,
     .commands = COMMAND_CHECK | COMMAND_COMPARE, .minimum = 1, .maximum = MAX_THREADS, .preset = "2",
     .help = "The number of threads; without it, a lock that can serve three is tried with three too"},
    {.name = "-n", .long_name = "--threads", .argument = "THREADS", .kind = OPTION_THREADS,
     .commands = COMMAND_COVER | EDITING | COMMAND_EXPLORE,
     .minimum = 1, .maximum = MAX_THREADS, .preset = "2",
     .help = "The number of threads"},
    {.name = "-n", .long_name = "--threads", .argument = "THREADS", .kind = OPTION_THREADS,
     .commands = COMMAND_REPLAY, .minimum = 1, .maximum = MAX_THREADS, .otherwise = "as saved",
     .help = "The number of threads"},
    {.name = "-n", .long_name = "--threads", .argument = "N,N...", .kind = OPTION_THREADS, .is_list = true,
     .commands = COMMAND_STRESS, .minimum = 1, .maximum = MAX_THREADS, .preset = "2",
     .help = "The numbers of threads to run with"},
    {.name = "-D", .argument = "NAME[=VALUE]", .kind = OPTION_DEFINE,
     .commands = COMPILING, .field = FIELD(check.build.defines),
     .help = "Define a macro"},
    {.name = "-I", .argument = "DIR", .kind = OPTION_FOLDER,
     .commands = COMPILING, .field = FIELD(check.build.include_folders),
     .help = "Search this folder for headers"},
    {.name = "--cflag", .argument = "FLAG", .kind = OPTION_COMPILER_FLAG,
     .commands = COMPILING, .field = FIELD(check.build.flags),
     .help = "Pass one more word to the compiler, as in --cflag=-std=c11"},
    {.name = "--with", .argument = "FILE.c", .kind = OPTION_TEXTS,
     .commands = COMPILING, .field = FIELD(check.build.companions),
     .help = "Compile and link this file too; compare and stress add it to each of theirs"},
    {.name = "--input", .argument = "TEXT", .kind = OPTION_TEXT,
     .commands = COMPILING & ~COMMAND_COVER, .field = FIELD(check.build.input),
     .help = "What the program reads from standard input"},

    {.name = "--memory", .argument = "M,M...", .kind = OPTION_MEMORY, .is_list = true,
     .commands = COMMAND_CHECK | COMMAND_COMPARE,
     .otherwise = "sc,tso, and c11 where those leave something unchecked",
     .help = "The memory models"},
    {.name = "--memory", .argument = "MODEL", .kind = OPTION_MEMORY,
     .commands = COMMAND_FENCE | COMMAND_LITMUS | COMMAND_EXPLORE, .preset = "tso",
     .help = "The memory model"},
    {.name = "--property", .argument = "P,P...", .kind = OPTION_PROPERTIES, .is_list = true,
     .commands = COMMAND_CHECK | COMMAND_COMPARE,
     .otherwise = "all, of which all but starvation-freedom and fcfs decide",
     .help = "Check just these, and let each decide the exit code; c11 adds data-races"},
    {.name = "--property", .argument = "P,P...", .kind = OPTION_PROPERTIES, .is_list = true,
     .commands = COMMAND_FENCE, .otherwise = "those that decide a check",
     .help = "The properties to restore"},
    {.name = "--property", .argument = "P,P...", .kind = OPTION_PROPERTIES, .is_list = true,
     .commands = COMMAND_RELAX, .otherwise = "those that decide a check, and any fairness that it has",
     .help = "The properties to keep"},

    {.name = "--strict", .kind = OPTION_SWITCH,
     .commands = COMMAND_CHECK | COMMAND_COMPARE, .field = FIELD(check.is_strict),
     .help = "Exit with 3 at any bound, even one that you gave"},
    {.name = "--allow-bounded", .kind = OPTION_SWITCH,
     .commands = COMMAND_CHECK | COMMAND_COMPARE | EDITING, .field = FIELD(check.allows_bounded),
     .help = "Exit with 0 if nothing fails within the bounds, though that is no proof"},
    {.name = "--no-overflow", .kind = OPTION_SWITCH,
     .commands = COMMAND_CHECK | COMMAND_COMPARE | EDITING, .field = FIELD(check.no_overflow),
     .help = "Assume that no counter ever wraps round, as the textbooks do"},
    {.name = "--shared", .argument = "NAME,...", .kind = OPTION_TEXTS,
     .commands = COMMAND_CHECK | COMMAND_COMPARE, .field = FIELD(check.build.shared),
     .help = "Take these variables as shared (volatile); auto names those that wait loops read"},
    {.name = "--as", .argument = "KIND", .kind = OPTION_CHOICE,
     .commands = COMMAND_CHECK | COMMAND_COMPARE | EDITING | COMMAND_EXPLORE,
     .field = FIELD(check.build.role),
     .choices = {"lock", "program"}, .otherwise = "a program if it has main()",
     .help = "What to take the file for"},

    {.name = "--rounds", .argument = "R", .kind = OPTION_COUNT,
     .commands = VERIFYING | COMMAND_EXPLORE, .field = FIELD(check.rounds),
     .minimum = 1, .maximum = 1000000, .otherwise = "endless",
     .help = "Stop each thread after this many rounds"},
    {.name = "--buffer", .argument = "K", .kind = OPTION_COUNT,
     .commands = COMMAND_CHECK | COMMAND_COMPARE | COMMAND_FENCE | COMMAND_EXPLORE,
     .field = FIELD(check.buffer), .minimum = 1, .maximum = MAX_BUFFER, .otherwise = "grows as needed",
     .help = "The most stores that one store buffer holds"},
    {.name = "--values", .argument = "N", .kind = OPTION_COUNT,
     .commands = VERIFYING | COMMAND_EXPLORE, .field = FIELD(check.values),
     .minimum = 2, .maximum = 60000, .otherwise = "counters are followed without end",
     .help = "The most values that one variable may take"},
    {.name = "--random", .argument = "SECONDS", .kind = OPTION_SECONDS,
     .commands = COMMAND_CHECK, .field = FIELD(check.random_seconds),
     .help = "Hunt with random schedules for this long, which never proves anything"},
    {.name = "--seed", .argument = "S", .kind = OPTION_NUMBER,
     .commands = COMMAND_CHECK, .field = FIELD(check.seed), .maximum = UINT64_MAX, .preset = "0",
     .help = "The seed for --random"},

    {.name = "--native", .kind = OPTION_SWITCH,
     .commands = COMMAND_LITMUS, .field = FIELD(native),
     .help = "Also run each test on this processor, and count its outcomes"},
    {.name = "--seconds", .argument = "S", .kind = OPTION_SECONDS,
     .commands = COMMAND_STRESS | COMMAND_LITMUS, .field = FIELD(seconds), .preset = "1",
     .help = "The length of each run on the hardware"},
    {.name = "--active", .argument = "K", .kind = OPTION_COUNT,
     .commands = COMMAND_STRESS, .field = FIELD(active),
     .minimum = 1, .maximum = MAX_THREADS, .otherwise = "all",
     .help = "Run only this many of the threads"},
    {.name = "--build", .argument = "KIND", .kind = OPTION_CHOICE,
     .commands = COMMAND_STRESS, .field = FIELD(build),
     .choices = {"scalar", "avx2", "avx512"}, .otherwise = "the best that the processor has",
     .help = "The instructions that the lock's scans use"},
    {.name = "--workload", .argument = "KIND", .kind = OPTION_CHOICE,
     .commands = COMMAND_STRESS, .field = FIELD(workload),
     .choices = {"counter", "bank"}, .preset = "counter",
     .help = "What the critical section does"},

    {.name = "--json", .kind = OPTION_FORMAT,
     .commands = VERIFYING | COMMAND_STRESS | COMMAND_REPLAY, .field = FIELD(json),
     .help = "Print the result as JSON"},
    {.name = "--markdown", .kind = OPTION_FORMAT,
     .commands = COMMAND_COMPARE, .field = FIELD(markdown),
     .help = "Print the table as Markdown"},
    {.name = "--csv", .kind = OPTION_FORMAT,
     .commands = COMMAND_COMPARE | COMMAND_STRESS, .field = FIELD(csv),
     .help = "Print the table as CSV"},
    {.name = "--unfold", .kind = OPTION_SWITCH,
     .commands = COMMAND_CHECK | COMMAND_COMPARE | EDITING,
     .field = FIELD(check.is_unfolded),
     .help = "Show the steps that a program takes before it creates a thread"},
    {.name = "--dot", .argument = "OUT", .kind = OPTION_OUTPUT,
     .commands = COMMAND_CHECK | COMMAND_COVER | COMMAND_LITMUS, .field = FIELD(dot),
     .help = "Draw the trace; a name that ends in .svg, .png or .pdf goes through Graphviz"},
    {.name = "--html", .argument = "OUT", .kind = OPTION_OUTPUT,
     .commands = COMMAND_CHECK | COMMAND_COVER | COMMAND_COMPARE, .field = FIELD(html),
     .help = "Write one self-contained page that plays each trace"},
    {.name = "--graph", .argument = "OUT", .kind = OPTION_OUTPUT,
     .commands = COMMAND_CHECK, .field = FIELD(graph),
     .help = "Draw the whole state graph of a small lock, of at most 500 states"},
    {.name = "--plot", .argument = "OUT.svg", .kind = OPTION_OUTPUT,
     .commands = COMMAND_STRESS, .field = FIELD(plot),
     .help = "Plot throughput against threads"},
    {.name = "--output", .argument = "OUT.c", .kind = OPTION_C_OUTPUT,
     .commands = EDITING, .field = FIELD(output),
     .help = "Write the edited file"},

    {.name = "--jobs", .argument = "J", .kind = OPTION_COUNT,
     .commands = SEARCHING, .field = FIELD(check.jobs),
     .minimum = 1, .maximum = 64, .otherwise = "one for each core",
     .help = "The number of threads that search"},
    {.name = "--max-memory", .argument = "SIZE", .kind = OPTION_SIZE,
     .commands = SEARCHING | COMMAND_REPLAY, .field = FIELD(max_memory),
     .otherwise = "most of the machine's",
     .help = "Stop at this much memory, as in 512M or 8G"},
    {.name = "--timeout", .argument = "SECONDS", .kind = OPTION_SECONDS,
     .commands = COMPILING | COMMAND_LITMUS, .field = FIELD(timeout),
     .help = "Stop after this long"},
    {.name = "--no-reduce", .kind = OPTION_SWITCH,
     .commands = VERIFYING | COMMAND_LITMUS, .field = FIELD(check.no_reduce),
     .help = "Turn every reduction off"},
    {.name = "--vector", .argument = "KIND", .kind = OPTION_CHOICE,
     .commands = VERIFYING | COMMAND_LITMUS, .field = FIELD(check.vector),
     .choices = {"scalar", "avx2", "avx512"}, .otherwise = "avx2 where the processor has it",
     .help = "The instructions that the search uses"},

    {.name = "-h", .long_name = "--help", .kind = OPTION_SWITCH,
     .commands = UINT32_MAX, .field = FIELD(help),
     .help = "Show the command's flags and examples"},
};
// clang-format on

const Option *option_next(const Command *command, const Option *previous) {
    const uint32_t wanted = command != NULL ? (uint32_t)command->bit : UINT32_MAX;
    const Option *option = previous == NULL ? options : previous + 1;
    for (; option < options + COUNT_OF(options); option++)
        if ((option->commands & wanted) != 0) return option;
    return NULL;
}

const char *option_choice(const Option *option, size_t index) {
    if (option->kind == OPTION_MEMORY)
        return memory_model_at(index) != NULL ? memory_model_at(index)->name : NULL;
    if (option->kind == OPTION_PROPERTIES)
        return index < PROPERTY_COUNT ? property_name((Property)index) : NULL;
    return index < MAX_CHOICES ? option->choices[index] : NULL;
}
