"""A project fetches picklock with git and checks its lock. The same build is then installed, and
must do the main job once it has been moved and its sources are gone."""
import os
import shutil

import support


@support.needs("git")
class Consumer(support.TestCase):
    def make_repository(self):
        repository = self.folder / "repository"
        for name in ("checker", "runtime", "models", "docs"):
            shutil.copytree(support.ROOT / name, repository / name)
        shutil.copy(support.ROOT / "CMakeLists.txt", repository)
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost",
               "-c", "commit.gpgsign=false"]
        for words in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "Sources"]):
            self.call(*git, *words)
        return repository

    def test_fetch_check_install_and_move(self):
        repository = self.make_repository()
        build = self.folder / "build"
        self.call("cmake", "-S", support.ROOT / "examples/consumer", "-B", build,
                  f"-DPICKLOCK_GIT_URL={repository.as_uri()}", "-DPICKLOCK_INSTALL=ON",
                  "-DCMAKE_BUILD_TYPE=Plain")
        self.call("cmake", "--build", build, "--parallel", os.cpu_count(), timeout=280)
        self.assertIn("0 tests failed out of 4", self.call("ctest", cwd=build).stdout)

        self.call("cmake", "--install", build, "--prefix", self.folder / "prefix")
        shutil.rmtree(build)
        shutil.rmtree(repository)
        program = (self.folder / "prefix").rename(self.folder / "moved") / "bin/picklock"
        empty = self.folder / "empty"
        empty.mkdir()
        done = self.call(program, "check", "peterson", "--dot", "trace.dot", cwd=empty,
                         code=support.VIOLATION)
        self.assertRegex(done.stdout, r"mutual-exclusion +holds +violated")
        self.assertIn("digraph", (empty / "trace.dot").read_text())
        self.call(program, "new", "mine.c", cwd=empty)
        self.call(program, "stress", "mine.c", "--seconds", "0.05", cwd=empty)
