"""A quick look at C++. test_cpp_tools.py and soundness/test_cpp_programs.py go further."""
import json

from support import COMPILERS, NOTHING_FOUND, VIOLATION, TestCase, cpp_compiler, needs_cpp

# The exception leaves the mutex locked.
PROGRAM = """#include <mutex>
#include <thread>
namespace bank {
struct Account {
    std::mutex mutex;
    int balance = 1;
    void withdraw() {
        mutex.lock();
        if (balance == 0) throw 0;
        balance--;
        mutex.unlock();
    }
} account;
}
int main() {
    auto spend = [] { try { bank::account.withdraw(); } catch (int) {} };
    std::thread other(spend);
    spend();
    other.join();
    spend();
}
"""


class CppTestCase(TestCase):
    def picklock(self, *words, env=None, **options):
        return super().picklock(*words, env={"CXX": cpp_compiler(COMPILERS[0]), **(env or {})}, **options)


@needs_cpp
class Traces(CppTestCase):
    def test_a_trace_is_in_the_users_terms_and_replays(self):
        self.write("bank.cc", PROGRAM)
        done = self.picklock("check", "bank.cc", "--memory", "sc", "--json", "--dot", "trace.dot",
                             "--html", "trace.html", code=VIOLATION)
        for text in done.stdout, *((self.folder / name).read_text() for name in ("trace.dot", "trace.html")):
            self.assertIn("account.balance", text)
            self.assertNotRegex(text, r"\b_M_|\b_Z[A-Z\d]|/c\+\+/")
        self.assertIn("account.mutex.lock()", (self.folder / "trace.dot").read_text())
        steps = json.loads(done.stdout)["runs"][0]["traces"]["deadlock-freedom"]["steps"]
        self.assertLessEqual({step["file"] for step in steps if "file" in step}, {"bank.cc"})
        self.assertIn("std::thread", {step.get("within") for step in steps})
        self.write("result.json", done.stdout)
        self.assertIn("still violated", self.picklock("replay", "bank.cc", "result.json", code=VIOLATION).stdout)

    def test_a_compile_error_is_the_compilers_own(self):
        self.write("lock.cxx", 'int main() {\n    int number = "one";\n}\n')
        self.assert_refused(["check", "lock.cxx"], "does not compile", "lock.cxx:2")


class WithNoCompiler(TestCase):
    def test_only_cpp_needs_one(self):
        env = {"CXX": self.folder / "absent"}
        self.picklock("check", "peterson_fenced", env=env, code=NOTHING_FOUND)
        self.picklock("new", "mine.cpp", env=env, code=NOTHING_FOUND)
        self.assert_refused(["check", "mine.cpp"], "the C++ compiler", "set CXX", env=env)
        self.assert_refused(["check", "mine"], "mine.cpp", env=env)
