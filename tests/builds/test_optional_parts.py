"""An optional part is built right, or is left out with a reason. It never breaks the build."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import test_toolkits
from harness import BUILD, SOURCE
from test_toolkits import launch  # noqa: F401

OPTIONS = ["glib", "sdl2", "qt5", "qt6", "man", "tests"]


def pc_variable(module, name):
    return subprocess.check_output(["pkg-config", "--variable", name, module], text=True).strip()


class Project:
    """A build folder without the daemon, on a machine whose packages the test changes."""

    def __init__(self, folder):
        self.folder = folder
        self.build = folder / "build"
        self.env = {**os.environ, "PKG_CONFIG_PATH": str(folder),
                    "PATH": f"{folder}:{os.environ['PATH']}"}

    def edit_pc(self, module, old, new):
        text = Path(pc_variable(module, "pcfiledir"), f"{module}.pc").read_text()
        edited, count = re.subn(old, new, text, flags=re.M)
        assert count == 1
        (self.folder / f"{module}.pc").write_text(edited)

    def remove_qt6_header(self, name):
        headers = self.folder / "include"
        shutil.copytree(pc_variable("Qt6Gui", "includedir"), headers, copy_function=os.symlink)
        path, = headers.rglob(name)
        path.unlink()
        for module in "Qt6Core", "Qt6Gui":
            self.edit_pc(module, "^includedir=.*", f"includedir={headers}")

    def put_qt5_moc_on_path(self):
        (self.folder / "moc").symlink_to(Path(pc_variable("Qt5Core", "host_bins"), "moc"))

    def run(self, *command):
        return subprocess.run(command, env=self.env, text=True, check=False,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    def set_up(self, option, value="auto"):
        """Configures the build with only this option, and returns meson's result."""
        shutil.rmtree(self.build, ignore_errors=True)
        return self.run("meson", "setup", self.build, SOURCE, "-Ddaemon=false", "-Dexamples=false",
                        "-Dwerror=true", "-Dbuildtype=plain",
                        *(f"-D{name}={value if name == option else 'disabled'}"
                          for name in OPTIONS))

    def build_with(self, option):
        """Builds everything, and returns what meson's summary says about the option."""
        configured = self.set_up(option)
        assert configured.returncode == 0, configured.stdout
        built = self.run("ninja", "-C", self.build)
        assert built.returncode == 0, built.stdout
        return re.search(rf"^ +{option} *: (.*)", configured.stdout.split("Optional parts")[1],
                         re.M)[1]

    def expect_left_out(self, option, reason):
        assert self.build_with(option).startswith(f"left out: {reason}")
        forced = self.set_up(option, "enabled")
        assert forced.returncode != 0
        assert f"The option {option} is enabled, but {reason}" in forced.stdout


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_the_qt6_plugin_builds_with_the_moc_of_qt5_on_path(project):
    project.put_qt5_moc_on_path()
    assert project.build_with("qt6") == "built"
    assert (project.build / "client-lib/adapters/qt6/libqanr.so").exists()


def test_with_only_the_moc_of_qt5_the_qt6_plugin_is_left_out(project):
    project.put_qt5_moc_on_path()
    project.edit_pc("Qt6Core", "^libexecdir=.*", "libexecdir=/nonexistent")
    project.expect_left_out("qt6", "there is no moc of Qt 6.")


def test_without_qts_private_headers_the_plugin_is_left_out(project):
    project.remove_qt6_header("qwindowsysteminterface_p.h")
    project.expect_left_out("qt6", "the private header <qpa/qwindowsysteminterface_p.h> is missing")


def test_without_a_cxx_compiler_the_plugin_is_left_out(project):
    project.env["CXX"] = "/nonexistent"
    project.expect_left_out("qt5", "there is no C++ compiler")


@pytest.mark.parametrize("old, new, reason", [
    ("^Cflags:.*", "Cflags:", "a program that uses <glib-unix.h> and glib-2.0 does not build"),
    ("^Libs:.*", "Libs:", "a program that uses <glib-unix.h> and glib-2.0 does not build"),
    ("^Version:.*", "Version: 2.34", "glib-2.0 is 2.34, and 2.36 is needed"),
], ids=["headers", "library", "version"])
def test_a_library_that_pkg_config_names_must_also_work(project, old, new, reason):
    project.edit_pc("glib-2.0", old, new)
    project.expect_left_out("glib", reason)


def test_with_a_qt_that_lacks_xkbcommon_the_plugin_has_its_own_keys(
        project, anrd, launch, folder):  # noqa: F811
    project.remove_qt6_header("qxkbcommon_p.h")
    assert project.build_with("qt6").startswith("built, with fewer special keys")
    plugins = project.build / "client-lib/adapters/qt6"
    for path, wanted in (plugins, False), (BUILD / "client-lib/adapters/qt6", True):
        symbols = subprocess.check_output(["nm", "-D", path / "libqanr.so"], text=True)
        assert ("QXkbCommon" in symbols) == wanted

    (folder / "qt6/generic").unlink()
    (folder / "qt6/generic").symlink_to(plugins)
    test_toolkits.test_qt_keys_have_their_codes_and_modifiers_and_the_app_can_quit(
        anrd, launch, "qt")
