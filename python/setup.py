"""Puts sddkit's programs in the package, which takes Go. GOOS and GOARCH choose another platform."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import Command, setup
from setuptools.command.build import build
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
# A source distribution carries the Go module in a folder of its own.
MODULE = HERE / "go" if (HERE / "go").exists() else HERE.parent
PROGRAMS = [f"./cmd/{name}" for name in ("effres", "fiedler", "rpcheb", "sparsify")]

# The programs are static, so they suit any Python, and any system that Go does.
WHEEL_TAGS = {
    "linux/amd64": "manylinux2014_x86_64",
    "linux/arm64": "manylinux2014_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
}


def go(*arguments: str) -> str:
    program = shutil.which(os.environ.get("GO", "go"))
    if program is None:
        raise SystemExit("building sddkit takes Go, which is not on the PATH; install Go, or a wheel of sddkit")
    return subprocess.check_output([program, *arguments], cwd=MODULE, env={**os.environ, "CGO_ENABLED": "0"}, text=True)


class BuildPrograms(Command):  # type: ignore[misc]
    editable_mode = False

    def initialize_options(self) -> None:
        self.build_lib = None

    def finalize_options(self) -> None:
        self.set_undefined_options("build_py", ("build_lib", "build_lib"))

    def run(self) -> None:
        package = Path(HERE if self.editable_mode else str(self.build_lib), "sddkit").resolve()
        go("build", "-trimpath", "-ldflags=-s -w", "-o", f"{package}/", *PROGRAMS)


class Build(build):  # type: ignore[misc]
    sub_commands = [*build.sub_commands, ("build_programs", None)]


class SourceWithModule(sdist):  # type: ignore[misc]
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        tests = shutil.ignore_patterns("*_test.go", "testdata")
        for folder in [*PROGRAMS, "format", "internal"]:
            shutil.copytree(MODULE / folder, Path(base_dir, "go", folder), ignore=tests)
        for file in ("go.mod", "go.sum"):
            shutil.copy(MODULE / file, Path(base_dir, "go"))


platform = "/".join(go("env", "GOOS", "GOARCH").split())
setup(
    cmdclass={"build": Build, "build_programs": BuildPrograms, "sdist": SourceWithModule},
    options={"bdist_wheel": {"plat_name": WHEEL_TAGS.get(platform, sysconfig.get_platform())}},
)
