"""Calls whose results steer a program give what glibc gives: scanning, formats, options, characters and <math.h>."""
import math
import random
import unittest

import support

HEADERS = "".join(f"#include <{name}.h>\n" for name in ("assert", "ctype", "math", "stdio", "stdlib", "string", "unistd"))
SCANS = [("12 -7", "%d%d"), ("0x1f 017", "%i %i"), ("12,34", "%d,%d"), ("12;34", "%d,%d"), ("", "%d"), ("  ", "%d"),
         ("x", "%d"), ("12345", "%2d%d"), ("1 2 3", "%*d %d %hhd"), ("70000 ff", "%hd %x"), ("5%6", "%d%%%d"),
         ("ab cd", "%s %1s"), (" a", "%c%c"), ("a-z]9", "%[]a-z-]%d"), ("key=1", "%[^=]=%ld"), ("ab", "%*s%n"),
         ("1.5e2 -.25", "%lf %f"), ("0.1 3", "%f %lf"), ("-1 +2", "%u %lu"), ("7", "%d %d")]
SAMPLED_FORMATS = 100
OPTIONS = [["-a", "-b", "x", "rest"], ["-abx", "-c"], ["-z", "-b"], ["--", "-a"], ["-cy", "-", "1"]]


def c_string(text):
    return '"' + text.replace("\n", "\\n") + '"'


class NativeTwins(support.TestCase):
    def assert_alike(self, setup, expressions, test="{0} == {1}", words=(), text=None):
        """Prints each expression natively, and has the checker prove that it gives the same."""
        def program(lines):
            return HEADERS + "int main(int argc, char **argv) {\n" + setup + "\n".join(lines) + "\n}\n"

        self.write("native.c", program(f'printf("%a\\n", (double)({each}));' for each in expressions))
        self.call(support.COMPILERS[0], "-w", "-fno-builtin", "native.c", "-o", "native", "-lm")
        results = self.call("./native", *words, input=text or "").stdout.split()
        self.assertEqual(len(results), len(expressions))
        results = [result.replace("-nan", "nan").replace("nan", "NAN").replace("inf", "INFINITY") for result in results]
        self.write("checked.c", program([*(f"assert({test.format(f'(double)({each})', result)});"
                                           for each, result in zip(expressions, results)), 'assert(!"the end");']))
        for compiler in support.COMPILERS:
            given = ("--input", text) if text is not None else ()
            run = self.json("check", "checked.c", "--memory", "sc", *given, "--", *words, env={"CC": compiler})["runs"][0]
            self.assertIn("the end", run["traces"]["assertions"]["steps"][-1]["note"], compiler)

    def test_sscanf(self):
        self.assert_alike("long a, b;\n", [part for text, form in SCANS for part in (
            f"a = b = 0, sscanf({c_string(text)}, {c_string(form)}, &a, &b)", "a", "(int)a", "b", "(int)b")])

    def test_formats(self):
        chance = random.Random(1)
        reals = ["0.0", "-0.5", "2.5", "999999.5", "0.000099999", "1e22", "5e-324", "1.0 / 3", "1.999", "-INFINITY", "NAN"]
        integers = ["0L", "-1L", "8L", "70000L", "1L << 63"]
        calls = ['"%2$s %3$*1$.1f %1$d", 6, "a", 0.25', '"%-4c|%3s|%.1s|%*d|%p|%9p%%", 97, "b", "cd", -3, 1, NULL, (void *)17',
                 '"%f", 1e308', '"%s", strerror(2)']
        for _ in range(SAMPLED_FORMATS):
            letter = chance.choice(["f", "e", "g", "G", "a", "d", "hhd", "lu", "lx", "X", "o"])
            flags = "".join(flag for flag in "-+ #0" if chance.random() < 0.25)
            amounts = chance.choice(["", "3", "14"]) + chance.choice(["", "", ".0", ".2", ".17"])
            calls.append(f'"%{flags}{amounts}{letter}", {chance.choice(reals if letter in "fegGa" else integers)}')
        self.assert_alike("char text[400], *at; long sum;\n", [
            f"({{ sum = snprintf(at = text, sizeof text, {call}); while (*at) sum = (sum * 131 + *at++) % 1000003; sum; }})"
            for call in calls])

    def test_standard_input(self):
        calls = ['scanf("%d", &n)', "n", "getchar()", "fgets(line, 4, stdin) != NULL", "strlen(line)",
                 "fgets(line, 9, stdin) != NULL", 'strcspn(line, "\\n")', 'fscanf(stdin, " %c", line)', "line[0]",
                 "fgetc(stdin)", 'scanf("%d", &n) == EOF', "getc(stdin)", "fgets(line, 9, stdin) != NULL"]
        self.assert_alike("int n; char line[9];\n", calls, text="42\nhello\n z\n")

    def test_getopt(self):
        turn = ['letter = getopt(argc, argv, "ab:c::")', "optind", "letter == 'b' || letter == 'c' ? optarg ? *optarg : 0 : 0"]
        for words in OPTIONS:
            with self.subTest(words=words):
                self.assert_alike("int letter;\n", ["argc", "strlen(argv[argc - 1])", *turn * (3 - (words[0] == "--") * 2)], words=words)

    def test_characters(self):
        tests = "isupper islower isalpha isdigit isxdigit isalnum isspace isblank ispunct isprint".split()
        self.assert_alike("long sum; int c;\n", [
            f"({{ for (sum = 0, c = -1; c < 256; c++) sum = sum * 3 % 1000003 + {each}(c); sum; }})"
            for each in [*(f"!!{name}" for name in tests), "toupper", "tolower"]])

    def test_exact_mathematics(self):
        numbers = ["-2.5", "3.5", "0.49999999999999994", "-0.0", "1e300", "7"]
        self.assert_alike("", [
            *(f"{name}({x})" for name in "fabs floor ceil round trunc rint floorf".split() for x in numbers),
            "sqrt(49)", "sqrtf(2)", "pow(2, 10)", "pow(10, 2)", "pow(-2, 3)", "pow(9, 0.5)", "pow(2, -2)", "log2(1024)",
            "log10(1000)", "exp(0)", "log(1)",  "hypot(3, 4)", "fmod(-7.5, 2)", "fmod(1e300, 7)", "fmin(1, NAN)",
            "lround(-2.5)", "ldexp(3, 4)", "log(0)", "exp(1000)", 'atof("0.1")', 'atof("-12.5e-3x")', "atan2(0, -1)", "cos(0)"])

    def test_inexact_mathematics_is_within_two_places(self):
        chance = random.Random(1)
        numbers = [repr(math.copysign(10 ** chance.uniform(-3, 2.5), chance.random() - 0.3)) for _ in range(6)]
        self.assert_alike("double x;\n", [
            *(f"{name}({x})" for name in "exp exp2 log log10 sin cos tan asin acos atan sinh cosh tanh cbrt".split() for x in numbers),
            *(f"{name}({x}, {y})" for name in ("pow", "atan2", "hypot") for x, y in zip(numbers, reversed(numbers))), "sin(1e8)"],
            test="isnan(x = {0}) ? isnan({1}) : x == {1} || fabs(x - {1}) <= fabs(x) * 0x1p-51")


if __name__ == "__main__":
    unittest.main()
