"""Lets pip build the module and the programs with CMake.

STROMA_BUILD_DIR names a build to go on from, such as the quickstart's. JOBS and STROMA_CMAKE_OPTIONS are as there.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ("stroma", "stroma-study")


def from_shell(command: str) -> str:
    """What a function of cmake/packages.sh prints."""
    script = ["bash", "-c", f'source "$0" && {command}', str(ROOT / "cmake" / "packages.sh")]
    return subprocess.run(script, capture_output=True, text=True, check=False).stdout.strip()


def advice() -> str:
    missing = from_shell('missing_among "${build_packages[@]}" "${trilinos_packages[@]}"')
    if not missing:
        return "CMake's message above has the cause."
    if shutil.which("dpkg-query") is None:
        return f"It needs the likes of these packages of Debian: {missing}"
    return f"These packages are missing. Install them first: sudo apt-get install {missing}"


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        folder = Path(os.environ.get("STROMA_BUILD_DIR", self.build_temp)).resolve()
        fresh = [] if (folder / "CMakeCache.txt").exists() else [
            "-DSTROMA_BUILD_TESTS=OFF", "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=7"]
        configure = ["cmake", "-S", str(ROOT), "-B", str(folder), *fresh, "-DSTROMA_BUILD_PYTHON=REQUIRED",
                     f"-DPython_EXECUTABLE={Path(sys.executable).resolve()}",
                     *shlex.split(os.environ.get("STROMA_CMAKE_OPTIONS", ""))]
        if shutil.which("cmake") is None or subprocess.run(configure, check=False).returncode != 0:
            raise CompileError(f"Stroma cannot be built on this machine. {advice()}")
        jobs = os.environ.get("JOBS") or from_shell("default_jobs") or "1"
        self.spawn(["cmake", "--build", str(folder), "--parallel", jobs, "--target", "stroma_python", *PROGRAMS])

        built, module = folder / "lib/python3/dist-packages/stroma", Path(self.get_ext_fullpath(extension.name))
        module.parent.mkdir(parents=True, exist_ok=True)
        for name in (module.name, "_version.py"):
            shutil.copy(built / name, module.parent)
        self.distribution.data_files[:] = [("bin", [str(folder / "bin" / name) for name in PROGRAMS])]


setup(version=re.findall(r"project\(Stroma VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      ext_modules=[Extension("stroma._core", [])], data_files=[("bin", [])], cmdclass={"build_ext": CMakeBuild})
