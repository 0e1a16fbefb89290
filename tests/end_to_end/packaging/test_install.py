"""The packages that CPack makes of the build under test, unpacked somewhere else."""
import re
import shutil

import support

FILES = ["bin/picklock", "include/picklock.h", "share/picklock/models/peterson.c",
         "share/picklock/runtime/starting_point.c", "share/man/man1/picklock.1",
         "share/bash-completion/completions/picklock", "share/zsh/vendor-completions/_picklock",
         "include/picklock/overrides/c++/mutex", "share/picklock/runtime/support/c++/language.cpp",
         "share/picklock/runtime/support/c++/library.hpp", "share/pkgconfig/picklock.pc", "share/cmake/picklock/picklock-config.cmake"]


def prose_of(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors_of(page):
    """As GitHub makes them of the headings."""
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"(?m)^#+ (.*)", prose_of(page))]


def links_of(page):
    """Those that stay within the manual."""
    prose = re.sub(r"`[^`\n]*`", "code", prose_of(page))
    return [link for link in re.findall(r'(?:\]\(| src=")([^)"]+)', prose) if "://" not in link]


class Packages(support.TestCase):
    def pack(self, generator, pattern):
        self.call("cpack", "--config", support.BUILD / "CPackConfig.cmake", "-G", generator,
                  "-B", self.folder / "packages")
        [package] = (self.folder / "packages").glob(pattern)
        return package

    def unpack_tarball(self):
        prefix = self.folder / "a prefix"
        prefix.mkdir()
        self.call("tar", "-xf", self.pack("TGZ", "*.tar.gz"), "--strip-components=1", "-C", prefix)
        return prefix

    def assert_no_dead_link(self, manual):
        links = [(page, link) for page in manual.rglob("*.md") for link in links_of(page)]
        self.assertIn((manual / "docs/dsl.md", "../models"), links)
        for page, link in links:
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            with self.subTest(page=page.name, link=link):
                self.assertTrue(target.exists() and target.resolve().is_relative_to(self.folder))
                if anchor:
                    self.assertIn(anchor, anchors_of(target))

    def assert_complete(self, prefix):
        self.assert_no_dead_link(prefix / "share/doc/picklock")
        for name in FILES:
            self.assertGreater((prefix / name).stat().st_size, 0, name)
        self.assertIn(str(prefix / "share/picklock/models"),
                      self.call(prefix / "bin/picklock", "list").stdout)
        self.call(prefix / "bin/picklock", "check", "peterson_fenced")

    @support.needs("dpkg-deb")
    def test_the_debian_package(self):
        package = self.pack("DEB", "picklock_*.deb")
        self.assertIn("gcc | clang", self.call("dpkg-deb", "--field", package, "Depends").stdout)
        self.call("dpkg-deb", "--extract", package, "root")
        self.assert_complete(self.folder / "root/usr")

    def test_a_project_finds_the_tarball_with_cmake(self):
        prefix = self.unpack_tarball()
        self.assert_complete(prefix)
        shutil.copytree(support.ROOT / "examples/consumer", self.folder / "project")
        self.call("cmake", "-S", "project", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call("cmake", "--build", "build")
        self.assertIn("0 tests failed out of 4", self.call("ctest", cwd=self.folder / "build").stdout)

        self.write("project/swap_lock.c", (support.MODELS / "one_register.c").read_text())
        done = self.call("ctest", "-R", "is_correct", "-V", cwd=self.folder / "build", code=8)
        self.assertRegex(done.stdout, r"mutual-exclusion +violated")

    @support.needs("pkg-config")
    def test_pkg_config_gives_the_header(self):
        prefix = self.unpack_tarball().rename(self.folder / "prefix")
        flags = self.call("pkg-config", "--cflags", "picklock",
                          env={"PKG_CONFIG_PATH": prefix / "share/pkgconfig"}).stdout.split()
        self.assertIn(str(prefix), flags[0])
        self.call("cc", *flags, "-DTHREADS=4", "-c", prefix / "share/picklock/models/tas.c")
