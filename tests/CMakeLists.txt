find_package(GTest REQUIRED)
option(STROMA_REQUIRE_ALL_TESTS "Fail, rather than warn, if tests must be left out" OFF)

# Open MPI's settings: more ranks than cores, running as root, and a quick start on one machine.
set(environment
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_btl=^openib,ofi,tcp OMPI_MCA_odls_base_sigkill_timeout=0 MPIEXEC_TIMEOUT=300 OPENBLAS_NUM_THREADS=1
    OMP_NUM_THREADS=1 ASAN_OPTIONS=detect_leaks=0) # MPI leaks by design

add_library(stroma_test_support STATIC support/Domains.cpp support/Main.cpp support/RandomShapes.cpp support/Support.cpp)
target_include_directories(stroma_test_support PUBLIC support)
target_link_libraries(stroma_test_support PUBLIC Stroma::Stroma stroma_build_options GTest::gtest)
target_compile_options(stroma_test_support PUBLIC -O1) # the work is done in the libraries
target_compile_definitions(stroma_test_support PUBLIC STROMA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# A locale with a decimal comma, for the tests that an application's locale changes nothing.
set(locales ${CMAKE_CURRENT_BINARY_DIR}/locales)
if(NOT EXISTS ${locales}/comma/LC_NUMERIC)
  file(MAKE_DIRECTORY ${locales})
  execute_process(COMMAND localedef -i de_DE -f ISO-8859-1 ${locales}/comma OUTPUT_QUIET ERROR_QUIET)
endif()
if(STROMA_REQUIRE_ALL_TESTS AND NOT EXISTS ${locales}/comma/LC_NUMERIC)
  message(FATAL_ERROR "localedef cannot make the locale de_DE.")
endif()
list(APPEND environment LOCPATH=${locales})

# add_suite(FOLDER [RANKS...]) runs a folder's tests on one rank, and again on each count given.
# Suites whose names start with Serial are left out of the parallel runs.
function(add_suite folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE stroma_test_support)
  add_test(NAME ${folder} COMMAND test_${folder})
  set_tests_properties(${folder} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 3600 LABELS serial)
  foreach(ranks ${ARGN})
    add_test(NAME ${folder}_on_${ranks}_ranks
             COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
                     $<TARGET_FILE:test_${folder}> --gtest_filter=-Serial* --gtest_brief=1 --gtest_color=no)
    set_tests_properties(${folder}_on_${ranks}_ranks PROPERTIES ENVIRONMENT "${environment}"
                         TIMEOUT 600 PROCESSORS ${ranks} LABELS parallel)
  endforeach()
endfunction()

add_suite(spectral)
add_suite(formula)
add_suite(geometry)
add_suite(mesh)
add_suite(problem)
add_suite(system 3 4)
add_suite(precond 3 4)
add_suite(field 3)
add_suite(solve 2 3 5)
add_test(NAME solve_with_threads COMMAND test_solve)
set_tests_properties(solve_with_threads PROPERTIES ENVIRONMENT "${environment};OMP_NUM_THREADS=3" PROCESSORS 2
                     LABELS serial)
add_suite(deck)
add_suite(run)
add_suite(acceptance)
add_suite(domains)
add_suite(equations)
add_suite(fields 2 3)
add_suite(fluxes 3)
add_suite(answers 3)
add_suite(flow 3)
add_suite(time 3)
add_suite(release1)
add_suite(release2)
add_suite(release3)
foreach(example 1/simplest 1/own_solver 1/heat 3/heat)
  string(REPLACE / _ name release${example})
  string(REPLACE / /examples/ source release${example}.cpp)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE Stroma::Stroma)
  target_compile_options(${name} PRIVATE -O0) # Thyra takes long to optimise
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" LABELS serial)
endforeach()

# The programs are tested from Python.
execute_process(COMMAND ${STROMA_PYTHON} -c "import pytest, mpi4py, vtkmodules, meshio, scipy, pandas, matplotlib"
                RESULT_VARIABLE lacks_modules OUTPUT_QUIET ERROR_QUIET)
find_program(STROMA_GMSH gmsh)
if(lacks_modules OR NOT STROMA_GMSH)
  set(severity WARNING)
  if(STROMA_REQUIRE_ALL_TESTS)
    set(severity FATAL_ERROR)
  endif()
  message(${severity} "The tests of the programs are left out: gmsh is missing, or ${STROMA_PYTHON} lacks "
                  "pytest, mpi4py, VTK, meshio, SciPy, pandas or matplotlib. Set STROMA_PYTHON to an interpreter that has them.")
else()
  file(GLOB pages CONFIGURE_DEPENDS ../README.md ../doc/*.md)
  add_custom_command(OUTPUT Snippets.cpp DEPENDS programs/manual.py ${pages}
                     COMMAND ${STROMA_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/programs/manual.py Snippets.cpp)
  add_executable(snippets Snippets.cpp)
  target_link_libraries(snippets PRIVATE Stroma::Stroma)
  target_compile_options(snippets PRIVATE -O0)
  add_test(NAME snippets COMMAND snippets)
  set_tests_properties(snippets PROPERTIES ENVIRONMENT "${environment}" LABELS serial)

  file(GLOB scripts CONFIGURE_DEPENDS programs/test_*.py)
  if(NOT TARGET stroma_python)
    list(FILTER scripts EXCLUDE REGEX "test_(python|manual)")
  endif()
  list(APPEND environment PYTHONPATH=${PROJECT_BINARY_DIR}/lib/python3/dist-packages)
  foreach(script ${scripts})
    get_filename_component(name ${script} NAME_WE)
    string(REPLACE test_ programs_ name ${name})
    add_test(NAME ${name} COMMAND ${STROMA_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 LABELS programs ENVIRONMENT
                         "${environment};STROMA_BIN=${PROJECT_BINARY_DIR}/bin;MPIEXEC=${MPIEXEC_EXECUTABLE}")
  endforeach()
endif()
