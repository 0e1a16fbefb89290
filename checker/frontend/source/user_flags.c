#include "frontend/source/user_flags.h"

#include "base/array.h"
#include "base/text.h"

#include <string.h>

// These say what the language is, and mean nothing to a C compiler.
#define CPP_FLAGS                                                                                  \
    "-fconcepts* -fchar8_t -fsized-deallocation -faligned-new* -felide-constructors "              \
    "-fthreadsafe-statics -ftemplate-* -fconstexpr-* -foperator-names -faccess-control "           \
    "-stdlib=libstdc++"

// The first row that matches decides. A word that ends with `*` is a prefix, and -fno-X and -mno-X
// go with -fX and -mX.
static const struct {
    FlagFate fate;
    const char *patterns;
} rules[] = {
    {FLAG_IS_KEPT,
     "-gcc-toolchain -Wp,* -Wno-* -m64 -mcx16 -mlittle-endian -mms-bitfields -fsigned-* "
     "-funsigned-* "
     "-fshort-enums -fshort-wchar -fpack-struct* -fwrapv* -fstrict-overflow -fms-extensions "
     "-fplan9-extensions -fgnu* -fasm -fdollars-in-identifiers -fextended-identifiers "
     "-ffreestanding -fhosted -fpermissive -fexec-charset=* -fmacro-prefix-map=* "
     "-fstrict-flex-arrays* -flax-vector-conversions* " CPP_FLAGS},
    {FLAG_IS_REFUSED,
     "-m16 -m32 -mx32 -mabi=* -mbig-endian -mllvm -mlong-double-* -msoft-float "
     "-mrtd -mregparm=* -Xclang -Xassembler -E -M -MM -emit-llvm -### -o* -x* @* -stdlib=*"},
    {FLAG_IS_DROPPED,
     "--save-temps* --profile --debug* -g* -W* -w -pedantic* -p -pg --coverage -coverage -rdynamic "
     "-s "
     "-c -S -save-temps* -MD -MMD -MP -flto* -ffat-lto-objects -fuse-* -fwhole-program -fprofile* "
     "-ftest-coverage -fcoverage-* -fstack-usage -fdebug-* -ffile-prefix-map=* -fvar-tracking* "
     "-fstandalone-debug -frecord-* -fident -fverbose-asm -fintegrated-as -faddrsig -fanalyzer "
     "-fdiagnostics-* -fcolor-diagnostics -fmessage-length=* -fmax-errors=* -ferror-limit=* "
     "-frandom-seed=*"},
    {FLAG_SETS_MACROS,
     "--optimize* -O* -m* -static* -shared -pie -no-pie -fplt -fpic -fPIC -fpie -fPIE "
     "-fsemantic-interposition -fvisibility* -fsanitize* -finstrument-* -fpatchable-* -fxray-* "
     "-fstack-* -fsplit-stack -fcf-protection* -fharden* -fzero-* -ftrivial-auto-var-init=* "
     "-fomit-frame-pointer -fexceptions -funwind-tables -fasynchronous-unwind-tables "
     "-fdwarf2-cfi-asm -ffunction-sections -fdata-sections -fcommon -fbuiltin* -fjump-tables "
     "-ftls-model=* -fstrict-aliasing -fdelete-null-pointer-checks -finline* -funroll-* -falign-* "
     "-ftree-vectorize -fvectorize -foptimize-sibling-calls -fmerge-* -ffast-math -fmath-errno "
     "-ffp-contract=* -frtti"},
    {FLAG_IS_REFUSED, "-f*"},
};

static bool matches(const char *flag, const char *patterns) {
    for (const char *at = patterns; *at != '\0'; at += strspn(at, " ")) {
        const size_t length = strcspn(at, " *");
        if (strncmp(flag, at, length) == 0 && (at[length] == '*' || flag[length] == '\0'))
            return true;
        at += strcspn(at, " ");
    }
    return false;
}

bool user_flag_takes_path(const char *word) {
    return matches(word, "-I -include -imacros -isystem -iquote -idirafter");
}

static bool takes_value(const char *word) {
    return user_flag_takes_path(word) || matches(word, "-D -U");
}

bool user_flag_is_inert(const char *previous, const char *word) {
    if (previous != NULL && takes_value(previous)) return *word != '@';
    return takes_value(word) ||
           (matches(word, "-D* -U* -I* -isystem* -iquote* -std=* -ansi -pthread -w -l* -L* -O* -g* "
                          "-m* -W* -f* -pedantic*") &&
            !matches(word, "-Wp,* -Wa,* -Wl,*") && user_flag_fate(NULL, word) != FLAG_IS_REFUSED);
}

// With -fno-X as -fX, and likewise -mno-X. The caller releases it.
static char *positive_form(const char *word) {
    const bool is_negative = string_starts_with(word, "-fno-") || string_starts_with(word, "-mno-");
    return is_negative ? string_format("%.2s%s", word, word + strlen("-fno-"))
                       : duplicate_string(word);
}

bool user_flag_suits(const char *word, Language language) {
    char *flag = positive_form(word);
    const bool is_for_cpp = matches(flag, CPP_FLAGS " -frtti -std=c++* -std=gnu++*");
    release(flag);
    return language == LANGUAGE_CPP ? is_for_cpp || !matches(word, "-std=*") : !is_for_cpp;
}

FlagFate user_flag_fate(const char *previous, const char *word) {
    static const char dependency_flags[] = "-MF -MT -MQ";
    if (matches(word, dependency_flags) ||
        (previous != NULL && matches(previous, dependency_flags)))
        return FLAG_IS_DROPPED;
    // It says what type a function has that was never declared.
    if (matches(word, "-fno-builtin*")) return FLAG_IS_KEPT;
    char *flag = positive_form(word);
    size_t index = 0;
    while (index < COUNT_OF(rules) && !matches(flag, rules[index].patterns)) index++;
    release(flag);
    return index < COUNT_OF(rules) ? rules[index].fate : FLAG_IS_KEPT;
}
