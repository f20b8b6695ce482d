"""Builds a wheel with rpcheb inside. That takes Go, and the rest of the source tree."""

import os
import subprocess
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithSolver(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        program = Path(self.build_lib, "sddkit", "rpcheb").resolve()
        subprocess.run(["go", "build", "-o", program, "./cmd/rpcheb"], check=True,
                       cwd=Path(__file__).resolve().parent.parent, env={**os.environ, "CGO_ENABLED": "0"})


setup(
    name="sddkit",
    version="0.1.0",
    description="Solve SDD and graph Laplacian systems, with a proved error",
    packages=["sddkit"],
    package_data={"sddkit": ["py.typed"]},
    python_requires=">=3.10",
    install_requires=["numpy", "scipy"],
    cmdclass={"build_py": BuildWithSolver},
    # The program suits one platform, and any Python.
    options={"bdist_wheel": {"plat_name": sysconfig.get_platform()}},
)
