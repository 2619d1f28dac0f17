"""CMake's choice of the optional libraries, tried on mock installations."""

import subprocess
from pathlib import Path

import pytest

from harness import ROOT

HEADER = """typedef {integer} MUMPS_INT;
typedef struct {{ MUMPS_INT {member}; }} DMUMPS_STRUC_C;
extern "C" void dmumps_c(DMUMPS_STRUC_C*);
"""


@pytest.mark.parametrize("integer, member, body, reason", [
    ("int", "nblk", "", None), ("int", "n", "", "5.3 or later"), ("long", "nblk", "", "32-bit integers"),
    ("int", "nblk", "void fortranPart(); fortranPart();", "links by itself")])
def test_mumps_is_taken_only_if_it_serves(integer, member, body, reason):
    Path("dmumps_c.h").write_text(HEADER.format(integer=integer, member=member))
    Path("mumps.cpp").write_text(f'extern "C" void dmumps_c(void*) {{ {body} }}\n')
    subprocess.run(["c++", "-c", "mumps.cpp"], check=True)
    subprocess.run(["ar", "rcs", "libdmumps.a", "mumps.o"], check=True)
    Path("CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.21)
project(Trial CXX)
add_library(MPI::MPI_CXX INTERFACE IMPORTED)
set(STROMA_USE_MUMPS ON)
include("{ROOT}/cmake/StromaOptional.cmake")
message(STATUS "taken: ${{STROMA_HAS_MUMPS}}")
""")
    done = subprocess.run(["cmake", "-S", ".", "-B", "build", f"-DSTROMA_MUMPS_INCLUDE={Path.cwd()}",
                           f"-DSTROMA_MUMPS_LIBRARY={Path.cwd()}/libdmumps.a"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert ("taken: OFF" in done.stdout and reason in done.stdout) if reason else "taken: ON" in done.stdout
