cmake_minimum_required(VERSION 3.21)
project(Stroma VERSION 4.0.0 LANGUAGES CXX
        DESCRIPTION "Least-squares spectral elements for boundary layer problems")

option(STROMA_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(STROMA_BUILD_PYTHON "Build the Python module, if pybind11 is found" ${PROJECT_IS_TOP_LEVEL})
option(STROMA_BUILD_BENCHMARK "Build the benchmark, with deal.II if it is found" OFF)
option(STROMA_BUILD_FUZZERS "Build the libFuzzer targets, which need Clang" OFF)
option(STROMA_USE_MUMPS "Factor sparse systems with MUMPS, if it is found" ON)
option(STROMA_USE_SCOTCH "Spread elements over ranks with Scotch, if it is found" ON)
option(STROMA_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(STROMA_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

# The least standard. Trilinos's own targets raise it where they need more; the compiler's default
# must not, as the validators of Trilinos 13 do not compile as C++20.
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 17)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

include(GNUInstallDirs)
include(cmake/StromaDependencies.cmake)
include(cmake/StromaOptional.cmake)
include(cmake/StromaTrilinosChecks.cmake)
include(cmake/StromaFunctions.cmake)

# Debian's python3-* packages serve the system interpreter, which need not be the first on PATH.
find_program(STROMA_PYTHON python3 HINTS /usr/bin DOC "The Python for the package and the tests")

add_subdirectory(packages)
add_subdirectory(drivers)
include(cmake/StromaInstall.cmake)

if(STROMA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(STROMA_BUILD_BENCHMARK)
  add_subdirectory(tests/performance)
endif()
if(STROMA_BUILD_FUZZERS)
  add_subdirectory(tests/fuzz)
endif()
